package score

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// scale brings a detector's scores onto 0 to 1, from those seen so far.
type scale struct {
	// stretch makes the highest score of a detector with low scores count as sure.
	stretch         bool
	count           int
	lowest, highest float64
	// sample holds every stride-th score, in order, once one has left 0 to 1.
	sample []float64
	stride int
}

func (s *scale) unbounded() bool { return s.lowest < 0 || s.highest > 1 }

func (s *scale) Observe(scores []float64) {
	for i, score := range scores {
		if s.count+i == 0 {
			s.lowest, s.highest, s.stride = score, score, 1
		}
		s.lowest, s.highest = min(s.lowest, score), max(s.highest, score)
	}
	for _, score := range scores {
		if s.count++; s.unbounded() && s.count%s.stride == 0 {
			s.keep(score)
		}
	}
}

func (s *scale) keep(score float64) {
	const capacity = 1024
	at, _ := slices.BinarySearch(s.sample, score)
	if s.sample = slices.Insert(s.sample, at, score); len(s.sample) == capacity {
		for i := range capacity / 2 {
			s.sample[i] = s.sample[2*i]
		}
		s.sample, s.stride = s.sample[:capacity/2], 2*s.stride
	}
}

func (s *scale) Unit(score float64) float64 {
	const (
		// settled is how many scores show a detector's range.
		settled = 8
		// A highest score under leastTop more likely means an empty scene than a detector with low scores.
		leastTop, sureTop = 0.6, 0.95
	)
	switch {
	case s.lowest == s.highest && (s.count >= settled || s.unbounded() || score == 0):
		return 1 // The detector gives no scores.
	case s.unbounded():
		return s.unitOfUnbounded(score)
	case s.stretch && s.count >= settled:
		return score * sureTop / numeric.Clamp(s.highest, leastTop, sureTop)
	}
	return score
}

// unitOfUnbounded takes the more trusting of two readings: the score's rank, and its size against
// a high score, as a share if none is negative (percentages) and else as log odds (margins, logits).
func (s *scale) unitOfUnbounded(score float64) float64 {
	const highQuantile, highLogOdds = 0.95, 4
	below, _ := slices.BinarySearch(s.sample, score)
	upTo, _ := slices.BinarySearch(s.sample, math.Nextafter(score, math.Inf(1)))
	rank := float64(below+upTo+1) / float64(2*len(s.sample)+2)
	switch high := s.sample[int(highQuantile*float64(len(s.sample)))]; {
	case high <= 0:
		return rank
	case s.lowest < 0:
		return max(rank, numeric.Logistic(highLogOdds*score/high))
	default:
		return max(rank, min(1, highQuantile*score/high))
	}
}
