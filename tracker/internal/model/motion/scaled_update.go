package motion

import (
	"cmp"
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// In each step an object either moves steadily or jumps: it bounces, turns, or the video drops frames.
const (
	// These are the probabilities of a jump for a track in view (the least; more is learnt), a hidden one and a new one.
	jumpChance       = 0.00015
	hiddenJumpChance = 0.00045
	birthJumpChance  = 0.15
	// A jump's deviation has a part in sizes that grows with the time unseen, and a part in proportion to the way travelled.
	jumpSize      = 0.5
	jumpPerSecond = 0.4
	jumpSpeed     = 2.0
	// jumpResize is the relative change of size that goes with a jump of one size.
	jumpResize = 0.1
	// jumpLasts is the share of a jump that is taken for a change of speed.
	jumpLasts = 0.12

	// sideShare times a squared change of size adds to the centre's variance, since often just one side has moved.
	sideShare = 0.1
	// clippedResize is the deviation of a size that the image's border cuts, in jumps.
	clippedResize = 0.06
	// lostDeviation is the deviation of a hidden track's place that halves its likelihoods. Far beyond it, any new object would fit.
	lostDeviation = 2.5
	// scoreChange is the change of score between two frames that halves a likelihood.
	scoreChange = 0.2
)

// innovation compares a measurement with a prediction, by axis.
type innovation struct {
	value, variance [4]float64
	// anchor is the point of the box whose place the first two axes compare, in sizes from the centre.
	anchor [directions]float64
	// clipped is the variance that the image's border adds to each size.
	clipped [directions]float64
	// steady and jump are the measurement's densities under the two modes of motion, times their probabilities.
	steady, jump float64
}

func (s *scaled) jumpChance(c *rfs.Component) float64 {
	switch {
	case c.Motion.Matches == 0:
		return birthJumpChance
	case c.Misses > 0:
		return hiddenJumpChance
	}
	return s.noise.jumpChance
}

// jumpVariance is that of a jump over the box's area, from the squared speed in sizes and the time since the last detection.
func jumpVariance(squaredSpeed, unseen float64) float64 {
	span := min(unseen, 1)
	return numeric.Square(jumpSize+jumpPerSecond*span) + numeric.Square(jumpSpeed*span)*squaredSpeed
}

// compare fills e. In steady motion each axis has a Student density. After a jump, the
// centre has a wide one with 2 degrees of freedom in the plane, so that even a far detection can be taken.
func (s *scaled) compare(c *rfs.Component, m *rfs.Measurement, e *innovation) {
	var sizes [directions]float64
	sizes[0], sizes[1] = sizesOf(c)
	relativeJump := float64(c.Motion.Jump)
	jump := relativeJump * sizes[0] * sizes[1]
	const perDegree = 1.0 / degrees
	misfit, determinant := 1.0, 1.0
	distance, sizeMisfit, sizeDeterminant, jumpDeterminant := 0.0, 1.0, 1.0, 1.0
	for d := range directions {
		size := directions + d
		resize, sizeVariance := m.Value[size]-c.Axes[size].Value, c.Axes[size].Var.Value+m.Noise[size]
		e.anchor[d], e.clipped[d] = s.noise.anchor[d], 0
		oneSided := sideShare * resize * resize
		if side := cmp.Or(m.Clipped[d], c.Motion.Clipped[d]); side != 0 {
			// The border hides one side of the object, so only the other shows how it moves.
			e.anchor[d], oneSided = -float64(side)/2, 0
			e.clipped[d] = numeric.Square(clippedResize)*jump + (numeric.Square(c.Axes[d].Rate)+c.Axes[d].Var.Rate)*numeric.Square(float64(c.Motion.Unseen))
			sizeVariance += e.clipped[d]
		}
		shift, variance := m.Value[d]-c.Axes[d].Value+e.anchor[d]*resize, c.Axes[d].Var.Value+m.Noise[d]+oneSided
		e.value[d], e.variance[d], e.value[size], e.variance[size] = shift, variance, resize, sizeVariance

		misfit *= (variance + shift*shift*perDegree) * (sizeVariance + resize*resize*perDegree)
		determinant *= variance * sizeVariance
		variance += jump
		sizeVariance += jumpResize * jumpResize * relativeJump * sizes[d] * sizes[d]
		if e.clipped[d] > 0 {
			sizeVariance += jump
		}
		distance, jumpDeterminant = distance+shift*shift/variance, jumpDeterminant*variance
		sizeMisfit, sizeDeterminant = sizeMisfit*(sizeVariance+resize*resize*perDegree), sizeDeterminant*sizeVariance
	}
	chance, fit, sizeFit := s.jumpChance(c), determinant/misfit, sizeDeterminant/sizeMisfit
	e.steady = (1 - chance) * fit * fit * fit / math.Sqrt(determinant) // The power is (degrees + 1) / 2.
	e.jump = chance * sizeFit * sizeFit * sizeFit / (math.Sqrt(sizeDeterminant*jumpDeterminant) * numeric.Square(1+distance/2))
}

// jumped returns the probability of a jump, given the measurement.
func (e *innovation) jumped() float64 {
	if e.jump == 0 {
		return 0
	}
	return e.jump / (e.steady + e.jump)
}

func (s *scaled) Window(c *rfs.Component, w *rfs.Window) {
	const deviations = 3.5
	jumpDeviations := 8.0
	if c.Motion.Matches == 0 {
		jumpDeviations = 24 // A ball may fly many times its size in a frame, and nothing has shown its speed yet.
	}
	x, y := &c.Axes[centreX], &c.Axes[centreY]
	width, height := sizesOf(c)
	jump := float64(c.Motion.Jump) * width * height
	deviationX, deviationY, sizeDeviations := math.Sqrt(x.Var.Value), math.Sqrt(y.Var.Value), math.Sqrt(c.Axes[boxWidth].Var.Value*c.Axes[boxHeight].Var.Value)
	nearX, nearY, beyond := width/2+deviations*deviationX, height/2+deviations*deviationY, jumpDeviations*math.Sqrt(jump)
	w.Near, w.Far = rfs.Around(x.Value, y.Value, nearX, nearY), rfs.Around(x.Value, y.Value, nearX+beyond, nearY+beyond)
	w.Peak, w.FarPeak = 1/(deviationX*deviationY*sizeDeviations), s.jumpChance(c)/(jump*sizeDeviations)
}

// Likelihood is up to a constant that inverseClutter absorbs.
func (s *scaled) Likelihood(c *rfs.Component, m *rfs.Measurement) (density float64, inGate bool) {
	var e innovation
	s.compare(c, m, &e)
	density = e.steady + e.jump
	if c.Misses == 0 {
		density /= 1 + numeric.Square((m.Score-float64(c.Motion.Score))*(1/scoreChange))
	} else {
		lost := (c.Axes[centreX].Var.Value + c.Axes[centreY].Var.Value) / (lostDeviation * lostDeviation * geom.Area(m.Box))
		density /= 1 + lost*lost
	}
	return density, true
}

func (s *scaled) Widen(c *rfs.Component, m *rfs.Measurement) {
	var e innovation
	s.compare(c, m, &e)
	widen(c, &e)
}

// widen takes a jump to have been as great as it looks, and a part of it to have been a change of speed.
func widen(c *rfs.Component, e *innovation) {
	jumped, lasts := e.jumped(), jumpLasts
	if c.Motion.Matches == 0 {
		lasts = 1 // A new track's speed was only a guess.
	}
	var perSecond float64
	if c.Motion.Unseen > 0 {
		perSecond = 1 / max(float64(c.Motion.Unseen), 1e-6)
	}
	for d := range directions {
		centre, jump := &c.Axes[d].Var, jumped*numeric.Square(e.value[d])
		centre.Value += jump
		centre.Cross += lasts * jump * perSecond
		centre.Rate += lasts * jump * perSecond * perSecond
		c.Axes[directions+d].Var.Value += e.clipped[d] + jumped*numeric.Square(e.value[directions+d])
	}
}

func (s *scaled) Update(c *rfs.Component, m *rfs.Measurement) {
	var e innovation
	s.compare(c, m, &e)
	widen(c, &e)
	memory := &c.Motion
	for d := range directions {
		centre, size := &c.Axes[d], &c.Axes[directions+d]
		before := size.Value
		size.Update(m.Value[directions+d], m.Noise[directions+d])
		centre.Update(centre.Value+e.value[d], m.Noise[d])
		centre.Value -= e.anchor[d] * (size.Value - before)
	}
	if s.learning && c.Misses == 0 {
		remember(memory, &e)
	}
	memory.Score = float32(m.Score)
	memory.Matches, memory.Unseen, memory.Clipped = memory.Matches+1, 0, m.Clipped
}

func (s *scaled) Learn(c *rfs.Component, m *rfs.Measurement) {
	if !s.learning || c.Misses > 0 {
		return
	}
	if c.Motion.Matches >= 2 && !m.Surplus { // Before that, the innovation shows the unknown speed and not the noise.
		var e innovation
		s.compare(c, m, &e)
		s.noise.learn(&c.Motion, &e)
	}
	// Only the matches numbered 1, 2, 4, 8, … give a speed, so that a long track does not outweigh many short ones.
	if n := c.Motion.Matches + 1; n&(n-1) == 0 {
		updated := *c
		s.Update(&updated, m)
		s.speeds.add(m.Box, &updated)
	}
}
