// Package score holds the models of what a detector's score means.
package score

import (
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// These bounds keep a saturated score from counting as certainty.
const (
	minConfidence = 0.01
	MaxConfidence = 0.97
)

// Model turns a detector's scores into probabilities.
type Model interface {
	// Observe is shown each frame's scores, before the other methods.
	Observe(scores []float64)
	// Unit brings a score onto 0 to 1.
	Unit(score float64) float64
	// Judge sets the confidence and quality of m, from its score and overlap.
	Judge(m *rfs.Measurement)
	// Learn is told which of the frame's measurements belong to tracks.
	Learn(measurements []rfs.Measurement, claims []rfs.Claim)
}

const (
	bins = 10
	// trust is how many detections of evidence the score itself is worth.
	trust = 15.0
	// overlapPenalty lowers the odds of a detection by this times its overlap with a stronger one.
	overlapPenalty = 0.7
	// leastQuality is the share of the score that the quality keeps whatever the calibration says.
	leastQuality = 0.8
)

// calibrated learns, for each tenth of the scores, what share of the detections belong to reported tracks.
type calibrated struct {
	scale
	learning            bool
	detections, tracked [bins]float64
}

// New returns the model that learns from the sequence, or else the one that takes a score as it is.
func New(learning bool) Model {
	return &calibrated{scale: scale{stretch: learning}, learning: learning}
}

func binOf(score float64) int { return min(int(score*bins), bins-1) }

func (c *calibrated) Judge(m *rfs.Measurement) {
	bin := binOf(m.Score)
	learnt := (c.tracked[bin] + trust*m.Score) / (c.detections[bin] + trust)
	odds := numeric.Odds(numeric.Clamp(learnt, minConfidence, MaxConfidence)) * (1 - overlapPenalty*m.Overlap)
	m.Confidence = odds / (1 + odds)
	m.Quality = max(m.Confidence, leastQuality*m.Score)
}

func (c *calibrated) Learn(measurements []rfs.Measurement, claims []rfs.Claim) {
	if !c.learning {
		return
	}
	for j := range measurements {
		bin := binOf(measurements[j].Score)
		c.detections[bin]++
		c.tracked[bin] += claims[j].Reported
	}
}
