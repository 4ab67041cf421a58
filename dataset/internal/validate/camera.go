package validate

import (
	"errors"
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/tracker"
)

// maxZoom bounds the change of area between two frames; real cameras stay near 1.
const maxZoom = 100

// Camera is the motion into each frame, counted from 1.
type Camera struct {
	// Kind names the format for the user.
	Kind   string
	Motion map[int]tracker.Affine
	// RestIsStill makes a frame that is not listed the identity, and not unknown.
	RestIsStill bool
}

// Into returns the motion into a frame, and whether it is known.
func (c *Camera) Into(frame int) (tracker.Affine, bool) {
	if motion, ok := c.Motion[frame]; ok {
		return motion, true
	}
	return tracker.Affine{1, 0, 0, 0, 1, 0}, c.RestIsStill
}

// Add checks and records the motion into a frame.
func (c *Camera) Add(frame int, m tracker.Affine) error {
	if _, seen := c.Motion[frame]; seen {
		return errors.New("this frame has a motion already; remove one of the two")
	}
	if err := Motion(m); err != nil {
		return err
	}
	c.Motion[frame] = m
	return nil
}

// Motion refuses a matrix that no camera could give between two frames.
func Motion(m tracker.Affine) error {
	zoom, largest := m[0]*m[4]-m[1]*m[3], max(math.Abs(m[0]), math.Abs(m[1]), math.Abs(m[3]), math.Abs(m[4]))
	if !(zoom >= 1.0/maxZoom && zoom <= maxZoom && largest <= maxZoom && max(math.Abs(m[2]), math.Abs(m[5])) <= input.MaxCoordinate) {
		return fmt.Errorf("%v is no motion of a camera; expected a11 a12 tx a21 a22 ty, near 1 0 tx 0 1 ty", m)
	}
	return nil
}
