// Package motion holds the models of how boxes move and how detections scatter around them.
package motion

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Model is a motion model. Axes 0 and 1 of its state must be the centre's x and y.
type Model interface {
	rfs.Motion
	// Measure sets the value, noise and inverse clutter intensity of m, from its box and confidence.
	Measure(m *rfs.Measurement)
	// Begin returns the state of a track that starts at m.
	Begin(m *rfs.Measurement) rfs.Component
	// Smooth is the Rauch–Tung–Striebel step. c is a filtered state, predicted is c one
	// time step later, and next is the smoothed state at that time.
	Smooth(c, predicted, next *rfs.Component, seconds float64)
	// Widen adds to the predicted c the variance that Update would add before it conditions c on m.
	Widen(c *rfs.Component, m *rfs.Measurement)
	// Agreement is 1 if two states have the same velocity, and falls to 0 as they differ.
	Agreement(a, b *rfs.Component) float64
	// Placed reports whether c's place is known well enough for its box to be reported without a detection.
	Placed(c *rfs.Component) bool
	// Learn is told that the predicted c was most likely detected as m.
	Learn(c *rfs.Component, m *rfs.Measurement)
	// Learnt returns the usual speed of objects in box sizes a second, and the error of a sure
	// detection's centre as a share of its size. Each is 0 if the model has not learnt it.
	Learnt() (speed, precision float64)
	// Shrinking reports whether c's height is falling.
	Shrinking(c *rfs.Component) bool
}

// degrees of freedom of the Student distributions in this package.
const degrees = 5

// rateAgreement is the Student density of the difference of two rates, over its peak.
func rateAgreement(a, b *kalman.Axis) float64 {
	return math.Pow(1+numeric.Square(a.Rate-b.Rate)/(a.Var.Rate+b.Var.Rate)/degrees, -(degrees+1)/2)
}
