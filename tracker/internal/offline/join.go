package offline

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/model/recall"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// joinParameters are for the revision that keeps the filter's trajectories.
type joinParameters struct {
	// seconds is the longest gap across which two trajectories are joined.
	seconds float64
	// endDetections is how many detections decide the state at a trajectory's end.
	endDetections int
	// A detection extends a trajectory backwards if it is earlierOdds times likelier from it than clutter, and at most earlierSeconds before it.
	earlierOdds, earlierSeconds float64
}

// join links each trajectory to a later one that continues it, best fit first, and returns what remains. The tracks that have lately ended take part.
func (r *Recorder) join(open []*trajectory) (paths []*trajectory) {
	all := r.withPasts(open)
	pairs, ranking := r.joinCandidates(all)
	order.Sort(ranking)
	next, continues := map[*trajectory]*trajectory{}, map[*trajectory]bool{}
	for _, entry := range ranking {
		if before, after := pairs[entry.Index][0], pairs[entry.Index][1]; next[before] == nil && !continues[after] {
			next[before], continues[after] = after, true
		}
	}
	for _, path := range all {
		if continues[path] {
			continue
		}
		joined := &trajectory{track: path.track}
		for piece := path; piece != nil; piece = next[piece] {
			own := piece.detections[r.countBefore(piece.detections, r.open):]
			for n, i := range own {
				d := &r.video.detections[i]
				d.joined, d.existence = n == 0 && piece != path, path.existence
			}
			joined.detections = append(joined.detections, own...)
		}
		if len(joined.detections) > 0 {
			paths = append(paths, joined)
		}
	}
	return paths
}

// withPasts returns the open trajectories with their latest closed detections, and the tracks that have lately ended, ordered by their first frames.
func (r *Recorder) withPasts(open []*trajectory) (all []*trajectory) {
	for i := r.video.start(max(r.video.first(), r.open-r.framesIn(r.p.join.seconds))); i < r.video.start(r.open); i++ {
		if t := r.tracks[i]; t != nil && r.end(t) == i && t.continued != r.readings {
			all = append(all, &trajectory{detections: r.recent(t, r.p.join.endDetections), track: t, history: t.history})
		}
	}
	for _, path := range open {
		all = append(all, &trajectory{detections: append(r.recent(path.track, r.p.join.endDetections), path.detections...), track: path.track, history: path.history})
	}
	slices.SortStableFunc(all, func(a, b *trajectory) int { return r.first(a) - r.first(b) })
	return all
}

// head returns the state at a trajectory's start, with time running backwards.
func (r *Recorder) head(detections []int32) rfs.Component {
	backwards := slices.Clone(detections[:min(len(detections), r.p.join.endDetections)])
	slices.Reverse(backwards)
	return r.stateAfter(backwards, true)
}

// tail returns the state at a trajectory's end.
func (r *Recorder) tail(path *trajectory) rfs.Component {
	return r.stateAfter(path.detections[max(0, len(path.detections)-r.p.join.endDetections):], false)
}

// stateAfter filters the detections in the order given, which may run backwards in time.
func (r *Recorder) stateAfter(detections []int32, backwards bool) rfs.Component {
	c, frame := r.motion.Begin(r.measurementOf(detections[0])), r.video.frameOf(detections[0])
	if backwards {
		c = reversed(c)
	}
	for _, i := range detections[1:] {
		seen := r.video.frameOf(i)
		for ; frame < seen; frame++ {
			r.stepForward(&c, frame+1)
		}
		for ; frame > seen; frame-- {
			r.stepBack(&c, frame)
		}
		r.motion.Update(&c, r.measurementOf(i))
	}
	return c
}

func (r *Recorder) joinCandidates(paths []*trajectory) (pairs [][2]*trajectory, ranking []order.Keyed) {
	heads := make([]rfs.Component, len(paths))
	for k, path := range paths {
		if path.track.frame == 0 {
			heads[k] = r.head(path.detections)
		}
	}
	for _, before := range paths {
		state, frame := r.tail(before), r.last(before)
		k, _ := slices.BinarySearchFunc(paths, frame+1, func(p *trajectory, first int) int { return r.first(p) - first })
		for limit := frame + r.framesIn(r.p.join.seconds); k < len(paths) && r.first(paths[k]) <= limit; k++ {
			after := paths[k]
			if after.track.frame > 0 {
				continue
			}
			for ; frame < r.first(after); frame++ {
				r.stepForward(&state, frame+1)
			}
			if ratio := r.joinRatio(before, after, &state, heads[k]); ratio > 1 {
				ranking, pairs = append(ranking, order.Keyed{Key: -ratio, Index: int32(len(pairs))}), append(pairs, [2]*trajectory{before, after})
			}
		}
	}
	return pairs, ranking
}

// joinRatio returns the likelihood ratio that after, which has this head, continues before, whose state predicted reaches after's start.
func (r *Recorder) joinRatio(before, after *trajectory, predicted *rfs.Component, head rfs.Component) float64 {
	m := r.measurementOf(after.detections[0])
	for axis, a := range head.Axes {
		m.Value[axis], m.Noise[axis] = a.Value, m.Noise[axis]+a.Var.Value
	}
	ratio := r.ratio(predicted, m)
	if ratio == 0 || before.class != after.class {
		return 0
	}
	head = reversed(head)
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

// ratio returns the likelihood of m under c, over the clutter intensity.
func (r *Recorder) ratio(c *rfs.Component, m *rfs.Measurement) float64 {
	density, _ := r.motion.Likelihood(c, m)
	return density * m.InverseClutter
}

// extendBack restores the weak detections that came before a track's birth, other than those that are taken. It adds them to those.
func (r *Recorder) extendBack(path *trajectory, taken map[int32]bool) {
	if r.video.detections[path.detections[0]].back > 0 {
		return
	}
	decisive := 1 // The state at the start does not reach across a join.
	for decisive < len(path.detections) && !r.video.detections[path.detections[decisive]].joined {
		decisive++
	}
	state, patience, kind := r.head(path.detections[:decisive]), 1+r.framesIn(r.p.join.earlierSeconds), r.video.kind(path.detections[0])
	var earlier []int32
	for frame, seen := r.first(path)-1, r.first(path); frame >= max(r.video.first(), seen-patience); frame-- {
		r.stepBack(&state, frame+1)
		best, greatest, all := int32(-1), r.p.join.earlierOdds, r.video.in(frame)
		for i := all.Start; i < all.End; i++ {
			if !r.video.detections[i].spare || taken[i] || r.video.kind(i) != kind {
				continue
			}
			if ratio := r.ratio(&state, r.measurementOf(i)); ratio > greatest {
				best, greatest = i, ratio
			}
		}
		if best >= 0 {
			r.motion.Update(&state, r.measurementOf(best))
			taken[best], earlier, seen = true, append(earlier, best), frame
		}
	}
	if len(earlier) > 0 {
		slices.Reverse(earlier)
		path.detections = slices.Concat(earlier, path.detections)
	}
}
