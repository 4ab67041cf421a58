package rfs

import (
	"iter"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// Measurement is a detection as the models see it.
type Measurement struct {
	// Box is turned about its centre by Angle. That of a point is a square of the learnt size.
	Box       geom.Box
	Angle     float64
	Class     int
	Embedding *embedding.Vector
	// Vote is its own class and score, where tracks may cross classes. Class is then 0.
	Vote Vote
	// Hash tells it from every other measurement of the video.
	Hash uint64
	// Detection is its place among the frame's detections as they were given, from 1, and Index that among its measurements, from 0.
	Detection, Index int32

	// Score is on 0 to 1, and Confidence is the probability that it shows an object.
	// Quality is the confidence, but never far below the score.
	Score, Confidence, Quality float64
	// Overlap is the greatest intersection over union with a detection of higher score.
	Overlap float64
	// Covered is the greatest share of it that a likely detection in front covers.
	Covered float64
	// Touching is the greatest share of it that any other detection overlaps, times that one's score.
	Touching float64
	// Holds is the greatest share of another detection that lies within it, and Inside the greatest share of it within one of higher score.
	Holds, Inside float64
	// Crowding is how dense false detections and new objects are around it, per area of its box.
	Crowding float64
	// Clipped is −1 or 1 if its low or high end, in x and in y, lies on the image's border.
	Clipped [2]int8
	// Surplus is set if the models need not learn from it, as its frame has enough others.
	Surplus bool
	// Flow is the way that the points around it have just gone together, beyond their own motion and the camera's.
	Flow [2]float32

	// Value and Noise are the observed state and its variance. Value[0] and Value[1] are the centre's x and y.
	// Unit is the length in which each axis's noise is stated, where the shape has one.
	Value, Noise, Unit [Axes]float64
	// InverseClutter is the inverse of the clutter intensity here.
	InverseClutter float64
	// MaxAppearance is the most that appearance can multiply its likelihood by.
	MaxAppearance float64
}

// Shared returns the area that two measurements share.
func (m *Measurement) Shared(other *Measurement) float64 {
	return geom.OrientedIntersection(m.Box, m.Angle, other.Box, other.Angle)
}

// Measurements are those of one frame, ordered by the centre's x.
type Measurements struct {
	All []Measurement
	// Centres has the centre's x of each as its key.
	Centres []order.Keyed
	// Bounds has the upright box around each.
	Bounds []geom.Box
}

// Bound sets the bounds from the boxes.
func (ms *Measurements) Bound() {
	ms.Bounds = buffer.Resized(ms.Bounds, len(ms.All))
	for j := range ms.Bounds {
		m := &ms.All[j]
		if ms.Bounds[j] = m.Box; m.Angle != 0 {
			ms.Bounds[j] = geom.Bounds(m.Box, m.Angle)
		}
	}
}

// Overlapping yields each pair of measurements whose bounds overlap, the one of higher score first.
func (ms Measurements) Overlapping() iter.Seq2[*Measurement, *Measurement] {
	return func(yield func(stronger, weaker *Measurement) bool) {
		all, bounds, widest := ms.All, ms.Bounds[:len(ms.All)], 0.0
		for i := range all {
			widest = max(widest, bounds[i].Width)
		}
		for i := range all {
			own := &bounds[i]
			left, right, top, bottom := own.Left, own.Left+own.Width, own.Top, own.Top+own.Height
			for j := i + 1; j < len(all) && ms.Centres[j].Key < right+widest/2; j++ {
				a, b, other := &all[i], &all[j], &bounds[j]
				if branchless.OneIf(other.Left < right)&branchless.OneIf(left < other.Left+other.Width)&
					branchless.OneIf(other.Top < bottom)&branchless.OneIf(top < other.Top+other.Height) == 0 {
					continue
				}
				if a.Score < b.Score {
					a, b = b, a
				}
				if !yield(a, b) {
					return
				}
			}
		}
	}
}

// Observation is a measurement in a component's history: the one with this index in this frame.
type Observation struct {
	Previous *Observation
	Frame    int
	Index    int32
}

// After returns m as the observation that follows previous.
func (m *Measurement) After(previous *Observation, frame int) *Observation {
	return &Observation{previous, frame, m.Index}
}

// Forget drops what comes before the first observation that is older than a frame.
func (o *Observation) Forget(frame int) {
	for o != nil && o.Frame >= frame {
		o = o.Previous
	}
	if o != nil {
		o.Previous = nil
	}
}
