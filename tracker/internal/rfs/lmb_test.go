package rfs

import (
	"fmt"
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
)

func TestLMBKeepsEachLabelsMarginal(t *testing.T) {
	// The first takes the measurement with 4/7 and the second with 2/7. A miss leaves 0.4/0.6.
	d := NewLMB(toys, loose(), nil).Update(&Context{}, associatorOf(loose()).Associate(clusteredOf(loose(), twoRivals())))
	if len(d.Groups) != 2 {
		t.Fatalf("%d groups", len(d.Groups))
	}
	expect(t, "existence", []float64{d.Tracks[0].Existence, d.Tracks[1].Existence}, (4+3*2.0/3)/7, (2+5*2.0/3)/7)
}

func TestLMBReducesTheMixture(t *testing.T) {
	for name, c := range map[string]struct {
		history, size int
		prune         float64
		want          weights // By x.
	}{
		// The measurement at 4 is taken with 2/3. It has the densities 1/5 and 1, which turn 3 : 1 into 3 : 5.
		// The miss has 1/3 and leaves an existence of 1/2. So the terms are 6, 10, 3 and 1, over 24.
		"all":               {8, 4, 0.04, weights{"2": 6, "4 seen": 10, "0": 3, "4": 1}},
		"pruned":            {8, 4, 0.051, weights{"2": 6, "4 seen": 10, "0": 3}},
		"pruned to one":     {8, 4, 1, weights{"4 seen": 1}},
		"cut":               {8, 2, 0, weights{"2": 6, "4 seen": 10}},
		"merged":            {1, 4, 0.049, weights{"4 seen": 16, "0": 3, "4": 1}},
		"merged, then full": {1, 2, 0, weights{"4 seen": 16, "0": 3}},
	} {
		s, heavy, light := loose(), at(0, 0), at(4, 0)
		s.History, s.MixtureSize, s.MixturePrune = c.history, c.size, c.prune
		heavy.Weight, light.Weight = 0.75, 0.25
		d := update(NewLMB, s, predictedOf(alone().withMixture('a', heavy, light), 0.8, 0.75), ratios{{4.0 / 3}})
		got := weights{}
		for _, component := range d.Components {
			key := fmt.Sprint(xOf(&component))
			if key == "4" && component.Misses == 0 {
				key += " seen"
			}
			got[key] = component.Weight
		}
		expectWeights(t, name, got, c.want)
		expect(t, name+": existence", []float64{d.Tracks[0].Existence}, 20.0/24)
	}
}

func TestMergingCanChangeTheLead(t *testing.T) {
	u := lmb{terms: []term{{history: 2, weight: 0.2}, {history: 1, weight: 0.3}, {history: 3, weight: 0.22}, {history: 2, weight: 0.25}}}
	u.MixtureSize = 2
	kept := u.reduceTerms(1) // The third finds no room, but the lightest still joins its like.
	expect(t, "history and weight", []float64{float64(kept[0].history), kept[0].weight, float64(kept[1].history), kept[1].weight}, 2, 0.6, 1, 0.4)
}

func TestLMBTakesTheEmbeddingOfTheLikeliestOutcome(t *testing.T) {
	for _, c := range []struct{ first, second, want float64 }{{5, 3, math.Sqrt(0.5)}, {3, 5, -math.Sqrt(0.5)}, {0.5, 0.5, 0}} {
		var pool embedding.Pool
		in := associate(loose(), predictedOf(alone(at(0, 0)), 1, 0.5), ratios{{c.first, c.second}})
		up := load(t, &pool, 0, 1)
		in.Tracks[0].Embedding, in.Measurements[0].Embedding, in.Measurements[1].Embedding = load(t, &pool, 1, 0), up, load(t, &pool, 0, -1)
		d := NewLMB(toys, loose(), &pool).Update(&Context{}, in)
		expect(t, "cosine to the first", []float64{embedding.Cosine(d.Tracks[0].Embedding, up)}, c.want)
	}
}
