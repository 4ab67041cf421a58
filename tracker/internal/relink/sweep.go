package relink

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// rounds is how often at most Improve sweeps forwards and then backwards, which leaves the summaries of the future.
const rounds = 2

// Improve changes the links wherever that makes the trajectories likelier.
func (w *Window) Improve() {
	if !w.learn() {
		return
	}
	s := sweep{Window: w, changed: true}
	for round := 0; round < rounds && s.changed; round++ {
		s.changed = false
		for _, s.behind = range [2]int{Earlier, Later} {
			s.ahead, s.pasts = 1-s.behind, s.pasts[:0]
			s.run(s.improve)
		}
	}
}

// sweep is one pass through the steps. The summaries behind it cover what it has passed, and the others
// what lies ahead, as the pass before left them. So any past can be compared with any future at once.
type sweep struct {
	*Window
	behind, ahead int
	changed       bool
	// pasts are the last nodes of the trajectories that have been passed, and may go on.
	pasts []int32
	// pairs are the pasts with the nodes of the present step that are within their reach.
	pairs []pair
	// saved has what betterLater must put back.
	saved []savedSummary
}

type pair struct {
	past, node int32
	distance   float64
}

// run calls visit at each step, once the pairs are listed.
func (s *sweep) run(visit func(step rfs.Span)) {
	for k := range s.steps {
		if s.behind == Later {
			k = len(s.steps) - 1 - k
		}
		now := &s.steps[k]
		if now.nodes.Start == now.nodes.End {
			continue
		}
		s.pasts = slices.DeleteFunc(s.pasts, func(i int32) bool {
			n := &s.nodes[i]
			if next := n.links[s.ahead]; next >= 0 {
				return (s.nodes[next].step < int32(k)) == (s.behind == Earlier) && s.nodes[next].step != int32(k)
			}
			return n.links[s.ahead] == Outside || math.Abs(now.time-s.steps[n.step].time) > longestGap
		})
		s.listPairs(now)
		visit(now.nodes)
		for i := now.nodes.Start; i < now.nodes.End; i++ {
			s.extend(i, s.behind)
			s.nodes[i].gain, s.pasts = math.NaN(), append(s.pasts, i)
		}
	}
}

// ownGain returns that of a past's link. Most links have no rival, so it is worked out only when asked for.
func (s *sweep) ownGain(past int32) float64 {
	n := &s.nodes[past]
	if math.IsNaN(n.gain) {
		n.gain = s.gain(past, n.links[s.ahead], never)
	}
	return n.gain
}

// mayCut reports whether a node has a link behind it that may be cut without a rival. From one frame to
// the next the filter knows more, such as bounces and the image's border, so only a rival overrules it there.
func (s *sweep) mayCut(i int32) bool {
	past := s.nodes[i].links[s.behind]
	return past >= 0 && (!s.isGiven(past, i) || stepsBetween(&s.nodes[past], &s.nodes[i]) > 1)
}

// A past reaches gateDeviations from its prediction, and gateSizes more.
const gateDeviations, gateSizes = 4.0, 0.5

// mostPairs bounds the nodes that a past is compared with in a step, which matters only in a dense crowd.
const mostPairs = 4

func (s *sweep) listPairs(now *step) {
	s.pairs = s.pairs[:0]
	byX := rfs.Within(s.byX, now.nodes)
	for _, i := range s.pasts {
		n := &s.nodes[i]
		seconds := math.Abs(now.time - s.steps[n.step].time)
		if seconds > longestGap {
			continue
		}
		span := s.motion.over(seconds)
		var centre, reach [2]float64
		for axis := range centre {
			b, t := &n.beliefs[axis], &span.transitions[axis]
			centre[axis] = b.l + t.reach*b.r*n.meanSize
			reach[axis] = (gateSizes + gateDeviations*math.Sqrt(b.ll+t.reach*(2*b.lr+t.reach*b.rr)+t.ll)) * n.meanSize
		}
		start := len(s.pairs)
		for k := order.FirstFrom(byX, centre[axisX]-reach[axisX]); k < len(byX) && byX[k].Key <= centre[axisX]+reach[axisX]; k++ {
			j := byX[k].Index
			x, y := (byX[k].Key-centre[axisX])/reach[axisX], (s.nodes[j].value[axisBottom]-centre[axisBottom])/reach[axisBottom]
			if distance := x*x + y*y; distance < 1 && s.nodes[j].Kind == n.Kind && s.nodes[j].links[s.behind] != Outside {
				s.keepNearest(start, pair{i, j, distance})
			}
		}
	}
}

// keepNearest adds p to the pairs from start on, or if there are enough, puts it in the place of a farther one.
func (s *sweep) keepNearest(start int, p pair) {
	if len(s.pairs)-start < mostPairs {
		s.pairs = append(s.pairs, p)
		return
	}
	farthest := &s.pairs[start]
	for k := start + 1; k < len(s.pairs); k++ {
		if s.pairs[k].distance > farthest.distance {
			farthest = &s.pairs[k]
		}
	}
	if p.distance < farthest.distance {
		*farthest = p
	}
}
