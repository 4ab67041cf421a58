package score

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// unboundedScale brings scores that are no probabilities onto 0 to 1, by an even sample of them.
type unboundedScale struct {
	sample []float64 // In order.
	// halvings is how often the sample has been thinned.
	halvings int
}

// add offers the count-th score to the sample.
func (s *unboundedScale) add(score float64, count int) {
	const capacity = 1024
	if count%(1<<s.halvings) != 0 {
		return
	}
	at, _ := slices.BinarySearch(s.sample, score)
	if s.sample = slices.Insert(s.sample, at, score); len(s.sample) == capacity {
		for i := range capacity / 2 {
			s.sample[i] = s.sample[2*i]
		}
		s.sample, s.halvings = s.sample[:capacity/2], s.halvings+1
	}
}

// quantile is a look-up, where stat.Quantile would pass over the whole sample for each score.
func (s *unboundedScale) quantile(p float64) float64 { return s.sample[int(p*float64(len(s.sample)))] }

// unit takes the more trusting of two readings: the score's rank, and its size against a high
// score. That size is read as log odds if scores are signed (margins, logits), and else as a share (percentages).
func (s *unboundedScale) unit(score float64, signed bool) float64 {
	const highQuantile, highLogOdds = 0.95, 4
	below, _ := slices.BinarySearch(s.sample, score)
	upTo, _ := slices.BinarySearch(s.sample, math.Nextafter(score, math.Inf(1)))
	rank := float64(below+upTo+1) / float64(2*len(s.sample)+2)
	switch high := s.quantile(highQuantile); {
	case high <= 0:
		return rank
	case signed:
		return max(rank, numeric.Logistic(highLogOdds*score/high))
	default:
		return max(rank, min(1, highQuantile*score/high))
	}
}
