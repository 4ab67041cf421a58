package rfs

import (
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
)

// absent stands where an index has nothing to point to.
const absent = -1

// Component is one Gaussian of a track, with the detections that led to it.
type Component struct {
	// Axes is the state. The motion model gives them their meaning, but axis 0 is always the centre's x.
	Axes   [4]kalman.Axis
	Weight float64
	// history is a hash of the latest detections. Components with equal histories are merged.
	history uint64
	// Misses counts the frames since its latest detection.
	Misses int
	// Quality is a running mean of its detections' quality.
	Quality float64
	// Ahead says by axis whether the latest detection lay beyond the prediction.
	Ahead [4]bool
	// Observations is the latest of its detections, if the settings keep them.
	Observations *Observation
}

// Track is a label's Bernoulli density under one association history.
// In GLMB its mixture has one component; in LMB a label has one track.
type Track struct {
	Label *Label
	// Existence is conditional on a hypothesis that holds the track,
	// and Weight is the sum of the weights of those hypotheses.
	Existence, Weight float64
	Mixture           Span // Heaviest first.
	Embedding         *embedding.Vector
	// Pending marks a birth whose density already is that of the next frame.
	Pending bool
}

// Hypothesis is a set of tracks with distinct labels.
type Hypothesis struct {
	Weight  float64
	Members Span
}

// Group is a GLMB of its own. Its hypotheses come heaviest first, and the tracks of a label lie together.
type Group struct{ Tracks, Hypotheses Span }

// Density is the multi-object density: a product of independent groups.
// All parts lie in flat slices that are reused from frame to frame.
type Density struct {
	Groups     []Group
	Hypotheses []Hypothesis
	Members    []int32
	Tracks     []Track
	Components []Component
}

// Span is a range of indices into a flat slice.
type Span struct{ Start, End int32 }

// Within returns the part of all that s spans.
func Within[T any](all []T, s Span) []T { return all[s.Start:s.End] }

// Since returns the span from start to the end of all.
func Since[T any](all []T, start int) Span { return Span{int32(start), int32(len(all))} }

func (d *Density) reset() {
	*d = Density{d.Groups[:0], d.Hypotheses[:0], d.Members[:0], d.Tracks[:0], d.Components[:0]}
}

// Lead returns the heaviest component of track i.
func (d *Density) Lead(i int32) *Component { return &d.Components[d.Tracks[i].Mixture.Start] }

// addAlone adds t as a group of its own.
func (d *Density) addAlone(t Track) {
	t.Weight = 1
	d.Members = append(d.Members, int32(len(d.Tracks)))
	d.Tracks = append(d.Tracks, t)
	d.Hypotheses = append(d.Hypotheses, Hypothesis{Weight: 1, Members: Since(d.Members, len(d.Members)-1)})
	d.Groups = append(d.Groups, Group{Since(d.Tracks, len(d.Tracks)-1), Since(d.Hypotheses, len(d.Hypotheses)-1)})
}
