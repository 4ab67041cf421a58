package offline

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestConfidentIsTheRunThatMostExceedsFourTenths(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		frames []int
	}{
		"weak ends":       {[]float64{0.1, 0.39, 0.9, 0.9, 0.39}, []int{2, 3}},
		"fair ends":       {[]float64{0.41, 1, 1, 1, 0.41}, []int{0, 1, 2, 3, 4}},
		"a dip":           {[]float64{1, 0.2, 1}, []int{0, 1, 2}},
		"a deep dip":      {[]float64{0.9, 0, 0, 1}, []int{3}},
		"a mean over 0.7": {[]float64{0.1, 0.6, 0.82}, []int{1, 2}},
		"a mean under it": {[]float64{0.1, 0.6, 0.78}, nil},
		"all weak":        {[]float64{0.1, 0.2}, nil},
	} {
		// The confidence and the score take turns at being the greater.
		var all []*rfs.Observation
		for i, value := range c.values {
			all = append(all, &rfs.Observation{Frame: i, Confidence: value * float64(i%2), Score: float32(value) * float32(1-i%2)})
		}
		var got []int
		for _, s := range confident(all) {
			got = append(got, s.Frame)
		}
		if !slices.Equal(got, c.frames) {
			t.Errorf("%s: got %v, want %v", name, got, c.frames)
		}
	}
}
