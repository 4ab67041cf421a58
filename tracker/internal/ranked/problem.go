// Package ranked finds the cheap assignments of a sparse cost matrix, by
// Murty's algorithm or by Gibbs sampling.
package ranked

// Option is a finite entry of the cost matrix.
type Option struct {
	Column int32
	// Tag is the caller's own and is not read.
	Tag  int32
	Cost float64
}

// Problem asks for one option for each row, with no column taken twice.
// Every row needs an option whose column no other row has, so that a solution exists.
type Problem struct {
	Options []Option
	ends    []int32
	columns int
}

// Reset empties p and gives it the columns 0 to shared−1.
func (p *Problem) Reset(shared int) {
	p.Options, p.ends, p.columns = p.Options[:0], append(p.ends[:0], 0), shared
}

// Add gives the present row an option on a shared column.
func (p *Problem) Add(column, tag int32, cost float64) {
	p.Options = append(p.Options, Option{Column: column, Tag: tag, Cost: cost})
}

// AddOwn gives the present row an option that no other row competes for.
func (p *Problem) AddOwn(tag int32, cost float64) {
	p.Add(int32(p.columns), tag, cost)
	p.columns++
}

// EndRow finishes the present row.
func (p *Problem) EndRow() { p.ends = append(p.ends, int32(len(p.Options))) }

func (p *Problem) rows() int { return len(p.ends) - 1 }

// Solution is one assignment. Picks holds, for each row, an index into the problem's options.
type Solution struct {
	Cost  float64
	Picks []int32
}

// Solver finds up to limit distinct solutions that cost at most ceiling, and at
// most spread more than the best it finds. They are valid until the next call.
type Solver interface {
	Solve(p *Problem, limit int, ceiling, spread float64) []Solution
}
