package ranked

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

const (
	none = -1
	// viaFree marks a column that the path reaches from a free column, and so frees.
	viaFree = -2
	// locked marks a column whose row Murty's partition has fixed.
	locked = -3
)

// matching is an assignment with the dual prices that prove it optimal.
type matching struct {
	cost   float64
	picks  []int32
	prices []float64
}

// pathFinder extends an optimal matching by shortest augmenting paths.
//
// The matrix is wider than tall. It is treated as square, with a row of zeros
// holding each free column, so that the prices stay valid when a row gives its
// column up (Motro and Ghosh, Scaling Data Association for Hypothesis-Oriented MHT, 2019).
// Free columns have price 0 and no price is positive.
type pathFinder struct {
	problem *Problem
	owner   []int32 // The row of each column, none or locked.
	columns []reach
	open    []int32
	closed  []int32
}

// reach is a column's state in one search.
type reach struct {
	distance    float64
	row, option int32
	closed      bool
}

func unreached() reach { return reach{distance: math.Inf(1)} }

func (f *pathFinder) reset(p *Problem) {
	f.problem = p
	f.owner = buffer.Filled(f.owner, p.columns, none)
	f.columns = buffer.Filled(f.columns, p.columns, unreached())
}

// augment assigns row at least cost, using none of the banned options, and reports
// whether that adds at most slack to the cost. The path ends in the column target,
// which row has just given up, or in any free column if target is none.
func (f *pathFinder) augment(m *matching, row, target int32, base, slack float64, banned []int32) bool {
	defer f.forget()
	f.relax(m, row, -base, banned)
	firstFree := int32(none)
	for {
		column := f.closeNearest()
		if column == none || f.columns[column].distance > slack {
			return false
		}
		distance := f.columns[column].distance
		switch owner := f.owner[column]; {
		case column == target || (target == none && owner == none):
			f.reprice(m, distance, firstFree)
			f.flip(m, row, column, firstFree)
			m.cost += distance
			return true
		case owner == none:
			firstFree = column
			f.relaxFromFree(m, distance, target)
		default:
			f.relax(m, owner, distance-f.rowPrice(m, owner), nil)
		}
	}
}

func (f *pathFinder) rowPrice(m *matching, row int32) float64 {
	option := f.problem.Options[m.picks[row]]
	return option.Cost - m.prices[option.Column]
}

func (f *pathFinder) relax(m *matching, row int32, offset float64, banned []int32) {
	p := f.problem
	for k := p.ends[row]; k < p.ends[row+1]; k++ {
		option := &p.Options[k]
		if f.owner[option.Column] != locked && !slices.Contains(banned, k) {
			f.offer(option.Column, offset+option.Cost-m.prices[option.Column], row, k)
		}
	}
}

// relaxFromFree follows the zero rows, which reach every column. The free ones are all equally far.
func (f *pathFinder) relaxFromFree(m *matching, distance float64, target int32) {
	for column, owner := range f.owner {
		switch state := &f.columns[column]; {
		case owner >= 0 || int32(column) == target:
			f.offer(int32(column), distance-m.prices[column], viaFree, none)
		case owner == none && !state.closed:
			*state = reach{distance: distance, closed: true}
			f.closed = append(f.closed, int32(column))
		}
	}
	kept := f.open[:0]
	for _, column := range f.open {
		if !f.columns[column].closed {
			kept = append(kept, column)
		}
	}
	f.open = kept
}

func (f *pathFinder) offer(column int32, distance float64, row, option int32) {
	state := &f.columns[column]
	if state.closed || distance >= state.distance {
		return
	}
	if math.IsInf(state.distance, 1) {
		f.open = append(f.open, column)
	}
	state.distance, state.row, state.option = distance, row, option
}

// closeNearest prefers an unowned column among equals, which ends a search in a pile of equal boxes at once.
func (f *pathFinder) closeNearest() int32 {
	if len(f.open) == 0 {
		return none
	}
	nearest, least := 0, math.Inf(1)
	for i, column := range f.open {
		if d := f.columns[column].distance; d < least || (d == least && f.owner[column] == none) {
			nearest, least = i, d
		}
	}
	column := f.open[nearest]
	f.open[nearest] = f.open[len(f.open)-1]
	f.open = f.open[:len(f.open)-1]
	f.columns[column].closed = true
	f.closed = append(f.closed, column)
	return column
}

func (f *pathFinder) reprice(m *matching, length float64, firstFree int32) {
	for _, column := range f.closed {
		m.prices[column] += f.columns[column].distance - length
	}
	if firstFree != none {
		level := m.prices[firstFree]
		for column := range m.prices {
			m.prices[column] -= level
		}
	}
}

func (f *pathFinder) flip(m *matching, start, column, firstFree int32) {
	for {
		step := f.columns[column]
		if step.row == viaFree {
			f.owner[column], column = none, firstFree
			continue
		}
		previous := m.picks[step.row]
		m.picks[step.row], f.owner[column] = step.option, step.row
		if step.row == start {
			return
		}
		column = f.problem.Options[previous].Column
	}
}

func (f *pathFinder) forget() {
	for _, column := range f.open {
		f.columns[column] = unreached()
	}
	for _, column := range f.closed {
		f.columns[column] = unreached()
	}
	f.open, f.closed = f.open[:0], f.closed[:0]
}
