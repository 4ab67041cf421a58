package assign

import "github.com/rfstrack/rfstrack/internal/buffer"

// Edge joins a row to a column with a positive weight.
type Edge struct {
	Row, Col int32
	Weight   float64
}

// maxDenseCells bounds the matrix that is built to break ties.
const maxDenseCells = 1 << 20

// Matcher solves graphs that are given as lists of edges. The zero value is
// ready, and a Matcher reuses its memory from call to call.
type Matcher struct {
	solver               Solver
	dense                dense
	first                []int32
	chosen               []int32
	rowWeight, colWeight []float64
}

// Match returns the indices of the edges of a matching of greatest total weight,
// in ascending order. The edges must be sorted by row. The result is valid
// until the next call.
func (m *Matcher) Match(rows, cols int, edges []Edge) []int32 {
	m.first = buffer.Zeroed(m.first, rows+1)
	for _, e := range edges {
		m.first[e.Row+1]++
	}
	for row := range rows {
		m.first[row+1] += m.first[row]
	}
	return m.choose(edges, m.solver.Maximize(rows, cols, func(row int) {
		for _, e := range edges[m.first[row]:m.first[row+1]] {
			m.solver.Offer(int(e.Col), e.Weight)
		}
	}))
}

// MatchLikeSciPy is Match, except that where edges of equal weight compete it
// picks the matching that SciPy's linear_sum_assignment picks on the full
// matrix. Published scores depend on that choice when boxes are duplicated.
func (m *Matcher) MatchLikeSciPy(rows, cols int, edges []Edge) []int32 {
	chosen := m.Match(rows, cols, edges)
	if len(chosen) == len(edges) || rows*cols > maxDenseCells || !m.tied(rows, cols, edges) {
		return chosen
	}
	return m.choose(edges, m.dense.maximize(rows, cols, edges))
}

func (m *Matcher) choose(edges []Edge, colOf []int32) []int32 {
	m.chosen = m.chosen[:0]
	for i, e := range edges {
		if colOf[e.Row] == e.Col {
			m.chosen = append(m.chosen, int32(i))
		}
	}
	return m.chosen
}

// tied reports whether an edge that was passed over weighs as much as the
// chosen edge of its row or column.
func (m *Matcher) tied(rows, cols int, edges []Edge) bool {
	m.rowWeight, m.colWeight = buffer.Zeroed(m.rowWeight, rows), buffer.Zeroed(m.colWeight, cols)
	for _, i := range m.chosen {
		e := edges[i]
		m.rowWeight[e.Row], m.colWeight[e.Col] = e.Weight, e.Weight
	}
	equal := 0
	for _, e := range edges {
		if e.Weight == m.rowWeight[e.Row] || e.Weight == m.colWeight[e.Col] {
			equal++
		}
	}
	return equal > len(m.chosen)
}
