package relink

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// heightParameters describe relative heights. A relative height is the logarithm of a box's height, less what the frame's other boxes and
// the perspective predict at its bottom edge. Its unit is the usual deviation in the window. Zooms, and moves that all make together, leave it unchanged.
type heightParameters struct {
	// variance is that between objects. One second of detections measures a relative height with the variance noise.
	variance, noise float64
	// seconds is how long a relative height and the perspective are remembered.
	seconds float64
	// weight multiplies the evidence.
	weight float64
}

// measureHeights fits a line through the heights of each step that is not settled, by iteratively reweighted least squares. Its slope changes slowly.
func (w *Window) measureHeights() {
	const passes, every = 3, 17
	first := w.firstNode(w.settled)
	nodes := w.nodes[first:]
	if w.Shape != geom.Upright { // Nothing else stands on the ground.
		for i := range nodes {
			nodes[i].height, nodes[i].heightWeight = 0, 0
		}
		return
	}
	for i := range nodes {
		nodes[i].heightWeight = numeric.Square(nodes[i].score)
	}
	w.scratch = buffer.Resized(w.scratch, len(w.nodes))
	depths, deviations := w.scratch, make([]float64, 0, 1+len(nodes)/every)
	for range passes {
		const tiny, perMedian = 1e-4, 1.5
		moments := w.smoothMoments(depths)
		deviations = deviations[:0]
		for i := range nodes {
			n := &nodes[i]
			if n.height -= depths[first+i] * moments[n.step][0] / (moments[n.step][1] + tiny*tiny); i%every == 0 {
				deviations = append(deviations, math.Abs(n.height))
			}
		}
		if first == 0 { // Settled summaries fix the unit.
			slices.Sort(deviations)
			w.heightUnit = perMedian*deviations[len(deviations)/2] + tiny
		}
		for i := range nodes {
			n := &nodes[i]
			n.height /= w.heightUnit
			n.heightWeight = n.score * n.score / (1 + n.height*n.height/2)
		}
	}
}

// smoothMoments centres the steps that are not settled, and returns for each the sums of the moments around it.
func (w *Window) smoothMoments(depths []float64) [][2]float64 {
	w.moments = buffer.Resized(w.moments, len(w.steps))
	moments, kept := w.moments, math.Exp(-w.period/w.p.height.seconds)
	for k := w.settled; k < len(w.steps); k++ {
		s := &w.steps[k]
		if s.moments = centre(rfs.Within(w.nodes, s.nodes), rfs.Within(depths, s.nodes)); k > 0 {
			before := &w.steps[k-1].moments
			s.moments = [2]float64{s.moments[0] + kept*before[0], s.moments[1] + kept*before[1]}
		}
		moments[k] = s.moments
	}
	for k := len(moments) - 2; k >= w.settled; k-- {
		moments[k] = [2]float64{moments[k][0] + kept*moments[k+1][0], moments[k][1] + kept*moments[k+1][1]}
	}
	return moments
}

// centre sets one frame's relative heights and depths to the departures of the heights and bottom edges from their means.
// It returns the weighted sums of depth times height, and of depth squared.
func centre(nodes []node, depths []float64) (moments [2]float64) {
	total, bottom, height, logHeight := math.SmallestNonzeroFloat64, 0.0, 0.0, 0.0
	for i := range nodes {
		n := &nodes[i]
		total, bottom = total+n.heightWeight, bottom+n.heightWeight*(n.box.Top+n.box.Height)
		height, logHeight = height+n.heightWeight*n.box.Height, logHeight+n.heightWeight*n.value[axisHeight]
	}
	for i := range nodes {
		n := &nodes[i]
		n.height, depths[i] = n.value[axisHeight]-logHeight/total, (n.box.Top+n.box.Height-bottom/total)/max(height/total, rfs.MinSize)
		moments[0] += n.heightWeight * depths[i] * n.height
		moments[1] += n.heightWeight * depths[i] * depths[i]
	}
	return moments
}

// meanHeight is what a trajectory's detections say of its relative height, in information form.
type meanHeight struct{ sum, precision float64 }

// add returns h with a node's height added, a period later.
func (p *heightParameters) add(h meanHeight, n *node, period float64) meanHeight {
	kept, precision := p.seconds/(p.seconds+period), n.heightWeight*period/p.noise
	return meanHeight{kept*h.sum + precision*n.height, kept*h.precision + precision}
}

// evidence returns the weighted logarithm of the likelihood ratio that a and b have one relative height, and not two.
func (p *heightParameters) evidence(a, b meanHeight) float64 {
	prior := 1 / p.variance
	first, second, both := prior+a.precision, prior+b.precision, prior+a.precision+b.precision
	return p.weight * (numeric.Square(a.sum+b.sum)/both - a.sum*a.sum/first - b.sum*b.sum/second + numeric.FastLog(first*second/(prior*both))) / 2
}
