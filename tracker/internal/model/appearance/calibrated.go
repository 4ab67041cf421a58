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
	evenLikeness  = 0.6
	likenessSlope = 15.0
	// maxEvidence bounds it, so that appearance alone cannot overrule motion.
	maxEvidence = 6.0
	// The exception is a cosine more than surelyOther mean deviations under that of matches. Each further one counts
	// otherSlope against the pair, so that a precise embedder can tell a stranger in the very place, as after a cut.
	surelyOther = 8.0
	otherSlope  = 1.5
	// Until two objects have been seen together, strangers are taken to lie unknownGap times as far below matches as those lie below 1.
	unknownGap = 4.0
)

// Calibrated measures a cosine on the embedder's own scale. Two detections in
// one frame are strangers, and a track and its detection are the same object.
//
//	factor = exp(clarity · clamp(likenessSlope·(likeness − evenLikeness), ±maxEvidence))
type Calibrated struct {
	// Update is the weight of a clear embedding in an old track's.
	Update float64
	// spread is the mean deviation of the matches' cosines.
	strangers, same, spread runningMean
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
			if previous != nil && !m.Surplus && geom.IoU(previous.Box, m.Box) < apart {
				a.strangers.add(embedding.Cosine(previous.Embedding, m.Embedding))
			}
			previous = m
		}
	}
}

// LearnMatch implements Model.
func (a *Calibrated) LearnMatch(track *embedding.Vector, m *rfs.Measurement) {
	if track != nil && m.Embedding != nil && m.Quality > numeric.Likely && !m.Surplus {
		cosine := embedding.Cosine(track, m.Embedding)
		a.same.add(cosine)
		a.spread.add(math.Abs(cosine - a.same.value))
	}
}

// Likeness is 0 for the mean cosine of strangers and 1 for that of matches.
// It is not known before the first match, nor if the embedder cannot tell the two apart.
func (a *Calibrated) Likeness(track, seen *embedding.Vector) (likeness float64, known bool) {
	const leastGap = 0.01
	gap := a.gap()
	if a.same.count == 0 || gap < leastGap {
		return 0, false
	}
	return 1 - (a.same.value-embedding.Cosine(track, seen))/gap, true
}

// gap is the mean cosine of matches less that of strangers.
func (a *Calibrated) gap() float64 {
	if a.strangers.count == 0 {
		const least = 0.05
		return min(a.same.value, least+unknownGap*(1-a.same.value))
	}
	return a.same.value - a.strangers.value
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
	evidence := numeric.Clamp(likenessSlope*(likeness-evenLikeness), -maxEvidence, maxEvidence)
	const settled, most, leastSpread = 20, 30, 0.002
	if evidence < 0 && a.spread.count > settled {
		deviations := (1 - likeness) * a.gap() / (a.spread.value + leastSpread)
		evidence -= min(1, -evidence) * clarity(m) * numeric.Clamp(otherSlope*(deviations-surelyOther), 0, most)
	}
	return math.Exp(clarity(m) * evidence), false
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
