package motion

import (
	"math"
	"slices"
)

func (*pixels) Learnt() (speed, precision float64) { return 0, 0 }

func (s *scaled) Learnt() (speed, precision float64) {
	var speeds []float64
	for _, sample := range s.speeds.samples[:min(s.speeds.count, len(s.speeds.samples))] {
		speeds = append(speeds, math.Hypot(sample.velocity[0], sample.velocity[1]))
	}
	if slices.Sort(speeds); len(speeds) > 0 {
		speed = speeds[len(speeds)/2] * s.video.Pace()
	}
	if s.noise.matches > 0 {
		precision = scatter * math.Sqrt((s.noise.axes[centreX].measurement+s.noise.axes[centreY].measurement)/directions)
	}
	return speed, precision
}
