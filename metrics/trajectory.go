package metrics

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

type state struct {
	rect
	frame int
}

// trajectory is one track's boxes in order of frame.
type trajectory struct {
	states []state
	extent extent
}

// extent bounds one or more trajectories in space, time and size.
type extent struct {
	hull              rect
	first, last       int
	widest, tallest   float64
	shortest, longest int // in boxes
}

func (s *side) trajectories() []trajectory {
	tracks := make([]trajectory, len(s.lengths))
	states, next := make([]state, len(s.rows)), make([]int, len(s.lengths))
	start := 0
	for i, n := range s.lengths {
		tracks[i].states, next[i] = states[start:start+n], start
		start += n
	}
	for _, b := range s.boxes {
		state := &states[next[b.track]]
		state.rect, state.frame = cornersOf(&s.rows[b.row].Box), b.frame
		next[b.track]++
	}
	for i := range tracks {
		tracks[i].extent = extentOf(tracks[i].states)
	}
	return tracks
}

func extentOf(states []state) extent {
	n := len(states)
	e := extent{hull: states[0].rect, first: states[0].frame, last: states[n-1].frame, shortest: n, longest: n}
	for i := range states {
		r := &states[i].rect
		e.hull, e.widest, e.tallest = enclose(&e.hull, r), max(e.widest, r.right-r.left), max(e.tallest, r.bottom-r.top)
	}
	return e
}

func (e *extent) joined(other *extent) extent {
	return extent{
		hull:  enclose(&e.hull, &other.hull),
		first: min(e.first, other.first), last: max(e.last, other.last),
		widest: max(e.widest, other.widest), tallest: max(e.tallest, other.tallest),
		shortest: min(e.shortest, other.shortest), longest: max(e.longest, other.longest),
	}
}

// firstFrom returns the index of the first state at or after frame.
func firstFrom(states []state, frame int) int {
	return sort.Search(len(states), func(i int) bool { return states[i].frame >= frame })
}

// affinityBound is at least the affinity of any trajectory within a to any within b.
func affinityBound(a, b *extent) float64 {
	from, to := max(a.first, b.first), min(a.last, b.last)
	if from > to {
		return 0
	}
	shared := min(a.longest, b.longest)
	if span := uint(to - from); span < uint(shared) {
		shared = int(span) + 1
	}
	bound := float64(shared) / float64(max(a.shortest, shared)+max(b.shortest, shared)-shared)
	// Boxes that lie apart have no IoU, and fill at most size/(size + gap) of their hull along each axis.
	gapX := max(a.hull.left-b.hull.right, b.hull.left-a.hull.right)
	gapY := max(a.hull.top-b.hull.bottom, b.hull.top-a.hull.bottom)
	if gapX > 0 {
		bound *= (a.widest + b.widest) / (a.widest + b.widest + gapX)
	}
	if gapY > 0 {
		bound *= (a.tallest + b.tallest) / (a.tallest + b.tallest + gapY)
	}
	if gapX > 0 || gapY > 0 {
		bound /= 2
	}
	return bound
}

// cluster is a node of a tree of trajectories that are near in space and time.
type cluster struct {
	extent extent
	halves [2]*cluster // nil in a leaf
	index  int         // a leaf's trajectory
}

func newCluster(tracks []trajectory) *cluster {
	leaves := make([]*cluster, len(tracks))
	for i := range tracks {
		leaves[i] = &cluster{extent: tracks[i].extent, index: i}
	}
	return buildTree(leaves)
}

func buildTree(leaves []*cluster) *cluster {
	if len(leaves) == 1 {
		return leaves[0]
	}
	along := mostSpreadAxis(leaves)
	slices.SortFunc(leaves, func(a, b *cluster) int {
		startA, endA := along(&a.extent)
		startB, endB := along(&b.extent)
		return cmp.Compare(startA+endA, startB+endB)
	})
	a, b := buildTree(leaves[:len(leaves)/2]), buildTree(leaves[len(leaves)/2:])
	return &cluster{extent: a.extent.joined(&b.extent), halves: [2]*cluster{a, b}}
}

// axis returns the interval that an extent covers in one dimension.
type axis func(*extent) (start, end float64)

var axes = [...]axis{
	func(e *extent) (float64, float64) { return float64(e.first), float64(e.last) },
	func(e *extent) (float64, float64) { return e.hull.left, e.hull.right },
	func(e *extent) (float64, float64) { return e.hull.top, e.hull.bottom },
}

// mostSpreadAxis measures spread in the trajectories' own length, so that frames and pixels compare.
func mostSpreadAxis(leaves []*cluster) axis {
	best, bestSpread := axes[0], 0.0
	for _, along := range axes {
		low, high, length := math.Inf(1), math.Inf(-1), 0.0
		for _, leaf := range leaves {
			start, end := along(&leaf.extent)
			low, high, length = min(low, start+end), max(high, start+end), length+end-start+1
		}
		if spread := (high - low) / length; spread > bestSpread {
			best, bestSpread = along, spread
		}
	}
	return best
}
