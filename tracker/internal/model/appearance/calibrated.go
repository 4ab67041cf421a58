package appearance

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// The log-likelihood ratio is 0 at evenLikeness and grows by likenessSlope.
	evenLikeness, likenessSlope = 0.6, 15
	// maxEvidence bounds it, so that appearance alone cannot overrule motion.
	maxEvidence = 6
)

// Calibrated measures a cosine on the embedder's own scale. Two detections in
// one frame are strangers, and a track and its detection are the same object.
//
//	factor = exp(clarity · clamp(likenessSlope·(likeness − evenLikeness), ±maxEvidence))
type Calibrated struct {
	// Update is the weight of a clear embedding in an old track's.
	Update          float64
	strangers, same runningMean
}

// runningMean forgets slowly, so that it follows a changing scene.
type runningMean struct{ value, count float64 }

func (m *runningMean) add(x float64) {
	const memory = 2000
	m.count = min(m.count+1, memory)
	m.value += (x - m.value) / m.count
}

// clarity says how far m's embedding shows its object, and not an occluder or the background.
func clarity(m *rfs.Measurement) float64 { return m.Confidence * (1 - m.Covered) }

// LearnStrangers compares each good detection with the one before it.
func (a *Calibrated) LearnStrangers(measurements []rfs.Measurement) {
	const apart = 0.1 // Boxes that overlap more share pixels.
	var previous *rfs.Measurement
	for j := range measurements {
		if m := &measurements[j]; m.Embedding != nil && m.Quality > numeric.Likely {
			if previous != nil && geom.IoU(previous.Box, m.Box) < apart {
				a.strangers.add(embedding.Cosine(previous.Embedding, m.Embedding))
			}
			previous = m
		}
	}
}

// LearnMatch implements Model.
func (a *Calibrated) LearnMatch(track *embedding.Vector, m *rfs.Measurement) {
	if track != nil && m.Embedding != nil && m.Quality > numeric.Likely {
		a.same.add(embedding.Cosine(track, m.Embedding))
	}
}

// Likeness is 0 for the mean cosine of strangers and 1 for that of matches.
// Until two objects have been seen together, strangers are taken to be orthogonal.
// It is not known before the first match, nor if the embedder cannot tell the two apart.
func (a *Calibrated) Likeness(track, seen *embedding.Vector) (likeness float64, known bool) {
	const leastGap = 0.01
	gap := a.same.value - a.strangers.value
	if a.same.count == 0 || gap < leastGap {
		return 0, false
	}
	return (embedding.Cosine(track, seen) - a.strangers.value) / gap, true
}

// Likelihood implements Model.
func (a *Calibrated) Likelihood(track *embedding.Vector, m *rfs.Measurement) (factor float64, alike bool) {
	if track == nil || m.Embedding == nil {
		return 1, false
	}
	likeness, known := a.Likeness(track, m.Embedding)
	if !known {
		return 1, false
	}
	return math.Exp(clarity(m) * numeric.Clamp(likenessSlope*(likeness-evenLikeness), -maxEvidence, maxEvidence)), false
}

// MaxLikelihood implements Model.
func (*Calibrated) MaxLikelihood(m *rfs.Measurement) float64 {
	return math.Exp(clarity(m) * maxEvidence)
}

// UpdateWeight averages a young track's embeddings evenly, and lets unclear detections count little.
func (a *Calibrated) UpdateWeight(track *embedding.Vector, m *rfs.Measurement) float64 {
	if track == nil {
		return 1
	}
	return max(a.Update, 1/float64(track.Samples+1)) * numeric.Square(clarity(m))
}
