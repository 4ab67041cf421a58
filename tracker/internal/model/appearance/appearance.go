// Package appearance holds the models of how much an embedding speaks for an association.
package appearance

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Model is an appearance model.
type Model interface {
	rfs.Appearance
	// MaxLikelihood bounds the factor that Likelihood returns for m, whatever the track.
	MaxLikelihood(m *rfs.Measurement) float64
	// LearnStrangers is shown each frame's measurements.
	LearnStrangers(measurements []rfs.Measurement)
	// LearnMatch is told that the track with this embedding was most likely detected as m.
	LearnMatch(track *embedding.Vector, m *rfs.Measurement)
}

// TwoModeSettings are the parameters of the paper's model.
type TwoModeSettings struct {
	// Steady is the probability that appearance does not change, and Power the likelihood's exponent.
	Steady, Power float64
	// Gate is the cosine distance under which a pair is considered, wherever it lies.
	Gate float64
}

type twoMode struct {
	TwoModeSettings
	update float64
}

// NewTwoMode returns the paper's model. With d the distance of two unit vectors, the factor is
//
//	Steady·(2−d)^Power + (1−Steady)·d^Power.
//
// update is the weight of a new embedding in a track's.
func NewTwoMode(s TwoModeSettings, update float64) Model { return &twoMode{s, update} }

func (a *twoMode) Likelihood(track *embedding.Vector, m *rfs.Measurement) (factor float64, alike bool) {
	if track == nil || m.Embedding == nil {
		return 1, false
	}
	dissimilarity := numeric.Clamp(1-embedding.Cosine(track, m.Embedding), 0, 2)
	d := math.Sqrt(2 * dissimilarity)
	return a.Steady*numeric.Power(2-d, a.Power) + (1-a.Steady)*numeric.Power(d, a.Power), dissimilarity < a.Gate
}

func (a *twoMode) MaxLikelihood(*rfs.Measurement) float64 { return numeric.Power(2, a.Power) }

func (a *twoMode) UpdateWeight(*embedding.Vector, *rfs.Measurement) float64 { return a.update }

func (*twoMode) LearnStrangers([]rfs.Measurement)               {}
func (*twoMode) LearnMatch(*embedding.Vector, *rfs.Measurement) {}
