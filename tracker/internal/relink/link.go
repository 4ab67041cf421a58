package relink

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/branchless"
)

// summary is what a trajectory's detections on one side of a moment say about it.
type summary struct {
	beliefs  [axes]belief
	meanSize float64
	statures statures
	// support is the sum of its detections' support.
	support float64
}

// extend sets the summary of node i from that of its neighbour on one side.
func (w *Window) extend(i int32, side int) {
	n, m, from := &w.nodes[i], &w.motion, w.nodes[i].links[side]
	if from < 0 {
		n.meanSize, n.statures, n.support = n.size, statures{}, 0
		for axis := range axes {
			n.beliefs[axis] = m.processes[axis].begin(n.value[axis], m.noise(n, axis))
		}
		if from == Outside {
			n.support = math.Inf(1)
		}
	} else {
		before := &w.nodes[from]
		span := m.over(secondsBetween(before, n))
		n.meanSize, n.statures, n.support = before.meanSize+sizeRate*(n.size-before.meanSize), before.statures, before.support
		for axis := range axes {
			n.beliefs[axis].predict(&before.beliefs[axis], &span.transitions[axis], unit(axis, n.meanSize))
		}
		for axis := range axes {
			n.beliefs[axis].update(n.value[axis], m.noise(n, axis), unit(axis, n.meanSize))
		}
	}
	n.support += n.ownSupport * w.period
	kept, precision := statureSeconds/(statureSeconds+w.period), n.statureWeight*w.period/statureNoise
	n.statures = statures{kept*n.statures.sum + precision*n.stature, kept*n.statures.precision + precision}
	if len(w.looks.of) > 0 {
		w.looks.add(i, from, n)
	}
}

// summarise makes each node's summary cover one side of it.
func (w *Window) summarise(side int) {
	for k := range int32(len(w.nodes)) {
		if side == Later {
			k = int32(len(w.nodes)) - 1 - k
		}
		w.extend(k, side)
	}
}

const (
	// longestGap is the most seconds that a new link may span.
	longestGap = 8.0
	// The filter has weighed its links by other models, so those count for more: in a row, and across a gap.
	givenBonus, givenGapBonus = 0.5, 1.0
	// givenFloor is the least gain of a link that the filter made.
	givenFloor = -100.0
	// exposedCost is what each second of a new link's gap costs for each end in plain view, where nothing explains why the object went unseen.
	exposedCost = 1.5
)

// never is the gain of a link that is out of the question.
const never = -1e9

// plainGain returns a link's gain without the terms of motion and stature, which cost most, and the motion across it.
func (w *Window) plainGain(i, j int32) (float64, *span) {
	a, b := &w.nodes[i], &w.nodes[j]
	seconds, sum := secondsBetween(a, b), w.prior.link(a, b)
	if len(w.looks.of) > 0 {
		sum += w.looks.evidence(i, j)
	}
	switch given := w.isGiven(i, j); {
	case given && stepsBetween(a, b) > 1:
		sum += givenGapBonus
	case given:
		sum += givenBonus
	case seconds > w.period:
		sum -= exposedCost * (seconds - w.period) * (a.exposure + b.exposure)
	}
	return sum, w.motion.over(seconds)
}

// ceiling returns about the most that a link from past into a step can gain, without the cost of an end on the step's side.
func (w *Window) ceiling(past *node, steps int32, seconds float64, across *span) float64 {
	most := w.prior.mostSuccession[branchless.OneIf(steps > 1)] - w.prior.gap[steps] + w.prior.endCost(past) + across.peak[0]
	if len(w.looks.of) > 0 {
		most += mostEvidence
	}
	return most - exposedCost*(seconds-w.period)*past.exposure
}

// gain returns the logarithm of the odds that the nodes are linked, against both being the ends of their trajectories.
// Their summaries must lead away from each other. It may return never in place of a gain under needed.
func (w *Window) gain(i, j int32, needed float64) float64 {
	a, b := &w.nodes[i], &w.nodes[j]
	seconds, given := secondsBetween(a, b), w.isGiven(i, j)
	if a.kind != b.kind || (seconds > longestGap && !given) {
		return never
	}
	sum, span := w.plainGain(i, j)
	size := (a.meanSize + b.meanSize) / 2
	for axis := range axes {
		if sum+span.peak[axis] < needed && !given {
			return never
		}
		var ahead belief
		ahead.predict(&a.beliefs[axis], &span.transitions[axis], unit(axis, size))
		sum += axisWeight[axis] * w.motion.processes[axis].meet(&ahead, &b.beliefs[axis], unit(axis, size)).logDensity()
	}
	sum += statureFactor * sameStature(a.statures, b.statures)
	if math.IsNaN(sum) || math.IsInf(sum, 0) { // Boxes of wild sizes can exceed the arithmetic.
		sum = never
	}
	switch {
	case given && seconds > longestGap: // The settings have asked for so long a memory, so only a rival ends the link.
		return max(sum, 0)
	case given && sum < givenFloor:
		return givenFloor
	}
	return sum
}
