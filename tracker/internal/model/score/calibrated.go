package score

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// trust is how many detections of evidence the score itself is worth, and memorySeconds how long evidence lasts.
	trust         = 4.0
	memorySeconds = 45.0
	// mostDoubt is the most that learning divides a score's odds by. A tracker that fails on some
	// objects learns that their scores mean nothing, and this keeps that from silencing the next ones.
	mostDoubt = 10.0
	// overlapPenalty times its overlap with a stronger detection lowers a detection's odds.
	overlapPenalty = 0.8
	// The quality lies learntShare of the way from the score to the confidence, and keeps leastQuality of the score.
	learntShare  = 0.5
	leastQuality = 0.9
	// Scores are trusted to be stretched by more than modestStretch once tracks have taken provingMatches detections.
	modestStretch  = 1.3
	provingMatches = 3.0
)

const bins = 20

// Calibrated learns, for each range of scores, what share of the detections belong to reported tracks.
// The zero value is ready.
type Calibrated struct {
	scores              scoreRange
	detections, tracked [bins]float64
	// proven sums the scores of the recent detections that any track has taken.
	proven float64
	shapes shapeScore
}

// Observe implements Model.
func (c *Calibrated) Observe(scores []float64) {
	if c.scores.observe(scores) {
		c.detections, c.tracked = [bins]float64{}, [bins]float64{}
	}
}

// Unit implements Model.
func (c *Calibrated) Unit(score float64) float64 { return c.scores.unit(score) }

// binOf goes by the score before stretching, whose meaning lasts. Low scores get narrower bins, for detectors that give no others.
func (c *Calibrated) binOf(m *rfs.Measurement) int {
	return min(int(math.Sqrt(m.Score/c.scores.stretch())*bins), bins-1)
}

// Judge implements Model.
func (c *Calibrated) Judge(m *rfs.Measurement) {
	if c.scores.uninformative() {
		m.Score = c.shapes.score(m)
	}
	guess := m.Score
	if excess := c.scores.stretch() / modestStretch; excess > 1 {
		// The highest scores so far may be clutter in an empty scene.
		guess *= (c.proven + provingMatches/excess) / (c.proven + provingMatches)
	}
	bin := c.binOf(m)
	learnt := (c.tracked[bin] + trust*guess) / (c.detections[bin] + trust)
	least := min(guess, MaxConfidence)
	m.Confidence = confidence(max(learnt, least/(least+mostDoubt*(1-least))), overlapPenalty*m.Overlap)
	m.Quality = max(guess+learntShare*(m.Confidence-guess), leastQuality*guess)
}

// Learn implements Model.
func (c *Calibrated) Learn(now *rfs.Context, measurements []rfs.Measurement, claims []rfs.Claim) {
	kept := math.Exp(-now.Seconds * now.Pace() / memorySeconds)
	floats.Scale(kept, c.detections[:])
	floats.Scale(kept, c.tracked[:])
	c.proven *= kept
	if c.scores.uninformative() {
		c.shapes.learn(measurements)
	}
	if now.Steps == 1 {
		return // No track could have claimed them.
	}
	for j := range measurements {
		bin := c.binOf(&measurements[j])
		c.detections[bin]++
		c.tracked[bin] += claims[j].Reported
		c.proven += claims[j].Any * measurements[j].Score
	}
}
