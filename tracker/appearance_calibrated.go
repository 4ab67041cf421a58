package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

const (
	// The log-likelihood ratio is 0 at evenLikeness and grows by likenessSlope.
	evenLikeness, likenessSlope = 0.6, 15
	// maxEvidence bounds it, so that looks alone cannot overrule motion.
	maxEvidence = 6
)

// calibratedAppearance measures a cosine on the embedder's own scale. Two detections
// in one frame are strangers, and a track and its detection are the same object.
type calibratedAppearance struct {
	update          float64
	strangers, same runningMean
}

func (a *calibratedAppearance) learnStrangers(measurements []measurement) {
	const apart = 0.1 // Boxes that overlap more share pixels.
	var previous *measurement
	for j := range measurements {
		if m := &measurements[j]; m.look != nil && m.quality() > likely {
			if previous != nil && geom.IoU(previous.box, m.box) < apart {
				a.strangers.add(cosine(previous.look, m.look))
			}
			previous = m
		}
	}
}

func (a *calibratedAppearance) learnMatch(look *embedding, m *measurement) {
	if look != nil && m.look != nil && m.quality() > likely {
		a.same.add(cosine(look, m.look))
	}
}

// likeness is 0 for the mean cosine of strangers and 1 for that of matches.
// Until two objects have been seen together, strangers are taken to be orthogonal.
// It is not known before the first match, nor if the embedder cannot tell the two apart.
func (a *calibratedAppearance) likeness(look, seen *embedding) (likeness float64, known bool) {
	const leastGap = 0.01
	gap := a.same.value - a.strangers.value
	if a.same.count == 0 || gap < leastGap {
		return 0, false
	}
	return (cosine(look, seen) - a.strangers.value) / gap, true
}

func (a *calibratedAppearance) likelihood(look *embedding, m *measurement) (factor float64, alike bool) {
	if look == nil || m.look == nil {
		return 1, false
	}
	likeness, known := a.likeness(look, m.look)
	if !known {
		return 1, false
	}
	return math.Exp(m.clarity() * clamp(likenessSlope*(likeness-evenLikeness), -maxEvidence, maxEvidence)), false
}

func (*calibratedAppearance) ceiling(m *measurement) float64 {
	return math.Exp(m.clarity() * maxEvidence)
}

// updateWeight averages a young track's embeddings evenly, and lets unclear detections count little.
func (a *calibratedAppearance) updateWeight(look *embedding, m *measurement) float64 {
	if look == nil {
		return 1
	}
	return max(a.update, 1/float64(look.samples+1)) * square(m.clarity())
}
