package rfs

import (
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// Measurement is a detection as the models see it.
type Measurement struct {
	Box       geom.Box
	Class     int
	Embedding *embedding.Vector
	// Hash tells it from every other measurement of the video.
	Hash uint64

	// Score is on 0 to 1, and Confidence is the probability that it shows an object.
	// Quality is the confidence, but never far below the score.
	Score, Confidence, Quality float64
	// Overlap is the greatest intersection over union with a detection of higher score.
	Overlap float64
	// Covered is the greatest share of it that a likely detection in front covers.
	Covered float64

	// Value and Noise are the observed state and its variance. Value[0] is the centre's x.
	Value, Noise [4]float64
	// InverseClutter is the inverse of the clutter intensity here.
	InverseClutter float64
	// MaxAppearance is the most that appearance can multiply its likelihood by.
	MaxAppearance float64
}

// Measurements are those of one frame, ordered by the centre's x.
type Measurements struct {
	All []Measurement
	// Centres has the centre's x of each as its key.
	Centres []order.Keyed
}

// Observation is a detection in a component's history.
type Observation struct {
	Previous     *Observation
	Frame, Class int
	Box          geom.Box
	Confidence   float64
	Hash         uint64
}

// After returns m as the observation that follows previous.
func (m *Measurement) After(previous *Observation, frame int) *Observation {
	return &Observation{previous, frame, m.Class, m.Box, m.Confidence, m.Hash}
}

// Centre returns the centre of b.
func Centre(b geom.Box) (x, y float64) { return b.Left + b.Width/2, b.Top + b.Height/2 }
