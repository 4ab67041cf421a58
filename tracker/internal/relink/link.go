package relink

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// summary is what a trajectory's detections on one side of a moment say about it.
type summary struct {
	beliefs    [axes]belief
	meanSize   float64
	meanHeight meanHeight
	// support is the sum of its detections' support.
	support float64
}

// extend sets the summary of node i from that of its neighbour on one side.
func (w *Window) extend(i int32, side int) {
	n, m, from := &w.nodes[i], &w.motion, w.nodes[i].links[side]
	if n.jumped = [2]bool{}; from < 0 {
		n.meanSize, n.meanHeight, n.support = n.size, meanHeight{}, 0
		for axis := range w.axes() {
			n.beliefs[axis] = m.processes[axis].begin(n.value[axis], m.noise(n, axis))
		}
		if from == Outside || (side == Later && n.continues) {
			n.support = math.Inf(1)
		}
	} else {
		before := &w.nodes[from]
		span := m.over(secondsBetween(before, n))
		n.meanSize, n.meanHeight, n.support = before.meanSize+m.sizeRate*(n.size-before.meanSize), before.meanHeight, before.support
		for axis := range w.axes() {
			n.beliefs[axis].predict(&before.beliefs[axis], &span.transitions[axis], unit(axis, n.meanSize))
		}
		if w.Shape == geom.Point {
			n.beliefs[axisX].l += flowBetween(before, n, axisX)
			n.beliefs[axisBottom].l += flowBetween(before, n, axisBottom)
		}
		for axis := range w.axes() {
			if _, surprise := n.beliefs[axis].update(n.value[axis], m.noise(n, axis), unit(axis, n.meanSize)); surprise > m.jumpSurprise {
				n.beliefs[axis], n.jumped[axis/2] = m.processes[axis].begin(n.value[axis], m.noise(n, axis)), true
			}
		}
	}
	n.support += n.ownSupport * w.period
	n.meanHeight = w.p.height.add(n.meanHeight, n, w.period)
	if len(w.appearance.of) > 0 {
		w.appearance.add(i, from, w.clarity(n))
	}
}

// summarise makes the summaries of some nodes cover one side of them.
func (w *Window) summarise(side, from, until int) {
	for k := from; k < until; k++ {
		if side == Later {
			w.extend(int32(from+until-1-k), side)
		} else {
			w.extend(int32(k), side)
		}
	}
}

// never is the gain of a link that is out of the question.
const never = -1e9

// plainGain returns a link's gain without the terms of motion and height, which cost most, and the motion across it.
func (w *Window) plainGain(i, j int32) (float64, *span) {
	a, b := &w.nodes[i], &w.nodes[j]
	seconds, sum := secondsBetween(a, b), w.prior.link(a, b)
	if len(w.appearance.of) > 0 {
		sum += w.appearance.evidence(i, j)
	}
	if w.isGiven(i, j) {
		sum += w.prior.givenBonus
	} else if seconds > w.period {
		sum -= w.prior.exposedCost * (seconds - w.period) * (a.exposure + b.exposure)
	}
	return sum, w.motion.over(seconds)
}

// ceiling returns about the most that a link from past into a step can gain, without the cost of an end on the step's side.
func (w *Window) ceiling(past *node, steps int32, seconds float64, across *span) float64 {
	most := w.prior.endCost(past) - w.prior.gap[steps] + across.peak[0]
	if len(w.appearance.of) > 0 {
		most += w.appearance.slope * (1 - w.appearance.even)
	}
	return most - w.prior.exposedCost*(seconds-w.period)*past.exposure
}

// gain returns the logarithm of the odds that the nodes are linked, against both being the ends of their trajectories.
// Their summaries must lead away from each other. It may return never in place of a gain under needed.
func (w *Window) gain(i, j int32, needed float64) float64 {
	a, b := &w.nodes[i], &w.nodes[j]
	seconds, given := secondsBetween(a, b), w.isGiven(i, j)
	tooLong := seconds > w.p.search.longestGap
	if a.kind != b.kind || (tooLong && !given) {
		return never
	}
	sum, span := w.plainGain(i, j)
	size, beforePair := (a.meanSize+b.meanSize)/2, sum
	for axis := range w.axes() {
		if sum+span.peak[axis] < needed && !given {
			return never
		}
		var ahead belief
		ahead.predict(&a.beliefs[axis], &span.transitions[axis], unit(axis, size))
		if w.Shape == geom.Point {
			ahead.l += flowBetween(a, b, axis)
		}
		sum += w.motion.processes[axis].compare(&ahead, &b.beliefs[axis], unit(axis, size)).logDensity(w.motion.mostShared)
		// Only the filter finds jumps, as a search for them would join any two trajectories.
		if pair := axis / 2; axis%2 == 1 && given {
			if jump := &w.motion.jumps[pair]; beforePair+jump.peak > sum {
				sum = max(sum, beforePair+jump.logDensity(squaredChange(a, b, pair), stepsBetween(a, b)))
			}
			beforePair = sum
		}
	}
	sum += w.p.height.evidence(a.meanHeight, b.meanHeight)
	if math.IsNaN(sum) || math.IsInf(sum, 0) { // Boxes of wild sizes can exceed the arithmetic.
		sum = never
	}
	if tooLong { // The settings have asked for so long a memory, so only a rival ends the link.
		return max(sum, 0)
	}
	return sum
}
