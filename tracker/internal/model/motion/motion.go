// Package motion holds the models of how boxes move and how detections scatter around them.
package motion

import "github.com/rfstrack/rfstrack/tracker/internal/rfs"

// Model is a motion model. Axis 0 of its state must be the centre's x.
type Model interface {
	rfs.Motion
	// Measure sets the value, noise and inverse clutter intensity of m, from its box and confidence.
	Measure(m *rfs.Measurement)
	// Begin returns the state of a track that starts at m.
	Begin(m *rfs.Measurement) rfs.Component
	// Smooth is the Rauch–Tung–Striebel step. c is a filtered state, predicted is c one
	// time step later, and next is the smoothed state at that time.
	Smooth(c, predicted, next *rfs.Component, seconds float64)
	// Learn is told that the predicted c was most likely detected as m.
	Learn(c *rfs.Component, m *rfs.Measurement)
	// Shrinking reports whether c's height is falling.
	Shrinking(c *rfs.Component) bool
}
