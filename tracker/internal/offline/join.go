package offline

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/model/recall"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// joinSeconds is the longest gap across which two trajectories are joined.
	joinSeconds = 4
	// endObservations is how many observations decide the state at a trajectory's end.
	endObservations = 60
)

// join links each trajectory to a later one that continues it, best fit first, and returns what remains.
func (r *Recorder) join() []*trajectory {
	for _, path := range r.all {
		n := min(len(path.observations), endObservations)
		backwards := slices.Clone(path.observations[:n])
		slices.Reverse(backwards)
		path.head, path.tail = r.stateAfter(backwards, true), r.stateAfter(path.observations[len(path.observations)-n:], false)
	}
	pairs, ranking := r.joinCandidates()
	order.Sort(ranking)
	next, continues := map[*trajectory]*trajectory{}, map[*trajectory]bool{}
	for _, entry := range ranking {
		if before, after := pairs[entry.Index][0], pairs[entry.Index][1]; next[before] == nil && !continues[after] {
			next[before], continues[after] = after, true
		}
	}
	paths := slices.DeleteFunc(r.all, func(path *trajectory) bool { return continues[path] })
	for _, path := range paths {
		for piece := next[path]; piece != nil; piece = next[piece] {
			path.observations = append(path.observations, piece.observations...)
			path.label.AddVotes(piece.label)
		}
	}
	return paths
}

// stateAfter filters the observations in the order given, which may run backwards in time.
func (r *Recorder) stateAfter(observations []*rfs.Observation, backwards bool) rfs.Component {
	c, frame := r.motion.Begin(r.measurementOf(observations[0])), observations[0].Frame
	if backwards {
		c = reversed(c)
	}
	for _, s := range observations[1:] {
		for ; frame < s.Frame; frame++ {
			r.stepForward(&c, frame+1)
		}
		for ; frame > s.Frame; frame-- {
			r.stepBack(&c, frame)
		}
		r.motion.Update(&c, r.measurementOf(s))
	}
	return c
}

func (r *Recorder) joinCandidates() (pairs [][2]*trajectory, ranking []order.Keyed) {
	for _, before := range r.all {
		state, frame := before.tail, before.last()
		from, _ := slices.BinarySearchFunc(r.all, frame+1, func(p *trajectory, first int) int { return p.first() - first })
		for _, after := range r.all[from:] {
			if after.first() > before.last()+r.framesIn(joinSeconds) {
				break
			}
			for ; frame < after.first(); frame++ {
				r.stepForward(&state, frame+1)
			}
			if ratio := r.joinRatio(before, after, &state); ratio > 1 {
				ranking, pairs = append(ranking, order.Keyed{Key: -ratio, Index: int32(len(pairs))}), append(pairs, [2]*trajectory{before, after})
			}
		}
	}
	return pairs, ranking
}

// joinRatio returns the likelihood ratio that after continues before, whose state predicted reaches after's start.
func (r *Recorder) joinRatio(before, after *trajectory, predicted *rfs.Component) float64 {
	m := r.measurementOf(after.observations[0])
	for axis, a := range after.head.Axes {
		m.Value[axis], m.Noise[axis] = a.Value, m.Noise[axis]+a.Var.Value
	}
	ratio := r.ratio(predicted, m)
	if ratio == 0 || before.label.Class != after.label.Class || (r.selective && r.now.ShareInside(r.motion.Box(predicted)) == 0) {
		return 0
	}
	head := reversed(after.head)
	ratio *= r.motion.Agreement(predicted, &head)
	if before.embedding != nil && after.embedding != nil {
		m.Embedding, m.Confidence = after.embedding, 1
		factor, _ := r.appearance.Likelihood(before.embedding, m)
		ratio *= factor
	}
	if r.now.AtEdge(r.motion.Box(predicted)) {
		ratio *= math.Exp(-recall.LeavingCost)
	}
	return ratio
}
