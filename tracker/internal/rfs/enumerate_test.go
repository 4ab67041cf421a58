package rfs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// solveAll is Associate with the solver for every cluster.
func (a *Associator) solveAll(in *Clustered) *Associated {
	a.associated.reset(in)
	for index := range in.clusters {
		c := &in.clusters[index]
		a.costs.fill(in, c)
		a.truncate(a.solve(c, a.combine(c, a.Hypotheses), a.Hypotheses), a.Hypotheses)
	}
	return &a.associated
}

// smallScene has up to four labels, some with two tracks or with a hypothesis that lacks them, and three measurements.
func smallScene(seed uint64) *Gated {
	random, d := rand.New(rand.NewPCG(seed, 2)), alone()
	for label := range 1 + random.IntN(4) {
		d.withRivals(rune('a'+label), [][]float64{{1}, {0.7, 0.3}, {0.6}}[random.IntN(3)]...)
		if last := len(d.Hypotheses) - 1; d.Hypotheses[last].Weight == 0.6 {
			d.Hypotheses = append(d.Hypotheses, Hypothesis{Weight: 0.4})
			d.Groups[len(d.Groups)-1].Hypotheses.End++
		}
	}
	table := make(ratios, len(d.Tracks))
	for i := range table {
		table[i] = make([]float64, 3)
		for j := range table[i] {
			if random.IntN(3) == 0 {
				table[i][j] = math.Exp(3 * random.NormFloat64())
			}
		}
	}
	return gatedOf(predictedOf(d, 0.9, 0.7), table)
}

func TestEnumerationFindsTheSolversChildren(t *testing.T) {
	for _, prune := range []float64{1e-12, 0.02} {
		s := loose()
		s.Hypotheses, s.Prune = 100_000, prune
		listing, solving := associatorOf(s), associatorOf(s)
		listing.Solver = nil
		for seed := range uint64(300) {
			in := clusteredOf(s, smallScene(seed))
			got, want := listing.Associate(in), solving.solveAll(in)
			for index := range in.clusters {
				expectWeights(t, fmt.Sprint("scene ", seed), childrenIn(got, index), childrenIn(want, index))
			}
		}
	}
}

func TestLargeClustersGoToTheSolver(t *testing.T) {
	for _, c := range []struct {
		labels, choosing int
		small            bool
	}{{10, 10, true}, {11, 11, false}, {16, 1, true}, {17, 1, false}} {
		s, solver := loose(), &notingSolver{}
		s.Tolerance = 0
		a, table := associatorOf(s), slices.Repeat(ratios{{0}}, c.labels)
		a.Solver = solver
		copy(table, slices.Repeat(ratios{{2}}, c.choosing))
		out := a.Associate(clusteredOf(s, gatedOf(predictedOf(alone(slices.Repeat([]Component{at(0, 0)}, c.labels)...), 1, 0.5), table)))
		if small := len(solver.asked) == 0; small != c.small || len(out.children) != c.choosing+1 {
			t.Errorf("%+v: small is %v, with %d children", c, small, len(out.children))
		}
	}
}

func BenchmarkSmallClusters(b *testing.B) {
	s := loose()
	s.Hypotheses, s.Prune = 16, 1e-3
	var scenes []*Clustered
	for seed := range uint64(500) {
		scenes = append(scenes, clusteredOf(s, smallScene(seed)))
	}
	a := associatorOf(s)
	for name, way := range map[string]func(*Clustered) *Associated{"enumerated": a.Associate, "solved": a.solveAll} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				way(scenes[i%len(scenes)])
			}
		})
	}
}
