package rfs

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// stages is the recursion after prediction.
type stages struct {
	gater      Gater
	clusterer  Clusterer
	associator *Associator
	updater    Updater
}

func newStages(build newUpdater, s Settings) *stages {
	return &stages{Gater{Models: toys, Settings: s}, Clusterer{Settings: s}, associatorOf(s), build(toys, s, nil)}
}

// run describes what the stages make of a random scene, with the lengths of their lists.
func (s *stages) run(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 1))
	d, xs := alone().withRivals('a', 0.7, 0.3), make([]float64, random.IntN(5))
	for i := range random.IntN(4) {
		d.withMixture(rune('b'+i), at(12*random.Float64(), 5*random.Float64()))
	}
	for j := range xs {
		xs[j] = 3 * (float64(j) + random.Float64())
	}
	a := s.associator.Associate(s.clusterer.Cluster(s.gater.Gate(predictedOf(d, 0.9, 0.7), measurementsAt(10, xs...))))
	posterior := s.updater.Update(&Context{}, a)
	var combinations int
	if s.associator.Reweight { // Otherwise a scene may need none.
		combinations = len(s.associator.combinations)
	}
	return fmt.Sprint(a.outcomes, a.Claims, a.children, len(s.associator.costs.covers), combinations,
		posterior.Groups, posterior.Hypotheses, posterior.Members, posterior.Components)
}

func TestStagesCarryNothingFromFrameToFrame(t *testing.T) {
	forBothUpdaters(t, func(t *testing.T, build newUpdater) {
		for _, reweight := range []bool{false, true} {
			s := loose()
			s.Hypotheses, s.Tolerance, s.Reweight = 20, 0.02, reweight
			reused := newStages(build, s)
			for seed := range uint64(20) {
				if got, want := reused.run(seed), newStages(build, s).run(seed); got != want {
					t.Fatalf("scene %d:\n got %s\nwant %s", seed, got, want)
				}
			}
		}
	})
}
