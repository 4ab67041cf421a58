package offline

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// A trajectory's ends are cut off while their detections' confidence is under leastEnd on the whole.
	leastEnd = 0.4
	// It is dropped if the mean of what remains is under leastMean.
	leastMean = 0.7
)

// confident returns the part of a trajectory from where its detections begin to be confident on the whole, to where they cease to be.
// That may be nothing.
func confident(observations []*rfs.Observation) []*rfs.Observation {
	// This is the run with the greatest sum, by Kadane's algorithm.
	var sum, greatest float64
	var start, from, to int
	for i, s := range observations {
		if sum <= 0 {
			sum, start = 0, i
		}
		if sum += max(s.Confidence, float64(s.Score)) - leastEnd; sum > greatest {
			greatest, from, to = sum, start, i+1
		}
	}
	if greatest < (leastMean-leastEnd)*float64(to-from) {
		return nil
	}
	return observations[from:to]
}

// flewBy reports whether a trajectory, however brief, has enough detections along a way of many sizes to be an object.
func flewBy(observations []*rfs.Observation) bool {
	const leastDetections, leastSizes = 4, 10
	first, last := observations[0].Box, observations[len(observations)-1].Box
	return len(observations) >= leastDetections && math.Hypot(last.Left-first.Left, last.Top-first.Top) > leastSizes*math.Sqrt(geom.Area(first))
}
