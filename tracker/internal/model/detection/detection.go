// Package detection holds the models of the probability that an existing object is detected.
package detection

import "math"

// Constant is a fixed probability.
type Constant float64

// Probability implements rfs.Detection.
func (c Constant) Probability(float64, float64, int) float64 { return float64(c) }

// Occlusion falls from Clear to Covered with the covered share. Each miss halves it,
// down to Hidden, since what hid an object tends to last.
type Occlusion struct{ Clear, Covered, Hidden float64 }

// Probability implements rfs.Detection.
func (o *Occlusion) Probability(_, covered float64, misses int) float64 {
	p := o.Clear + (o.Covered-o.Clear)*covered
	return max(math.Ldexp(p, -misses), min(p, o.Hidden))
}
