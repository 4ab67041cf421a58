package rfs

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

// weightedRow is a hypothesis, as a row of the table.
type weightedRow struct {
	row    int32
	weight float64
}

// hypothesisTable holds a cluster's posterior as a table with a row for each
// hypothesis and a column for each label. A cell is a successor, or absent.
type hypothesisTable struct {
	successors  []successor
	successorOf []int32 // By outcome.
	ofLabel     []Span
	labels      int

	cells          []int32
	rows, marginal []weightedRow
	index          rowIndex

	sets      disjointSets
	change    []float64 // By label, the probability that it is not as in the best row.
	joint     []float64
	uncertain []int32
	differing []int32
	members   []int32
}

func (t *hypothesisTable) row(i int32) []int32 { return t.cells[int(i)*t.labels:][:t.labels] }

// fill fills the table. Children with the same histories become one row,
// whatever their labels: no later frame could tell them apart.
func (t *hypothesisTable) fill(children []child, picks []int32) {
	t.cells, t.rows = t.cells[:0], t.rows[:0]
	t.index.reset(len(children))
	for _, c := range children {
		var signature uint64
		for _, k := range Within(picks, c.outcomes) {
			if s := t.successorOf[k]; s != absent {
				signature += t.successors[s].hash
			}
		}
		next := int32(len(t.rows))
		if equal := t.index.lookUp(signature, next); equal != next {
			t.rows[equal].weight += c.weight
			continue
		}
		t.rows = append(t.rows, weightedRow{next, c.weight})
		for range t.labels {
			t.cells = append(t.cells, absent)
		}
		row := t.row(next)
		for _, k := range Within(picks, c.outcomes) {
			if s := t.successorOf[k]; s != absent {
				row[t.successors[s].label] = s
			}
		}
	}
}

// findDependences joins two labels if their departures from the best row have a covariance above tolerance.
func (t *hypothesisTable) findDependences(tolerance float64) {
	t.sets.reset(t.labels)
	if tolerance == 0 {
		clear(t.sets)
		return
	}
	if t.labels == 1 || len(t.rows) == 1 {
		return
	}
	t.listUncertain(tolerance)
	n, best := len(t.uncertain), t.row(0)
	t.joint = buffer.Zeroed(t.joint, n*n)
	for _, r := range t.rows[1:] {
		row := t.row(r.row)
		t.differing = t.differing[:0]
		for i, l := range t.uncertain {
			if row[l] != best[l] {
				for _, j := range t.differing {
					t.joint[i*n+int(j)] += r.weight
				}
				t.differing = append(t.differing, int32(i))
			}
		}
	}
	for i, first := range t.uncertain {
		for j, second := range t.uncertain[:i] {
			if math.Abs(t.joint[i*n+j]-t.change[first]*t.change[second]) > tolerance {
				t.sets.join(first, second)
			}
		}
	}
}

func (t *hypothesisTable) listUncertain(tolerance float64) {
	t.change, t.uncertain = buffer.Zeroed(t.change, t.labels), t.uncertain[:0]
	best := t.row(0)
	for _, r := range t.rows[1:] {
		for l, s := range t.row(r.row) {
			if s != best[l] {
				t.change[l] += r.weight
			}
		}
	}
	for l, change := range t.change {
		if change > tolerance {
			t.uncertain = append(t.uncertain, int32(l))
		}
	}
}

// part returns the labels of the set that has this root, if there is one.
func (t *hypothesisTable) part(root int32) []int32 {
	t.members = t.members[:0]
	if t.sets[root] != root {
		return nil
	}
	for l := root; l < int32(t.labels); l++ {
		if t.sets.find(l) == root {
			t.members = append(t.members, l)
		}
	}
	return t.members
}

// marginalise returns the rows that differ within part, heaviest first and normalised.
func (t *hypothesisTable) marginalise(part []int32, least float64) []weightedRow {
	t.marginal = t.marginal[:0]
	if len(part) == t.labels {
		t.marginal = append(t.marginal, t.rows...)
	} else {
		t.sumRows(part)
	}
	heaviestFirst := func(x, y weightedRow) int {
		if x.weight != y.weight {
			return cmp.Compare(y.weight, x.weight)
		}
		return int(x.row - y.row)
	}
	slices.SortFunc(t.marginal, heaviestFirst)
	kept, total := 0, 0.0
	for ; kept < len(t.marginal) && t.marginal[kept].weight >= least*t.marginal[0].weight; kept++ {
		total += t.marginal[kept].weight
	}
	for i := range kept {
		t.marginal[i].weight /= total
	}
	return t.marginal[:kept]
}

// sumRows adds to t.marginal one row for all that agree within part.
func (t *hypothesisTable) sumRows(part []int32) {
	t.index.reset(len(t.rows))
	for _, r := range t.rows {
		var signature uint64
		row := t.row(r.row)
		for _, l := range part {
			if s := row[l]; s != absent {
				signature += t.successors[s].hash
			}
		}
		next := int32(len(t.marginal))
		if equal := t.index.lookUp(signature, next); equal != next {
			t.marginal[equal].weight += r.weight
		} else {
			t.marginal = append(t.marginal, r)
		}
	}
}

// rowIndex finds rows by signature. Unlike a map, it is emptied in time
// proportional to its next use, and most uses have a row or two (BenchmarkRowIndex).
type rowIndex []struct {
	signature uint64
	row       int32
	used      bool
}

func (x *rowIndex) reset(rows int) { *x = buffer.Zeroed(*x, 2<<bits.Len(uint(rows))) }

// lookUp returns the row that has the signature, after giving it to next if none has.
func (x rowIndex) lookUp(signature uint64, next int32) int32 {
	for i := signature; ; i++ {
		slot := &x[i&uint64(len(x)-1)]
		if !slot.used {
			slot.signature, slot.row, slot.used = signature, next, true
		}
		if slot.signature == signature {
			return slot.row
		}
	}
}
