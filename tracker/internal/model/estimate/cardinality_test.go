package estimate

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// hypothesis has a weight, and the existence probability of each of its tracks.
type hypothesis struct {
	weight    float64
	existence []float64
}

// densityOf gives each hypothesis tracks and labels of its own, numbered in order.
func densityOf(groups ...[]hypothesis) *rfs.Density {
	d := &rfs.Density{}
	for _, group := range groups {
		tracks, hypotheses := len(d.Tracks), len(d.Hypotheses)
		for _, h := range group {
			members := len(d.Members)
			for _, r := range h.existence {
				d.Members, d.Components = append(d.Members, int32(len(d.Tracks))), append(d.Components, rfs.Component{})
				d.Tracks = append(d.Tracks, rfs.Track{Label: &rfs.Label{Existence: r * h.weight}, Existence: r, Mixture: rfs.Since(d.Components, len(d.Tracks))})
			}
			d.Hypotheses = append(d.Hypotheses, rfs.Hypothesis{Weight: h.weight, Members: rfs.Since(d.Members, members)})
		}
		d.Groups = append(d.Groups, rfs.Group{Tracks: rfs.Since(d.Tracks, tracks), Hypotheses: rfs.Since(d.Hypotheses, hypotheses)})
	}
	return d
}

func weighing(weight float64, existence ...float64) hypothesis { return hypothesis{weight, existence} }

func TestCardinalities(t *testing.T) {
	certain, uncertain := new(counter).cardinalities(densityOf([]hypothesis{weighing(1, 0.2, 1, 0.99995, 0.9, 0.999)}), []int32{0, 1, 2, 3, 4})
	// The first two uncertain ones give 0.08, 0.74 and 0.18.
	if want := []float64{0.00008, 0.00074 + 0.07992, 0.00018 + 0.73926, 0.17982}; certain != 2 || !floats.EqualApprox(uncertain, want, 1e-12) {
		t.Errorf("got %d and %v, want 2 and %v", certain, uncertain, want)
	}
}

func TestGLMBTakesTheBestHypothesisOfTheLikeliestCardinality(t *testing.T) {
	var e GLMB
	for name, c := range map[string]struct {
		group []hypothesis
		want  []int32
	}{
		"two outweigh the best": {[]hypothesis{weighing(0.4, 1), weighing(0.35, 1, 1), weighing(0.25, 1, 1)}, []int32{1, 2}},
		"fewer":                 {[]hypothesis{weighing(0.4, 1, 1), weighing(0.35, 1), weighing(0.25, 1)}, []int32{2}},
		"none":                  {[]hypothesis{weighing(0.6), weighing(0.4, 1)}, nil},
		"the surest subset":     {[]hypothesis{weighing(1, 0.2, 0.7, 0.9)}, []int32{2, 1}},
		"an unsure track":       {[]hypothesis{weighing(0.6, 0.6), weighing(0.4, 1)}, []int32{1}},    // 0.36 against 0.4
		"a sure enough track":   {[]hypothesis{weighing(0.6, 0.7), weighing(0.4, 0.9)}, []int32{0}},  // 0.42 against 0.36
		"a likely second":       {[]hypothesis{weighing(0.6, 1, 0.4), weighing(0.4, 1)}, []int32{2}}, // 0.36 against 0.4
		"an unlikely second":    {[]hypothesis{weighing(0.6, 1, 0.3), weighing(0.4, 1)}, []int32{0}}, // 0.42 against 0.4
	} {
		if got := e.Choose(nil, nil, densityOf(c.group)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	// As one group, these would most likely hold one object.
	unsure := []hypothesis{weighing(1, 0.6)}
	if got := e.Choose(nil, nil, densityOf(unsure, unsure)); !slices.Equal(got, []int32{0, 1}) {
		t.Errorf("of two groups: got %v", got)
	}
}

func TestLMBTakesTheLikeliestNumberAndThoseOnceSure(t *testing.T) {
	e := LMB{Peak: 0.7, Existence: 0.1}
	for name, c := range map[string]struct {
		existence, peak float64
		pending         bool
		want            []int32
	}{
		"never sure":  {0.2, 0.7, false, []int32{2, 1}},
		"once sure":   {0.2, 0.8, false, []int32{2, 1, 0}},
		"now too low": {0.1, 0.8, false, []int32{2, 1}},
		"likely":      {0.9, 0, false, []int32{2, 0, 1}},
		"not yet":     {0.9, 0.9, true, []int32{2, 1}},
	} {
		d := densityOf([]hypothesis{weighing(1, c.existence, 0.8, 1)})
		d.Tracks[0].Label.Peak, d.Tracks[0].Pending = c.peak, c.pending
		if got := e.Choose(nil, nil, d); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
