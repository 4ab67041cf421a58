package tracker

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// weightedRow is a hypothesis, as a row of the table.
type weightedRow struct {
	row    int32
	weight float64
}

// splitBuffers holds a cluster's posterior as a table with a row for each
// hypothesis and a column for each label. A cell is a successor, or absent.
type splitBuffers struct {
	successors  []successor
	successorOf []int32 // By outcome.
	ofLabel     []span
	labels      int

	table          []int32
	rows, marginal []weightedRow
	index          rowIndex

	sets      disjointSets
	doubt     []float64 // By label, the probability that it is not as in the best row.
	joint     []float64
	doubtful  []int32
	differing []int32
	members   []int32
}

func (b *splitBuffers) row(i int32) []int32 { return b.table[int(i)*b.labels:][:b.labels] }

// tabulate fills the table. Children with the same trails become one row,
// whatever their labels: no later frame could tell them apart.
func (b *splitBuffers) tabulate(children []child, picks []int32) {
	b.table, b.rows = b.table[:0], b.rows[:0]
	b.index.reset(len(children))
	for _, c := range children {
		var signature uint64
		for _, k := range within(picks, c.outcomes) {
			if s := b.successorOf[k]; s != absent {
				signature += scramble(b.successors[s].trail)
			}
		}
		next := int32(len(b.rows))
		if twin := b.index.lookUp(signature, next); twin != next {
			b.rows[twin].weight += c.weight
			continue
		}
		b.rows = append(b.rows, weightedRow{next, c.weight})
		for range b.labels {
			b.table = append(b.table, absent)
		}
		row := b.row(next)
		for _, k := range within(picks, c.outcomes) {
			if s := b.successorOf[k]; s != absent {
				row[b.successors[s].label] = s
			}
		}
	}
}

// findDependences joins two labels if their departures from the best row have a covariance above tolerance.
func (b *splitBuffers) findDependences(tolerance float64) {
	b.sets.reset(b.labels)
	if tolerance == 0 {
		clear(b.sets)
		return
	}
	if b.labels == 1 || len(b.rows) == 1 {
		return
	}
	b.listDoubtful(tolerance)
	n, best := len(b.doubtful), b.row(0)
	b.joint = resized(b.joint, n*n)
	for _, r := range b.rows[1:] {
		row := b.row(r.row)
		b.differing = b.differing[:0]
		for i, l := range b.doubtful {
			if row[l] != best[l] {
				for _, j := range b.differing {
					b.joint[i*n+int(j)] += r.weight
				}
				b.differing = append(b.differing, int32(i))
			}
		}
	}
	for i, first := range b.doubtful {
		for j, second := range b.doubtful[:i] {
			if math.Abs(b.joint[i*n+j]-b.doubt[first]*b.doubt[second]) > tolerance {
				b.sets.join(first, second)
			}
		}
	}
}

func (b *splitBuffers) listDoubtful(tolerance float64) {
	b.doubt, b.doubtful = resized(b.doubt, b.labels), b.doubtful[:0]
	best := b.row(0)
	for _, r := range b.rows[1:] {
		for l, s := range b.row(r.row) {
			if s != best[l] {
				b.doubt[l] += r.weight
			}
		}
	}
	for l, doubt := range b.doubt {
		if doubt > tolerance {
			b.doubtful = append(b.doubtful, int32(l))
		}
	}
}

// part returns the labels of the set that has this root, if there is one.
func (b *splitBuffers) part(root int32) []int32 {
	b.members = b.members[:0]
	if b.sets[root] != root {
		return nil
	}
	for l := root; l < int32(b.labels); l++ {
		if b.sets.find(l) == root {
			b.members = append(b.members, l)
		}
	}
	return b.members
}

// marginalise returns the rows that differ within part, heaviest first and normalised.
func (b *splitBuffers) marginalise(part []int32, least float64) []weightedRow {
	b.marginal = b.marginal[:0]
	b.index.reset(len(b.rows))
	for _, r := range b.rows {
		var signature uint64
		row := b.row(r.row)
		for _, l := range part {
			if s := row[l]; s != absent {
				signature += scramble(b.successors[s].trail)
			}
		}
		next := int32(len(b.marginal))
		if twin := b.index.lookUp(signature, next); twin != next {
			b.marginal[twin].weight += r.weight
		} else {
			b.marginal = append(b.marginal, r)
		}
	}
	slices.SortFunc(b.marginal, func(x, y weightedRow) int { return cmp.Or(cmp.Compare(y.weight, x.weight), cmp.Compare(x.row, y.row)) })
	kept, total := 0, 0.0
	for ; kept < len(b.marginal) && b.marginal[kept].weight >= least*b.marginal[0].weight; kept++ {
		total += b.marginal[kept].weight
	}
	for i := range kept {
		b.marginal[i].weight /= total
	}
	return b.marginal[:kept]
}

// rowIndex finds rows by signature. Unlike a map, it is emptied in time
// proportional to its next use, and most uses have a row or two.
type rowIndex []struct {
	signature uint64
	row       int32
	used      bool
}

func (x *rowIndex) reset(rows int) { *x = resized(*x, 2<<bits.Len(uint(rows))) }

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
