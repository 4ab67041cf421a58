package rfs

import (
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// Claim is the probability that a measurement belongs to a track.
type Claim struct {
	// Any counts all tracks, and Reported those whose label has been reported.
	Any, Reported float64
}

// Associated holds the hypotheses of the posterior, before their tracks have been updated.
type Associated struct {
	Clustered
	// Claims has one entry for each measurement.
	Claims []Claim

	children    []child
	ofCluster   []Span    // The children of each cluster, heaviest first.
	picks       []int32   // The outcomes of the children.
	probability []float64 // By outcome.
}

func (a *Associated) reset(in *Clustered) {
	*a = Associated{
		*in, buffer.Zeroed(a.Claims, len(in.Measurements)),
		a.children[:0], a.ofCluster[:0], a.picks[:0], buffer.Zeroed(a.probability, len(in.outcomes)),
	}
}

func (a *Associated) sumClaims() {
	for i := range int32(len(a.Tracks)) {
		for k := a.ofTrack[i].Start + 1; k < a.ofTrack[i].End; k++ {
			claim := &a.Claims[a.outcomes[k].measurement]
			if claim.Any += a.probability[k]; a.Tracks[i].Label.Reported {
				claim.Reported += a.probability[k]
			}
		}
	}
}

// Matches yields each predicted track that more likely than not took a measurement, with that measurement.
func (a *Associated) Matches() iter.Seq2[int32, *Measurement] {
	return func(yield func(int32, *Measurement) bool) {
		for k := range a.outcomes {
			o := &a.outcomes[k]
			if o.measurement != absent && a.probability[k] > numeric.Likely && !yield(o.track, &a.Measurements[o.measurement]) {
				return
			}
		}
	}
}

// Detected returns the probability that track i took a measurement, given that a hypothesis held it.
func (a *Associated) Detected(i int32) (probability float64) {
	own := a.ofTrack[i]
	if held := floats.Sum(Within(a.probability, own)); held > 0 {
		return 1 - a.probability[own.Start]/held
	}
	return 0
}
