package rfs

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// tableOf makes a child of each text, in alphabetical order. A text has a character
// for each label, which stands for the history of its track, or "." if it has none.
func tableOf(all weights) *hypothesisTable {
	t := &hypothesisTable{}
	var children []child
	var picks []int32
	for _, text := range slices.Sorted(maps.Keys(all)) {
		start := len(picks)
		for label, history := range text {
			s := successor{label: int32(label), history: uint64(history), hash: numeric.Hash(uint64(history))}
			if history != '.' && !slices.Contains(t.successors, s) {
				t.successors = append(t.successors, s)
			}
			picks, t.successorOf = append(picks, int32(len(picks))), append(t.successorOf, int32(slices.Index(t.successors, s)))
		}
		t.labels, children = len(text), append(children, child{weight: all[text], outcomes: Since(picks, start)})
	}
	t.fill(children, picks)
	return t
}

func (t *hypothesisTable) texts(rows []weightedRow, labels ...int32) weights {
	all := weights{}
	for _, r := range rows {
		var text []rune
		for _, l := range labels {
			if text = append(text, '.'); t.row(r.row)[l] != absent {
				text[len(text)-1] = rune(t.successors[t.row(r.row)[l]].history)
			}
		}
		all[string(text)] = r.weight
	}
	return all
}

func TestChildrenWithTheSameHistoriesBecomeOneRow(t *testing.T) {
	table := tableOf(weights{"ab": 0.4, "ba": 0.3, "c.": 0.15, "cd": 0.1, ".c": 0.05})
	expectWeights(t, "rows", table.texts(table.rows, 0, 1), weights{"ab": 0.7, ".c": 0.2, "cd": 0.1})
}

func TestLabelsSplitUnlessTheirCovarianceExceedsTheTolerance(t *testing.T) {
	independent := weights{"ax": 0.48, "ay": 0.32, "bx": 0.12, "by": 0.08}
	together := weights{"amx": 0.8, "bmy": 0.2}           // 0.2 − 0.2·0.2 = 0.16
	exclusive := weights{"ax": 0.5, "ay": 0.3, "bx": 0.2} // 0 − 0.2·0.3 = −0.06
	lastTwo := weights{"amx": 0.48, "any": 0.32, "bmx": 0.12, "bny": 0.08}
	for _, c := range []struct {
		rows      weights
		tolerance float64
		want      string
	}{
		{independent, 1e-9, "[0][1]"},
		{independent, 0, "[0 1]"},
		{together, 0.15, "[0 2][1]"},
		{together, 0.17, "[0][1][2]"},
		{exclusive, 0.05, "[0 1]"},
		{exclusive, 0.07, "[0][1]"},
		{lastTwo, 0.01, "[0][1 2]"},
		{weights{"ax": 1}, 0.01, "[0][1]"},
		{weights{"ax": 0.9, "by": 0.1}, 0.01, "[0 1]"},
	} {
		table, got := tableOf(c.rows), ""
		table.findDependences(c.tolerance)
		for root := range int32(table.labels) {
			if part := table.part(root); len(part) > 0 {
				got += fmt.Sprint(part)
			}
		}
		if got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestMarginaliseSumsSortsAndPrunes(t *testing.T) {
	table := tableOf(weights{"ax": 0.3, "by": 0.25, "bz": 0.25, "b.": 0.1, "cx": 0.1})
	expectWeights(t, "second label", table.texts(table.marginalise([]int32{1}, 0), 1), weights{"x": 0.4, "y": 0.25, "z": 0.25, ".": 0.1})
	expectWeights(t, "first label", table.texts(table.marginalise([]int32{0}, 0.16), 0), weights{"b": 6, "a": 3, "c": 1})
	rows := table.marginalise([]int32{0}, 0.17)
	expectWeights(t, "pruned", table.texts(rows, 0), weights{"b": 6, "a": 3})
	expect(t, "first weight", []float64{rows[0].weight}, 2.0/3)
}

func TestRowIndexSurvivesCollisions(t *testing.T) {
	var index rowIndex
	for _, offset := range []int32{0, 10} {
		index.reset(3)
		var got []int32
		for i, signature := range []uint64{7, 1<<20 + 7, 0, 1<<20 + 7, 7, 0} {
			got = append(got, index.lookUp(signature, offset+int32(i))-offset)
		}
		if !slices.Equal(got, []int32{0, 1, 2, 1, 0, 2}) {
			t.Errorf("got %v", got)
		}
	}
}

// BenchmarkRowIndex fills one large table for every fifty small ones.
func BenchmarkRowIndex(b *testing.B) {
	sizes := append(slices.Repeat([]int{1, 2}, 25), 100)
	b.Run("own", func(b *testing.B) {
		var index rowIndex
		for b.Loop() {
			for _, rows := range sizes {
				index.reset(rows)
				for row := range rows {
					index.lookUp(numeric.Hash(uint64(row)), int32(row))
				}
			}
		}
	})
	b.Run("library", func(b *testing.B) {
		index := map[uint64]int32{}
		for b.Loop() {
			for _, rows := range sizes {
				clear(index)
				for row := range rows {
					signature := numeric.Hash(uint64(row))
					if _, found := index[signature]; !found {
						index[signature] = int32(row)
					}
				}
			}
		}
	})
}
