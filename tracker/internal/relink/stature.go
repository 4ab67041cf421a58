package relink

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// A stature is the logarithm of a box's height, less what the others of its frame and the perspective lead one to expect
// at its bottom edge. Its unit is the usual deviation in the window. It outlasts zooms, and moves that all make together.
const (
	// statureVariance is that between objects. One second of detections measures a stature with the variance statureNoise.
	statureVariance, statureNoise = 0.15, 0.5
	// statureSeconds is how long a stature is remembered, and perspectiveSeconds the perspective.
	statureSeconds, perspectiveSeconds = 15.0, 2.0
	// statureFactor multiplies the evidence, which then adds about statureEvidence to a link at most.
	statureFactor, statureEvidence = 1.5, 2.0
)

// measureStatures fits a line through each frame's heights, by iteratively reweighted least squares. Its slope changes slowly.
func (w *Window) measureStatures() {
	const passes, every = 3, 17
	trust := func(n *node) float64 {
		const cutOff = 0.1 // The border may hide a part of the box.
		return n.score * n.score * [2]float64{1, cutOff}[branchless.OneIf(n.atEdge)]
	}
	for i := range w.nodes {
		w.nodes[i].statureWeight = trust(&w.nodes[i])
	}
	w.scratch, w.moments = buffer.Resized(w.scratch, len(w.nodes)), buffer.Resized(w.moments, len(w.steps))
	depths, moments, deviations := w.scratch, w.moments, make([]float64, 0, 1+len(w.nodes)/every)
	for range passes {
		for k, s := range w.steps {
			moments[k] = centre(rfs.Within(w.nodes, s.nodes), rfs.Within(depths, s.nodes))
		}
		kept := math.Exp(-w.period / perspectiveSeconds)
		for k := 1; k < len(moments); k++ {
			moments[k] = [2]float64{moments[k][0] + kept*moments[k-1][0], moments[k][1] + kept*moments[k-1][1]}
		}
		for k := len(moments) - 2; k >= 0; k-- {
			moments[k] = [2]float64{moments[k][0] + kept*moments[k+1][0], moments[k][1] + kept*moments[k+1][1]}
		}
		const tiny, perMedian = 1e-4, 1.5
		deviations = deviations[:0]
		for i := range w.nodes {
			n := &w.nodes[i]
			if n.stature -= depths[i] * moments[n.step][0] / (moments[n.step][1] + tiny*tiny); i%every == 0 {
				deviations = append(deviations, math.Abs(n.stature))
			}
		}
		slices.Sort(deviations)
		deviation := perMedian*deviations[len(deviations)/2] + tiny
		for i := range w.nodes {
			n := &w.nodes[i]
			n.stature /= deviation
			n.statureWeight = trust(n) / (1 + n.stature*n.stature/2)
		}
	}
}

// centre sets one frame's statures and depths to the departures of the heights and bottom edges from their means.
// It returns the weighted sums of depth times stature, and of depth squared.
func centre(nodes []node, depths []float64) (moments [2]float64) {
	total, bottom, height, logHeight := math.SmallestNonzeroFloat64, 0.0, 0.0, 0.0
	for i := range nodes {
		n := &nodes[i]
		total, bottom = total+n.statureWeight, bottom+n.statureWeight*(n.box.Top+n.box.Height)
		height, logHeight = height+n.statureWeight*n.box.Height, logHeight+n.statureWeight*n.value[axisHeight]
	}
	for i := range nodes {
		n := &nodes[i]
		n.stature, depths[i] = n.value[axisHeight]-logHeight/total, (n.box.Top+n.box.Height-bottom/total)/max(height/total, rfs.MinSize)
		moments[0] += n.statureWeight * depths[i] * n.stature
		moments[1] += n.statureWeight * depths[i] * depths[i]
	}
	return moments
}

// statures is what a trajectory's detections say of its stature, in information form.
type statures struct{ sum, precision float64 }

// sameStature returns the logarithm of the likelihood ratio that a and b have one stature, and not two.
func sameStature(a, b statures) float64 {
	prior := 1 / statureVariance
	first, second, both := prior+a.precision, prior+b.precision, prior+a.precision+b.precision
	return (numeric.Square(a.sum+b.sum)/both - a.sum*a.sum/first - b.sum*b.sum/second + fastLog(first*second/(prior*both))) / 2
}
