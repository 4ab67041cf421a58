package score

import (
	"math"
	"slices"
	"testing"
)

func TestUnit(t *testing.T) {
	eight := func(highest float64) []float64 { return append(slices.Repeat([]float64{0.1}, 7), highest) }
	for name, c := range map[string]struct {
		stretch     bool
		seen        []float64
		score, want float64
	}{
		"as it is":          {false, eight(0.76), 0.4, 0.4},
		"stretched":         {true, eight(0.76), 0.4, 0.5},
		"too few":           {true, eight(0.76)[1:], 0.4, 0.4},
		"stretched at most": {true, eight(0.3), 0.3, 0.475},
		"not squeezed":      {true, eight(1), 0.4, 0.4},
		"all equal":         {true, eight(0.1), 0.1, 1},
		"few and equal":     {true, []float64{0.1}, 0.1, 0.1},
		"zero":              {true, []float64{0}, 0, 1},
		"one beyond 1":      {true, []float64{5}, 5, 1},
		"percent":           {true, []float64{80, 40, 60}, 60, 0.95 * 60 / 80},
		"percent by rank":   {true, []float64{80, 0, 3}, 3, 0.5},
		"log odds":          {true, []float64{-0.5, 8, 2}, 2, 1 / (1 + math.Exp(-1))},
		"negative by rank":  {true, []float64{-3, -1, -2}, -1, 0.75},
	} {
		model := New(c.stretch)
		model.Observe(c.seen[:1])
		model.Observe(c.seen[1:])
		expect(t, name, []float64{model.Unit(c.score)}, c.want)
	}
}

func TestSampleIsThinnedEvenly(t *testing.T) {
	var s scale
	for i := range 1028 {
		s.Observe([]float64{float64(2 + i)})
	}
	// Every other of the first 1024, and then of the last four.
	expect(t, "sample", []float64{float64(len(s.sample)), s.sample[0], s.sample[1], s.sample[511], s.sample[513]}, 514, 2, 4, 1024, 1029)
}
