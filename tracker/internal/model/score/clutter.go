package score

import "gonum.org/v1/gonum/floats"

// Clutter implements Model.
func (*Plain) Clutter() float64 { return 0 }

// Clutter implements Model.
func (c *Calibrated) Clutter() float64 {
	if all := floats.Sum(c.detections[:]); all > 0 {
		return max(0, 1-floats.Sum(c.tracked[:])/all)
	}
	return 0
}
