package relink

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

type priorParameters struct {
	// The probability of a gap of n frames is in proportion to 1 / n^gapPower.
	gapPower float64
	// exposedCost is what each second of a new link's gap costs for each end in plain view, where nothing explains why the object went unseen.
	exposedCost float64
	// The filter has weighed its links by other models, so those count for more. That also keeps ties from undoing them.
	givenBonus float64
	// An object's support is its confidence over evenConfidence, summed over time. Only one with provenSupport counts as a birth.
	evenConfidence, provenSupport float64
	// An end inside the image costs endMargin more than the window suggests, since the filter's births include its failures.
	// An end at the edge costs that much less, since objects come and go at only a few places there.
	endMargin float64
	// An end costs at most falseEnd plus supportCost times the trajectory's support, since a brief or weak trajectory could be false detections.
	falseEnd, supportCost float64
}

// prior holds the logarithms of how often trajectories in this window pause, begin and end.
type prior struct {
	priorParameters
	// gap is the cost of a link by the steps that it spans.
	gap []float64
	// oneMiss is that of a link across one step.
	oneMiss float64
	// end is the mean cost of a birth and a death, inside the image and at its edge.
	end [2]float64
}

func (w *Window) fitPrior() {
	w.prior.priorParameters = w.p.prior
	w.fitGaps()
	w.fitEnds()
}

// fitGaps counts the links that span a gap. One link of each kind is assumed.
func (w *Window) fitGaps() {
	links := [2]float64{1, 1}
	for i := range w.nodes {
		if a := &w.nodes[i]; a.links[Later] >= 0 {
			links[branchless.OneIf(stepsBetween(a, &w.nodes[a.links[Later]]) > 1)]++
		}
	}
	p, all := &w.prior, links[0]+links[1]
	p.gap, p.oneMiss = append(p.gap[:0], 0, math.Log(all/links[0])), math.Log(all/links[1])
	p.extendGaps(len(w.steps))
}

func (p *prior) extendGaps(steps int) {
	for missed := len(p.gap) - 1; missed < steps; missed++ {
		p.gap = append(p.gap, p.oneMiss+p.gapPower*math.Log(float64(missed)))
	}
}

// fitEnds counts the births. Where they are rare, as on a stage, an object that appears is far likelier an old one than a new one.
func (w *Window) fitEnds() {
	var births, nodes [2]float64
	for i := range w.nodes {
		n := &w.nodes[i]
		nodes[branchless.OneIf(n.atEdge)]++
		if n.links[Earlier] != None || n.step == 0 { // In the first step, everything is new.
			continue
		}
		var support float64
		for j := int32(i); j >= 0 && support <= w.prior.provenSupport; j = w.nodes[j].links[Later] {
			support += w.nodes[j].ownSupport * w.period
		}
		if support > w.prior.provenSupport {
			births[branchless.OneIf(n.atEdge)]++
		}
	}
	all, volume := float64(len(w.nodes)), w.logVolume()
	for edge := range births {
		const leastShare = 0.1
		count := (births[edge] + 0.5) / max(nodes[edge]/all, leastShare)
		w.prior.end[edge] = (volume-math.Log(count/all)-math.Log(count/float64(len(w.steps))))/2 + float64(1-2*edge)*w.prior.endMargin
	}
}

// logVolume is that of the places and sizes that a new object may have, in the units of a link's density.
func (w *Window) logVolume() float64 {
	const leastPlaces, leastVariance = 10, 0.01
	var area, left, top, right, bottom float64
	w.scratch = buffer.Resized(w.scratch, 2*len(w.nodes))
	logWidths, logHeights := w.scratch[:len(w.nodes)], w.scratch[len(w.nodes):]
	for i := range w.nodes {
		b := &w.nodes[i].box
		logWidths[i], logHeights[i] = numeric.FastLog(b.Width), numeric.FastLog(b.Height)
		area, right, bottom = area+geom.Area(*b)/float64(len(w.nodes)), max(right, b.Left+b.Width), max(bottom, b.Top+b.Height)
		if w.Shape != geom.Upright { // Only an image begins at the origin.
			left, top = min(left, b.Left), min(top, b.Top)
		}
	}
	image := geom.Area(w.image)
	if image == 0 {
		image = (right - left) * (bottom - top)
	}
	sizes := math.Sqrt((stat.Variance(logWidths, nil) + leastVariance) * (stat.Variance(logHeights, nil) + leastVariance))
	if w.Shape == geom.Point {
		sizes = 1
	}
	return math.Log(max(image/area, leastPlaces) * sizes / (2 * math.Pi))
}

// link returns the logarithm of the prior odds that a and b are linked, and not the ends of their trajectories.
func (p *prior) link(a, b *node) float64 {
	return p.endCost(a) + p.endCost(b) - p.gap[stepsBetween(a, b)]
}

func (p *prior) endCost(n *node) float64 {
	if cost := p.falseEnd + p.supportCost*n.support; cost < p.end[branchless.OneIf(n.atEdge)] {
		return cost
	}
	return p.end[branchless.OneIf(n.atEdge)]
}
