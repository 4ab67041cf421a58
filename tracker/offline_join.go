package tracker

import (
	"math"
	"slices"
)

const (
	// joinSeconds is the longest gap across which two trajectories are joined.
	joinSeconds = 4
	// endSightings is how many sightings decide the state at a trajectory's end.
	endSightings = 60
)

// join links each trajectory to a later one that continues it, best fit first, and returns what remains.
func (t *trajectories) join() []*trajectory {
	for _, path := range t.all {
		n := min(len(path.sightings), endSightings)
		backwards := slices.Clone(path.sightings[:n])
		slices.Reverse(backwards)
		path.head, path.tail = t.stateAfter(backwards), t.stateAfter(path.sightings[len(path.sightings)-n:])
	}
	pairs, order := t.joinCandidates()
	sortKeyed(order)
	next, continues := map[*trajectory]*trajectory{}, map[*trajectory]bool{}
	for _, entry := range order {
		if before, after := pairs[entry.index][0], pairs[entry.index][1]; next[before] == nil && !continues[after] {
			next[before], continues[after] = after, true
		}
	}
	paths := slices.DeleteFunc(t.all, func(path *trajectory) bool { return continues[path] })
	for _, path := range paths {
		for piece := next[path]; piece != nil; piece = next[piece] {
			path.sightings = append(path.sightings, piece.sightings...)
		}
	}
	return paths
}

// stateAfter filters the sightings in the order given, which may run backwards in time.
func (t *trajectories) stateAfter(sightings []*sighting) component {
	c, frame := t.filter.motion.begin(t.measurementOf(sightings[0])), sightings[0].frame
	for _, s := range sightings[1:] {
		for ; frame < s.frame; frame++ {
			t.stepForward(&c, frame+1)
		}
		for ; frame > s.frame; frame-- {
			t.stepBack(&c, frame)
		}
		t.filter.motion.update(&c, t.measurementOf(s))
	}
	return c
}

func (t *trajectories) joinCandidates() (pairs [][2]*trajectory, order []keyed) {
	for _, before := range t.all {
		state, frame := before.tail, before.last()
		from, _ := slices.BinarySearchFunc(t.all, frame+1, func(p *trajectory, first int) int { return p.first() - first })
		for _, after := range t.all[from:] {
			if after.first() > before.last()+t.framesIn(joinSeconds) {
				break
			}
			for ; frame < after.first(); frame++ {
				t.stepForward(&state, frame+1)
			}
			if ratio := t.joinRatio(before, after, &state); ratio > 1 {
				order, pairs = append(order, keyed{-ratio, int32(len(pairs))}), append(pairs, [2]*trajectory{before, after})
			}
		}
	}
	return pairs, order
}

// joinRatio returns the likelihood ratio that after continues before, whose state predicted reaches after's start.
func (t *trajectories) joinRatio(before, after *trajectory, predicted *component) float64 {
	f, m := t.filter, t.measurementOf(after.sightings[0])
	for axis, a := range after.head.axes {
		m.value[axis], m.noise[axis] = a.Value, m.noise[axis]+a.Var.Value
	}
	ratio := t.ratio(predicted, m)
	if ratio == 0 || before.label.class != after.label.class {
		return 0
	}
	// The head's time runs backwards, so rates that agree sum to zero.
	a, b := predicted.axes[centreX], after.head.axes[centreX]
	ratio *= math.Pow(1+square(a.Rate+b.Rate)/(a.Var.Rate+b.Var.Rate)/degrees, -(degrees+1)/2)
	if len(before.look.values) > 0 && len(after.look.values) > 0 {
		m.look, m.confidence = &after.look, 1
		factor, _ := f.appearance.likelihood(&before.look, m)
		ratio *= factor
	}
	if f.shareInside(f.motion.box(predicted)) < wellInside {
		ratio *= math.Exp(-leavingCost)
	}
	return ratio
}
