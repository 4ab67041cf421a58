package rfs

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/ranked"
)

// childrenIn names a cluster's children with a character for each track: the
// number of its measurement, "-" if it is missed, and "." if the child lacks it.
func childrenIn(a *Associated, cluster int) weights {
	all := weights{}
	for _, c := range Within(a.children, a.ofCluster[cluster]) {
		name := bytes.Repeat([]byte("."), len(a.Tracks))
		for _, k := range Within(a.picks, c.outcomes) {
			name[a.outcomes[k].track] = "-0123"[1+a.outcomes[k].measurement]
		}
		all[string(name)] += c.weight
	}
	return all
}

// twoRivals compete for one measurement. Each is detected with 0.4, so their odds of taking it are 6·0.4/0.6 = 4, and 2.
func twoRivals() *Gated {
	return gatedOf(predictedOf(alone(at(0, 0), at(0, 0)), 0.8, 0.5), ratios{{6}, {3}})
}

func TestChildrenAreWeightedAndTruncated(t *testing.T) {
	for _, c := range []struct {
		hypotheses int
		prune      float64
		want       weights
	}{
		{3, 0.24, weights{"0-": 4, "-0": 2, "--": 1}},
		{3, 0.26, weights{"0-": 4, "-0": 2}},
		{2, 0.01, weights{"0-": 4, "-0": 2}},
		{1, 0.01, weights{"0-": 4}},
	} {
		s := loose()
		s.Hypotheses, s.Prune = c.hypotheses, c.prune
		expectWeights(t, fmt.Sprint(c), childrenIn(associatorOf(s).Associate(clusteredOf(s, twoRivals())), 0), c.want)
	}
}

func TestTruncateSortsCutsAndNormalises(t *testing.T) {
	children := []child{{weight: 14}, {weight: 7}, {weight: 42}}
	for _, c := range []struct {
		limit int
		least float64
		want  []float64
	}{{3, 0.16, []float64{6.0 / 9, 2.0 / 9, 1.0 / 9}}, {3, 0.17, []float64{0.75, 0.25}}, {2, 0, []float64{0.75, 0.25}}} {
		a := Associator{LeastWeight: c.least}
		a.truncate(children, c.limit)
		var got []float64
		for _, kept := range a.associated.children {
			got = append(got, kept.weight)
		}
		expect(t, fmt.Sprint(c), got, c.want...)
	}
}

func TestPileGetsFewerHypothesesUnlessTheToleranceIsZero(t *testing.T) {
	for _, c := range []struct {
		tolerance       float64
		pairs, children int
	}{{0.01, 1<<16 - 1, 3}, {0.01, 1<<17 - 1, 2}, {0.01, 1 << 17, 1}, {0.01, 1 << 20, 1}, {0, 1 << 20, 3}} {
		s := loose()
		s.Tolerance = c.tolerance
		in := clusteredOf(s, twoRivals())
		in.clusters[0].pairs = c.pairs
		if got := len(associatorOf(s).Associate(in).children); got != c.children {
			t.Errorf("%+v: %d children", c, got)
		}
	}
}

func TestClustersAreNormalisedApart(t *testing.T) {
	a := associate(loose(), predictedOf(alone(at(0, 0)).withRivals('b', 0.75, 0.25), 1, 0.5), ratios{{0, 3}, {2, 0}, {10, 0}})
	expectWeights(t, "first", childrenIn(a, 0), weights{"1..": 3, "-..": 1})
	expectWeights(t, "second", childrenIn(a, 1), weights{".0.": 3 * 2, ".-.": 3, "..0": 10, "..-": 1})
}

func TestReweightingCountsOnlyTheOccludersThatExist(t *testing.T) {
	s := loose()
	s.Reweight = true
	// Both exist with 0.5. The second is detected with 0.8; the first with 0.6 behind it, and 0.8 once it has ended.
	a := associate(s, predictedOf(alone(at(0, 0), at(0, 5)), 0.5, 0.1), ratios{{10}, {5}})
	expectWeights(t, "children", childrenIn(a, 0), weights{
		"0-": 3 * 0.1, "--": 0.2 * 0.1, ".-": 0.5 * 0.1,
		"-0": 0.2 * 2, ".0": 0.5 * 2,
		"0.": 4 * 0.5, "-.": 0.1 * 0.5, "..": 0.5 * 0.5,
	})
}

func TestCombineKeepsTheHeaviestProducts(t *testing.T) {
	// (1, 1/2, 1/6) times (1, 1/4).
	products := []float64{1, 1.0 / 2, 1.0 / 4, 1.0 / 6, 1.0 / 8, 1.0 / 24}
	for _, c := range []struct {
		limit int
		least float64
		kept  int
	}{{6, 0, 6}, {5, 0, 5}, {3, 0, 3}, {1, 0, 1}, {6, 0.15, 4}} {
		for _, groups := range [][]int32{{0, 1}, {1, 0}} {
			a := Associator{LeastWeight: c.least}
			a.associated.reset(clusteredOf(loose(), gatedOf(predictedOf(alone().withRivals('a', 0.6, 0.3, 0.1).withRivals('b', 0.8, 0.2), 1, 0.5), make(ratios, 5))))
			var got []float64
			for _, parent := range a.combine(&cluster{groups: groups}, c.limit) {
				got = append(got, a.combinations[parent].weight)
			}
			expect(t, fmt.Sprint(c, groups), got, products[:c.kept]...)
		}
	}
}

// notingSolver notes what it is asked for: the number of solutions, and the weights that the ceiling and the spread stand for.
type notingSolver struct {
	ranked.Murty
	asked []float64
}

func (s *notingSolver) Solve(p *ranked.Problem, limit int, ceiling, spread float64) []ranked.Solution {
	s.asked = append(s.asked, float64(limit), math.Exp(-ceiling), math.Exp(-spread))
	return s.Murty.Solve(p, limit, ceiling, spread)
}

func TestParentsShareChildrenByTheRootsOfTheirWeights(t *testing.T) {
	s, solver := loose(), &notingSolver{}
	s.Hypotheses, s.Prune = 9, 1e-4
	a := associatorOf(s)
	a.Solver = solver
	// The roots are as 30 : 10 : 1, which gives 6.6, 2.2 and 0.2 children. The best child weighs
	// 0.5·4, so a later parent's solutions must weigh 2·10⁻⁴ over that parent's relative weight.
	a.solveAll(clusteredOf(s, gatedOf(predictedOf(alone().withRivals('a', 900.0/1001, 100.0/1001, 1.0/1001), 1, 0.5), ratios{{4}, {4}, {4}})))
	expect(t, "asked", solver.asked, 7, 0, 1e-4, 2, 9*2e-4, 1e-4, 1, 900*2e-4, 1e-4)
}

func TestClaimsAndMatches(t *testing.T) {
	a := associatorOf(loose())
	for range 2 { // Nothing may carry over.
		g := twoRivals()
		g.Tracks[1].Label.Reported = true
		out := a.Associate(clusteredOf(loose(), g))
		expect(t, "claim", []float64{out.Claims[0].Any, out.Claims[0].Reported}, 6.0/7, 2.0/7)
		// The first track's match has 4/7. The second's miss has 5/7, but is no match.
		var matched []float64
		for i, m := range out.Matches() {
			matched = append(matched, float64(i), m.Value[0])
		}
		expect(t, "track and x of each match", matched, 0, 4)
		expectWeights(t, "children", childrenIn(out, 0), weights{"0-": 4, "-0": 2, "--": 1})
	}
}

func TestMatchesStopWhenAsked(t *testing.T) {
	var calls int
	associate(loose(), predictedOf(alone(at(0, 0), at(0, 0)), 1, 0.5), ratios{{9, 0}, {0, 9}}).Matches()(func(int32, *Measurement) bool {
		calls++
		return false
	})
	if calls != 1 {
		t.Errorf("%d matches were yielded", calls)
	}
}
