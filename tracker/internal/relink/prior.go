package relink

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
)

// gradeShares are the shares of the detections that have at most each grade. The lowest scores tell most.
var gradeShares = [...]float64{0.03, 0.1, 0.25, 0.55}

const grades = len(gradeShares) + 1

const (
	// scoreWeight multiplies the evidence of two grades in a row.
	scoreWeight = 0.4
	// A gap of n frames has the probability exp(−gapOffset) / n^gapPower.
	gapPower, gapOffset = 2.0, 0.9
	// An object's support is its confidence over evenConfidence, summed over time. Only one with provenSupport counts as a birth.
	evenConfidence, provenSupport = 0.4, 0.5
	// An end of a trajectory costs endMargin more than the window suggests, since the filter's births include its failures.
	endMargin = 0.5
	// It costs at most falseEnd plus supportCost times the trajectory's support, since a brief or weak one could be false detections.
	falseEnd, supportCost = -3.0, 8.0
)

// prior holds the logarithms of how often trajectories in this window pause, begin and end.
type prior struct {
	// succession is indexed by whether a link spans a gap, and by the grades at its ends.
	// An object that is about to be hidden has a low score, and the one that hides it has not.
	succession [2][grades][grades]float64
	// mostSuccession is the greatest of those.
	mostSuccession [2]float64
	// gap is the cost of a link by the steps that it spans.
	gap []float64
	// end is the mean cost of a birth and a death, inside the image and at its edge.
	end [2]float64
}

func (w *Window) fitPrior() {
	w.fitSuccession()
	w.fitEnds()
	w.prior.gap = append(w.prior.gap[:0], 0, 0)
	for missed := 1; missed < len(w.steps); missed++ {
		w.prior.gap = append(w.prior.gap, gapPower*math.Log(float64(missed))+gapOffset)
	}
}

// grade sets the nodes' grades, and returns the share of each.
func (w *Window) grade() (shares [grades]float64) {
	const most = 1000
	var scores []float64
	for i := 0; i < len(w.nodes); i += 1 + len(w.nodes)/most {
		scores = append(scores, w.nodes[i].score)
	}
	slices.Sort(scores)
	for i := range w.nodes {
		n := &w.nodes[i]
		for n.grade = 0; int(n.grade) < len(gradeShares) && n.score > scores[int(gradeShares[n.grade]*float64(len(scores)))]; {
			n.grade++
		}
		shares[n.grade]++
	}
	for g := range shares {
		shares[g] = (shares[g] + 1) / float64(len(w.nodes)+grades)
	}
	return shares
}

func (w *Window) fitSuccession() {
	const trust = 20 // So many links are assumed whose grades are independent.
	shares := w.grade()
	var counts [2][grades][grades]float64
	var links [2]float64
	for i := range w.nodes {
		if a := &w.nodes[i]; a.links[Later] >= 0 {
			b := &w.nodes[a.links[Later]]
			paused := branchless.OneIf(b.step-a.step > 1)
			counts[paused][a.grade][b.grade] += 0.5
			counts[paused][b.grade][a.grade] += 0.5
			links[paused]++
		}
	}
	for paused := range counts {
		most := math.Inf(-1)
		for a := range grades {
			for b := range grades {
				ratio := (counts[paused][a][b]/(shares[a]*shares[b]) + trust) / (links[paused] + trust)
				w.prior.succession[paused][a][b] = scoreWeight*math.Log(ratio) + math.Log((links[paused]+1)/(links[0]+links[1]+2))
				most = max(most, w.prior.succession[paused][a][b])
			}
		}
		w.prior.mostSuccession[paused] = most
	}
}

// fitEnds counts the births. Where they are rare, as on a stage, an object that appears is far likelier an old one than a new one.
func (w *Window) fitEnds() {
	var births, nodes [2]float64
	for i := range w.nodes {
		n := &w.nodes[i]
		nodes[branchless.OneIf(n.atEdge)]++
		const firstSteps = 2 // Everything is new there.
		if n.links[Earlier] != None || n.step <= firstSteps {
			continue
		}
		var support float64
		for j := int32(i); j >= 0 && support <= provenSupport; j = w.nodes[j].links[Later] {
			support += w.nodes[j].ownSupport * w.period
		}
		if support > provenSupport {
			births[branchless.OneIf(n.atEdge)]++
		}
	}
	all, volume := float64(len(w.nodes)), w.logVolume()
	for edge := range births {
		const leastShare = 0.1
		count := (births[edge] + 0.5) / max(nodes[edge]/all, leastShare)
		w.prior.end[edge] = (volume-math.Log(count/all)-math.Log(count/float64(len(w.steps))))/2 + endMargin
	}
}

// logVolume is that of the places and sizes that a new object may have, in the units of a link's density.
func (w *Window) logVolume() float64 {
	const leastPlaces, leastVariance = 10, 0.01
	var area, right, bottom float64
	w.scratch = buffer.Resized(w.scratch, 2*len(w.nodes))
	logWidths, logHeights := w.scratch[:len(w.nodes)], w.scratch[len(w.nodes):]
	for i := range w.nodes {
		b := &w.nodes[i].box
		logWidths[i], logHeights[i] = fastLog(b.Width), fastLog(b.Height)
		area, right, bottom = area+geom.Area(*b)/float64(len(w.nodes)), max(right, b.Left+b.Width), max(bottom, b.Top+b.Height)
	}
	image := geom.Area(w.image)
	if image == 0 {
		image = right * bottom
	}
	sizes := math.Sqrt((stat.Variance(logWidths, nil) + leastVariance) * (stat.Variance(logHeights, nil) + leastVariance))
	return math.Log(max(image/area, leastPlaces) * sizes / (2 * math.Pi))
}

// link returns the logarithm of the prior odds that a and b are linked, and not the ends of their trajectories.
func (p *prior) link(a, b *node) float64 {
	steps := stepsBetween(a, b)
	return p.succession[branchless.OneIf(steps > 1)][a.grade][b.grade] - p.gap[steps] + p.endCost(a) + p.endCost(b)
}

func (p *prior) endCost(n *node) float64 {
	if cost := falseEnd + supportCost*n.support; cost < p.end[branchless.OneIf(n.atEdge)] {
		return cost
	}
	return p.end[branchless.OneIf(n.atEdge)]
}
