package score

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// A box of the usual size gets usualScore, and an odd one falls to oddScore.
	usualScore = 0.8
	oddScore   = 0.35
	// It is half way there at oddDeviations mean deviations of the logarithm of the area, to which leastSpread is added.
	oddDeviations = 2.0
	leastSpread   = 0.2
	// groupDoubt is how odd a box is that holds another, as a box around a group does.
	groupDoubt = 0.8
)

// shapeScore stands in for the score of a detector that gives none, by how usual a box is for its sequence.
type shapeScore struct {
	// mean and spread are the running mean and mean deviation of the logarithm of a box's area.
	mean, spread, count float64
}

func (s *shapeScore) score(m *rfs.Measurement) float64 {
	usual := 1 - groupDoubt*numeric.Power(m.Holds, 6)
	if s.count > 0 {
		deviations := (math.Log(geom.Area(m.Box)) - s.mean) / (s.spread + leastSpread)
		usual /= 1 + numeric.Power(deviations/oddDeviations, 4)
	}
	return oddScore + (usualScore-oddScore)*usual
}

func (s *shapeScore) learn(measurements []rfs.Measurement) {
	const memory = 1000
	for j := range measurements {
		size := math.Log(geom.Area(measurements[j].Box))
		s.count = min(s.count+1, memory)
		s.mean += (size - s.mean) / s.count
		s.spread += (math.Abs(size-s.mean) - s.spread) / s.count
	}
}
