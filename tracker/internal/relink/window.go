// Package relink decides which detection follows which, from all that comes before and after.
//
// It takes the filter's trajectories in a window of the video, and fits a model of motion to them that looks past
// single frames. It then sweeps through the window forwards and backwards. At each detection it asks whether two
// trajectories would be likelier with their futures exchanged, or one cut in two, or two joined.
// The exchanges that lose narrowly are left to package identity.
package relink

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// The sides of a detection in time.
const (
	Earlier = iota
	Later
)

// A link is the index of a node in the window, or one of these. A link from before the window stays as it is.
const (
	None    = -1
	Outside = -2
)

// Detection is one box of a trajectory.
type Detection struct {
	Box               geom.Box
	Angle             float64
	Confidence, Score float64
	// Flow is the way that the points around it have gone together since the frame before.
	Flow [2]float32
	// Kind is equal for the detections that may be linked.
	Kind int32
	// Sketch is nil without an embedding.
	Sketch *Sketch
	// Earlier is its link to the past.
	Earlier int32
	// Continues is whether it is the latest of an object that is still tracked at the window's end. What has
	// been seen of that may be brief, but is not taken for false detections.
	Continues bool
}

// The axes of a box: its centre's x, its bottom edge, and the logarithms of its width and height.
// An object stands on its bottom edge, which therefore tells who is in front and moves least when it bends.
// Other shapes have their centre's y in its place, and a point has only the first two.
const (
	axisX = iota
	axisBottom
	axisWidth
	axisHeight
	axes
)

// node is a detection, and what follows from it.
type node struct {
	box       geom.Box
	angle     float64
	score     float64
	kind      int32
	continues bool
	flow      [2]float32
	// ownSupport is how far its confidence exceeds evenConfidence.
	ownSupport float64
	// links are its present neighbours, and given is the earlier one that it came with.
	links [2]int32
	given int32
	step  int32
	time  float64
	// value is the box as the first frame's camera would have seen it, and size the root of its area there.
	value [axes]float64
	size  float64
	// mixing says how much of other objects may be in the box.
	mixing float64
	atEdge bool
	// exposure is 1 for a box that no other touches, and falls to 0 as they overlap it.
	exposure float64
	// height is its relative height, and heightWeight how much that counts.
	height, heightWeight float64

	// summary describes its trajectory up to and including it, in the direction of the latest sweep that passed it.
	summary
	// jumped is whether the summary of the place, and that of the size, had to begin anew at this node.
	jumped [2]bool
	// gain is that of its link in the direction of the present sweep, or NaN until it is needed.
	gain float64
	// pastGain is that of its link to the past, once the contests are known.
	pastGain float32
}

// step is a frame that the detector saw.
type step struct {
	time  float64
	nodes rfs.Span
	// moments are those of its nodes' heights, see centre, plus the faded ones of the steps before.
	moments [2]float64
}

type clock struct {
	// time is that of the latest frame, and back undoes the camera's motion since the first.
	time float64
	back rfs.Affine
}

// Window is a part of a video. Reset it, add each frame followed by its detections, and then ask. Frames that are
// final come first, followed by Close. To go on with the same models, Reopen it and add the frames since then again.
type Window struct {
	// Shape is that of the detections. A point comes as a square of one size.
	Shape geom.Shape
	p     Parameters
	image geom.Box
	steps []step
	nodes []node
	clock
	// closed is the window's extent at Close. The links among those nodes are final.
	closed struct {
		clock
		steps, nodes int
	}
	// ends are the last closed nodes of the recent trajectories, among the first searched nodes.
	ends     []int32
	searched int

	// settled is the number of closed steps whose summaries are made.
	settled int
	// fitted is whether there are models, learnt whether the rest describes these nodes, and weighed whether their contests are known.
	fitted, learnt, weighed bool
	contests                []Contest
	// period is the mean time between steps.
	period     float64
	motion     motionModel
	prior      prior
	appearance appearance
	// byX has the nodes of each step, ordered by their bands and their x.
	byX   []order.Keyed
	bands bands
	// scratch has a value for each node, and moments two for each step. They are reused, since garbage would double the memory that a long video takes.
	scratch []float64
	moments [][2]float64
	// heightUnit is the usual deviation of the heights.
	heightUnit float64
}

// Reset empties w, and makes room for so many detections. The image may be empty if its size is unknown.
func (w *Window) Reset(p *Parameters, image geom.Box, detections int) {
	w.appearance.sketches = w.appearance.sketches[:0]
	w.image, w.steps, w.nodes, w.time, w.back = image, w.steps[:0], buffer.Resized(w.nodes, detections)[:0], 0, rfs.Identity()
	if w.p, w.learnt, w.weighed = *p, false, false; w.Shape == geom.Point {
		w.p.suitPoints()
	}
	w.fitted, w.settled, w.ends, w.searched = false, 0, w.ends[:0], 0
	w.Close()
}

// Close makes the links among the nodes so far final.
func (w *Window) Close() {
	w.closed.clock, w.closed.steps, w.closed.nodes = w.clock, len(w.steps), len(w.nodes)
}

// Reopen removes the frames that were added since Close.
func (w *Window) Reopen() {
	for i := w.closed.nodes; i < len(w.nodes); i++ {
		if before := w.nodes[i].links[Earlier]; before >= 0 {
			w.nodes[before].links[Later] = None
		}
	}
	w.clock, w.steps, w.nodes, w.learnt, w.weighed = w.closed.clock, w.steps[:w.closed.steps], w.nodes[:w.closed.nodes], false, false
	w.appearance.sketches = w.appearance.sketches[:min(len(w.appearance.sketches), len(w.nodes))]
}

// AddFrame begins a frame that comes so long after the one before. camera is the image's motion since then, or nil.
func (w *Window) AddFrame(seconds float64, camera *rfs.Affine, skipped bool) {
	const shortest, longest = 1e-6, 1e3
	w.time += numeric.Clamp(seconds, shortest, longest)
	if camera != nil {
		m, b := camera.Inverse(), w.back
		back := rfs.Affine{
			b[0]*m[0] + b[1]*m[3], b[0]*m[1] + b[1]*m[4], b[0]*m[2] + b[1]*m[5] + b[2],
			b[3]*m[0] + b[4]*m[3], b[3]*m[1] + b[4]*m[4], b[3]*m[2] + b[4]*m[5] + b[5],
		}
		const mostZoom = 1e6 // Beyond this, the place of a box would drown in rounding.
		if zoom := back.Zoom(); zoom > 1/mostZoom && zoom < mostZoom {
			w.back = back
		}
	}
	if !skipped {
		w.steps = append(w.steps, step{time: w.time, nodes: rfs.Since(w.nodes, len(w.nodes))})
	}
}

// Add adds a detection to the latest frame. Its node's index is the number of those before it.
func (w *Window) Add(d Detection) {
	b, m, zoom := d.Box, &w.back, w.back.Zoom()
	x, y := b.Left+b.Width/2, b.Top+b.Height
	if w.Shape != geom.Upright {
		y -= b.Height / 2
	}
	i := int32(len(w.nodes))
	w.nodes = slices.Grow(w.nodes, 1)[:i+1] // A node is too large to copy or clear. What is not set here is set before it is read.
	n := &w.nodes[i]
	n.box, n.score, n.ownSupport, n.kind = b, d.Score, max(0, max(d.Confidence, d.Score)-w.p.prior.evenConfidence), d.Kind
	n.links, n.given, n.step, n.time = [2]int32{d.Earlier, None}, d.Earlier, int32(len(w.steps)-1), w.time
	n.continues = d.Continues
	n.angle, n.flow, n.size = d.Angle, d.Flow, zoom*math.Sqrt(geom.Area(b))
	n.value = [axes]float64{m[0]*x + m[1]*y + m[2], m[3]*x + m[4]*y + m[5], numeric.FastLog(zoom * b.Width), numeric.FastLog(zoom * b.Height)}
	if d.Earlier >= 0 {
		w.nodes[d.Earlier].links[Later] = i
	}
	if d.Sketch != nil {
		w.appearance.sketches = append(buffer.Extended(w.appearance.sketches, int(i)), *d.Sketch)
	}
	w.steps[n.step].nodes.End++
}

// axes returns how many axes the shape has.
func (w *Window) axes() int {
	if w.Shape == geom.Point {
		return axisWidth
	}
	return axes
}

// Len returns the number of nodes.
func (w *Window) Len() int { return len(w.nodes) }

// Links returns a node's neighbours on both sides.
func (w *Window) Links(i int32) [2]int32 { return w.nodes[i].links }

// leastNodes is the number of detections under which a window teaches too little to question the filter.
const leastNodes = 20

// learn prepares the nodes for a sweep, by the trajectories as they came. It fits the models
// once after Reset. It reports whether there is enough to go by.
func (w *Window) learn() bool {
	if len(w.nodes) < leastNodes || len(w.steps) < 2 {
		return false
	}
	if w.learnt {
		return true
	}
	if w.learnt = true; !w.fitted {
		w.fit()
	} else {
		w.describe()
		w.measureHeights()
		w.prior.extendGaps(len(w.steps))
		w.appearance.extend(len(w.nodes))
		w.summarise(Later, w.closed.nodes, len(w.nodes))
	}
	w.summarise(Earlier, w.firstNode(w.settled), w.closed.nodes)
	w.settled = w.closed.steps
	return true
}

func (w *Window) fit() {
	w.period, w.fitted, w.settled = (w.steps[len(w.steps)-1].time-w.steps[0].time)/float64(len(w.steps)-1), true, 0
	w.layBands()
	w.describe()
	w.measureHeights()
	w.fitMotion()
	w.fitPrior()
	w.sampleAppearance()
	w.summarise(Later, 0, len(w.nodes))
	w.fitJumps()
	w.fitAppearance()
}

// firstNode returns the number of nodes before a step.
func (w *Window) firstNode(step int) int {
	if step == len(w.steps) {
		return len(w.nodes)
	}
	return int(w.steps[step].nodes.Start)
}

func (w *Window) isGiven(i, j int32) bool { return w.nodes[i].given == j || w.nodes[j].given == i }

// flowBetween returns how far the flow carries a point along an axis, from one node to another.
func flowBetween(from, to *node, axis int) float64 {
	if from.step < to.step {
		return float64(to.flow[axis])
	}
	return -float64(from.flow[axis])
}

func stepsBetween(a, b *node) int32 { return max(a.step-b.step, b.step-a.step) }

func secondsBetween(a, b *node) float64 { return math.Abs(a.time - b.time) }
