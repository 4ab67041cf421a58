// Package detection holds the models of the probability that an existing object is detected.
package detection

import "github.com/rfstrack/rfstrack/tracker/internal/rfs"

// Model is a detection model.
type Model interface {
	rfs.Detection
	// Learn is told how likely it is that a track was detected which was seen in the last frame and which nothing covers.
	Learn(detected float64)
}

// Constant is a fixed probability.
type Constant float64

// Probability implements Model.
func (c Constant) Probability(*rfs.Context, float64, float64, *rfs.Component) float64 {
	return float64(c)
}

// Learn implements Model.
func (Constant) Learn(float64) {}
