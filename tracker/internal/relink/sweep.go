package relink

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

type searchParameters struct {
	// longestGap is the most seconds that a new link may span.
	longestGap float64
	// A past reaches gateDeviations from its prediction, and gateSizes more.
	gateDeviations, gateSizes float64
	// mostPairs bounds the nodes that a past is compared with in a step, which matters only in a dense crowd.
	mostPairs int
	// widestMargin is the margin beyond which a link is taken for sure.
	widestMargin float64
	// crowdMargin and crowdPairs replace those two among hundreds of points or oriented boxes.
	crowdMargin float64
	crowdPairs  int
}

// Improve changes the open links wherever that makes the trajectories likelier. It sweeps forwards, backwards and
// forwards again. The last sweep also finds the contests if they will be asked for. Otherwise one that changes nothing is the only one.
func (w *Window) Improve(contests bool) {
	if !w.learn() || (!w.improve(Earlier) && !contests) {
		return
	}
	w.improve(Later)
	if contests {
		w.findContests(true)
	} else {
		w.improve(Earlier)
	}
}

func (w *Window) improve(behind int) (changed bool) {
	s := sweep{Window: w, behind: behind, ahead: 1 - behind, least: leastGain}
	s.run(func(step int32) { changed = s.improve(step) || changed })
	return changed
}

// sweep is one pass through the steps. The summaries behind it cover what it has passed, and the others
// what lies ahead, as the pass before left them. So any past can be compared with any future at once.
type sweep struct {
	*Window
	behind, ahead int
	// least is the change of the gains from which on an exchange is worth a pair.
	least float64
	// pasts are the last nodes of the trajectories that have been passed, and may go on.
	pasts []int32
	// pairs are the pasts with the nodes of the present step that are within their reach.
	pairs []pair
	// candidates are the nodes of the present step, ordered by their x.
	candidates []candidate
}

// candidate is what listPairs needs of a node.
type candidate struct {
	bottom float64
	// minGain is the gain that a new link needs to replace this node's current link, less the cost of an end at the node.
	minGain    float64
	kind, past int32
}

type pair struct {
	past, node int32
	distance   float64
}

// run calls visit at each open step, once the pairs are listed.
func (s *sweep) run(visit func(step int32)) {
	if s.behind == Earlier {
		s.addClosedPasts()
	}
	for n := range len(s.steps) - s.closed.steps {
		k := s.closed.steps + n
		if s.behind == Later {
			k = len(s.steps) - 1 - n
		}
		now := &s.steps[k]
		if now.nodes.Start == now.nodes.End {
			continue
		}
		s.listPairs(int32(k))
		visit(int32(k))
		for i := now.nodes.Start; i < now.nodes.End; i++ {
			s.extend(i, s.behind)
			s.nodes[i].gain, s.pasts = math.NaN(), append(s.pasts, i)
		}
	}
}

// addClosedPasts begins with the closed nodes that no closed one follows, if they are recent or an open one does.
func (s *sweep) addClosedPasts() {
	for ; s.searched < s.closed.nodes; s.searched++ {
		s.ends = append(s.ends, int32(s.searched))
	}
	isOld := func(i int32) bool { return s.closed.time-s.nodes[i].time > s.p.search.longestGap }
	s.ends = slices.DeleteFunc(s.ends, func(i int32) bool { return !s.endsClosed(i) || isOld(i) })
	s.pasts = append(s.pasts, s.ends...)
	for i := s.closed.nodes; i < len(s.nodes) && s.closed.nodes > 0; i++ {
		if past := s.nodes[i].links[Earlier]; past >= 0 && isOld(past) && int(past) < s.closed.nodes {
			s.pasts = append(s.pasts, past)
		}
	}
	for _, i := range s.pasts {
		s.nodes[i].gain = math.NaN()
	}
}

func (w *Window) endsClosed(i int32) bool {
	next := w.nodes[i].links[Later]
	return next == None || int(next) >= w.closed.nodes
}

// ownGain returns that of a past's link. Most links have no rival, so it is worked out only when asked for.
func (s *sweep) ownGain(past int32) float64 {
	n := &s.nodes[past]
	if math.IsNaN(n.gain) {
		n.gain = s.gain(past, n.links[s.ahead], never)
	}
	return n.gain
}

// mayCut reports whether a node has a link behind it that may be cut without a rival. Across at most one missed
// frame the filter knows more, such as bounces, zooms and the image's border, so only a rival overrules it there.
func (s *sweep) mayCut(i int32) bool {
	past := s.nodes[i].links[s.behind]
	return past >= 0 && (!s.isGiven(past, i) || stepsBetween(&s.nodes[past], &s.nodes[i]) > 2)
}

// listCandidates returns the least minGain among the candidates.
func (s *sweep) listCandidates(byX []order.Keyed) (weakest float64) {
	s.candidates, weakest = buffer.Resized(s.candidates, len(byX)), math.Inf(1)
	for k, entry := range byX {
		n := &s.nodes[entry.Index]
		past, minGain := n.links[s.behind], -s.prior.endCost(n)
		if past >= 0 {
			minGain += s.ownGain(past)
		} else if past == Outside {
			minGain = math.Inf(1)
		}
		if s.candidates[k] = (candidate{n.value[axisBottom], minGain, n.kind, past}); minGain < weakest {
			weakest = minGain
		}
	}
	return weakest
}

// listPairs drops the pasts that cannot go on into a step, and pairs the others with its nodes.
func (s *sweep) listPairs(step int32) {
	now := &s.steps[step]
	byX := rfs.Within(s.byX, now.nodes)
	weakest, candidates, kept := s.listCandidates(byX), s.candidates[:len(byX)], s.pasts[:0]
	s.pairs = s.pairs[:0]
	longestGap := s.p.search.longestGap
	for _, i := range s.pasts {
		n := &s.nodes[i]
		next, seconds, steps := n.links[s.ahead], math.Abs(now.time-n.time), max(step-n.step, n.step-step)
		if next == Outside || (next == None && seconds > longestGap) || (next >= 0 && stepsBetween(n, &s.nodes[next]) < steps) {
			continue
		}
		if kept = append(kept, i); seconds > longestGap {
			continue
		}
		// Most pairs would be of an ended trajectory with the middle of another, whose link it cannot beat.
		span, strongest := s.motion.over(seconds), math.MaxFloat64
		if next == None {
			if strongest = s.ceiling(n, steps, seconds, span) - s.least; strongest < weakest {
				continue
			}
		}
		x, reachX := s.reach(n, axisX, span)
		bottom, reachBottom := s.reach(n, axisBottom, span)
		start := len(s.pairs)
		for band, last := s.bands.of(bottom-reachBottom), s.bands.of(bottom+reachBottom); band <= last; band++ {
			due, end := x+s.bands.start(band), s.bands.key(x+reachX, band)
			for k := order.FirstFrom(byX, s.bands.key(x-reachX, band)); k < len(byX) && byX[k].Key <= end; k++ {
				if c := &candidates[k]; c.minGain <= strongest && c.past != i && c.kind == n.kind {
					if distance := numeric.Square((byX[k].Key-due)/reachX) + numeric.Square((c.bottom-bottom)/reachBottom); distance < 1 {
						s.keepNearest(start, pair{i, byX[k].Index, distance})
					}
				}
			}
		}
	}
	s.pasts = kept
}

// reach returns where a past is due on an axis after a span, and how far from there it may be.
func (s *sweep) reach(n *node, axis int, after *span) (due, reach float64) {
	b, t := &n.beliefs[axis], &after.transitions[axis]
	return b.l + t.reach*b.r*n.meanSize, (s.p.search.gateSizes + s.p.search.gateDeviations*math.Sqrt(b.ll+t.reach*(2*b.lr+t.reach*b.rr)+t.ll)) * n.meanSize
}

// keepNearest adds p to the pairs from start on, or if there are enough, puts it in the place of a farther one.
func (s *sweep) keepNearest(start int, p pair) {
	if len(s.pairs)-start < s.p.search.mostPairs {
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
