package tracker

import (
	"math"
	"slices"
)

const (
	// rankedScores is how many scores make the sample that others are ranked in.
	rankedScores = 4096
	// equalScores is how many equal scores show that the detector gives none.
	equalScores = 8
	scoreBins   = 10
)

var (
	maxConfidence = 0.95
	calPrior      = 50.0
	calMix        = 0.5
	dupPow        = 0.0
)

// scoreModel turns a detector's scores into probabilities.
type scoreModel struct {
	config *config
	// sample holds the first scores, in order.
	sample            []float64
	varied, unbounded bool
	bins              [scoreBins]struct{ seen, confirmed float64 }
}

func newScoreModel(c *config) scoreModel { return scoreModel{config: c} }

func (s *scoreModel) observe(detections []Detection) {
	for i := range detections {
		score := detections[i].Score
		s.varied = s.varied || (len(s.sample) > 0 && score != s.sample[0])
		s.unbounded = s.unbounded || score < 0 || score > 1
		if len(s.sample) < rankedScores {
			at, _ := slices.BinarySearch(s.sample, score)
			s.sample = slices.Insert(s.sample, at, score)
		}
	}
}

// onUnitScale returns a score as it is, its rank if the detector's are no probabilities, and 1 if they are all equal.
func (s *scoreModel) onUnitScale(score float64) float64 {
	switch {
	case !s.varied && (len(s.sample) >= equalScores || s.unbounded || score == 0):
		return 1
	case s.unbounded:
		below, _ := slices.BinarySearch(s.sample, score)
		return float64(below+1) / float64(len(s.sample)+1)
	}
	return score
}

func binOf(m *measurement) int { return min(int(m.score*scoreBins), scoreBins-1) }

func (s *scoreModel) confidence(m *measurement) float64 {
	c := m.score
	if s.config.score.calibrate {
		bin := &s.bins[binOf(m)]
		c += calMix * ((bin.confirmed+calPrior*c)/(bin.seen+calPrior) - c)
	}
	c = clamp(c, 0.01, maxConfidence)
	o := odds(c) * math.Pow(1-m.overlap+0.01, dupPow)
	return o / (1 + o)
}

func (s *scoreModel) learn(measurements []measurement) {
	for j := range measurements {
		m := &measurements[j]
		bin := &s.bins[binOf(m)]
		bin.seen++
		bin.confirmed += m.confirmed
	}
}
