package motion

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Speeds are in sizes per second, where a size is the root of a box's area.
const (
	// birthSpeed is the deviation of a new object's speed in each direction, and counts as birthSpeedTrust samples.
	birthSpeed      = 1.5
	birthSpeedTrust = 2.5
	// A sample neighbourReach sizes away counts a quarter. The whole image together counts as neighbourTrust.
	neighbourReach = 1.5
	neighbourTrust = 0.5
	// The samples' variance is multiplied by speedMargin, and the square of minBirthSpeed added.
	speedMargin   = 2.0
	minBirthSpeed = 0.15
)

// speedField remembers how fast recent tracks moved and where, so that a birth can start like its neighbours.
type speedField struct {
	samples [64]speedSample
	count   int
}

// speedSample has its velocity and that velocity's variance in sizes per second.
type speedSample struct {
	x, y, size         float64
	velocity, variance [directions]float64
}

func (f *speedField) add(b geom.Box, c *rfs.Component) {
	s := &f.samples[f.count%len(f.samples)]
	f.count++
	s.x, s.y = rfs.Centre(b)
	s.size = math.Sqrt(geom.Area(b))
	for d := range directions {
		s.velocity[d], s.variance[d] = c.Axes[d].Rate/s.size, c.Axes[d].Var.Rate/(s.size*s.size)
	}
}

// near returns the mean and the variance of the velocity of an object that appears at b.
func (f *speedField) near(b geom.Box) (mean, variance [directions]float64) {
	x, y := rfs.Centre(b)
	size, samples := math.Sqrt(geom.Area(b)), f.samples[:min(f.count, len(f.samples))]
	var all, squares [directions]float64
	total := neighbourTrust
	for i := range samples {
		s := &samples[i]
		distance := (numeric.Square(s.x-x) + numeric.Square(s.y-y) + 4*numeric.Square(s.size-size)) / (neighbourReach * neighbourReach * size * s.size)
		weight := 1 / numeric.Square(1+distance)
		total += weight
		for d := range directions {
			square := numeric.Square(s.velocity[d]) + s.variance[d]
			all[d], mean[d], squares[d] = all[d]+square, mean[d]+weight*s.velocity[d], squares[d]+weight*square
		}
	}
	for d := range directions {
		anywhere := (all[d] + birthSpeedTrust*birthSpeed*birthSpeed) / (float64(len(samples)) + birthSpeedTrust)
		mean[d] /= total
		variance[d] = speedMargin*((squares[d]+neighbourTrust*anywhere)/total-mean[d]*mean[d]) + minBirthSpeed*minBirthSpeed
		mean[d], variance[d] = mean[d]*size, variance[d]*size*size
	}
	return mean, variance
}
