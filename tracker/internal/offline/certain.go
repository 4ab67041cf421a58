package offline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// group is a set of detections that certain hints make one individual.
type group struct {
	// detections are in order, and name may be None.
	detections []int32
	name       int32
	// frames has those of its detections.
	frames []int
	// apart has the groups that certain hints keep from it, and hints the places of all that mention it.
	apart []*group
	hints []int
	// individual is None until it has been given one.
	individual int32
}

// hintGraph joins detections and names by the certain hints that make them one. A name is the node −2 − its index.
type hintGraph struct {
	*hints
	edges map[int32][]int
	// via has the hint by which a search has reached each node, or −1 where it began.
	via     map[int32]int
	groupOf map[int32]*group
}

func (h *hint) nodes() [2]int32 {
	if h.name != identity.None {
		return [2]int32{h.detections[0], -2 - h.name}
	}
	return h.detections
}

// groups returns those of the certain hints, or the first contradiction among them.
func (hs *hints) groups(frameOf func(int32) int) (groups []*group, err *HintError) {
	g := hintGraph{hs, map[int32][]int{}, map[int32]int{}, map[int32]*group{}}
	for k, h := range g.all {
		if nodes := h.nodes(); h.certain() && h.same > 0 {
			g.edges[nodes[0]], g.edges[nodes[1]] = append(g.edges[nodes[0]], k), append(g.edges[nodes[1]], k)
		}
	}
	for k, h := range g.all {
		if !h.certain() {
			continue
		}
		for _, i := range h.detections {
			if g.groupOf[i] == nil {
				if err := g.search(i, frameOf); err != nil {
					return nil, err
				}
				groups = append(groups, g.groupOf[i])
			}
			g.groupOf[i].hints = append(g.groupOf[i].hints, k)
		}
		if a, b := g.groupOf[h.detections[0]], g.groupOf[h.detections[1]]; h.same < 0 && a == b {
			return nil, g.contradiction(h.detections[0], h.detections[1], "they say that two detections are one object, and that they are not", k)
		} else if h.same < 0 {
			a.apart, b.apart = append(a.apart, b), append(b.apart, a)
		}
	}
	return groups, nil
}

// search makes the group of a detection, breadth first.
func (g *hintGraph) search(start int32, frameOf func(int32) int) *HintError {
	own, inFrame := &group{name: identity.None}, map[int]int32{}
	g.via[start], g.groupOf[start] = -1, own
	for queue := []int32{start}; len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		if node < 0 {
			if own.name != identity.None {
				return g.contradiction(-2-own.name, node, fmt.Sprintf("they give one object the names %.40q and %.40q", g.names[own.name], g.names[-2-node]))
			}
			own.name = -2 - node
		} else {
			frame := frameOf(node)
			if other, taken := inFrame[frame]; taken {
				return g.contradiction(other, node, fmt.Sprintf("they make two detections of frame %d one object", frame))
			}
			inFrame[frame], own.detections, own.frames = node, append(own.detections, node), append(own.frames, frame)
		}
		for _, k := range g.edges[node] {
			if next := g.across(k, node); g.groupOf[next] == nil {
				g.via[next], g.groupOf[next], queue = k, own, append(queue, next)
			}
		}
	}
	slices.Sort(own.detections)
	slices.Sort(own.frames)
	return nil
}

func (g *hintGraph) across(hint int, node int32) int32 {
	nodes := g.all[hint].nodes()
	return nodes[0] + nodes[1] - node
}

// contradiction names some hints, and those that make two nodes one.
func (g *hintGraph) contradiction(a, b int32, reason string, hints ...int) *HintError {
	var ways [2][]int
	for n, node := range []int32{a, b} {
		for k := g.via[node]; k >= 0; k = g.via[node] {
			ways[n], node = append(ways[n], k), g.across(k, node)
		}
		slices.Reverse(ways[n])
	}
	shared := 0
	for shared < min(len(ways[0]), len(ways[1])) && ways[0][shared] == ways[1][shared] {
		shared++
	}
	return &HintError{slices.Sorted(slices.Values(slices.Concat(hints, ways[0][shared:], ways[1][shared:]))), reason}
}

// enforce moves detections between individuals until all certain hints hold. The search honours nearly all of them, but cannot promise to.
// It fails if it finds no way within the known number of objects.
func (ids *identities) enforce(groups []*group) *HintError {
	// This is graph colouring. A group that finds no individual left chooses first in the next attempt.
	const attempts = 200
	groups = slices.Clone(groups)
	for attempt := 1; len(groups) > 0; attempt++ {
		n := ids.assign(groups)
		if n == len(groups) {
			break
		}
		g := groups[n]
		if attempt == attempts {
			return &HintError{slices.Compact(g.hints), fmt.Sprintf("no way was found to honour them and the other certain hints with objects=%d", ids.Objects)}
		}
		groups = slices.Insert(slices.Delete(groups, n, n+1), 0, g)
	}
	for _, g := range groups {
		for n, i := range g.detections {
			if was := ids.individualOf(i); was != g.individual {
				ids.exchange(i, g.frames[n], was, g.individual)
			}
		}
	}
	return nil
}

// exchange moves a detection of a frame from one individual to another, whose own detection there takes its place.
func (ids *identities) exchange(i int32, frame int, from, to int32) {
	in, d := ids.archive.in(frame), ids.archive.detections.At(int(i))
	for n, decided := range ids.decisions.Read(int(in.Start), int(in.End), nil) {
		if other := in.Start + int32(n); ids.final(other, decided) == to {
			if ids.moved[other] = from; from != identity.None {
				ids.summaries[from].sure = true
			}
		}
	}
	ids.moved[i] = to
	ids.extend(to, &summary{existence: cmp.Or(d.existence, d.confidence), votes: rfs.Votes{ids.video.vote(&d)}})
}

// assign gives each group an individual in turn, if possible one that has some of its detections. It returns how many got one.
func (ids *identities) assign(groups []*group) int {
	type place struct {
		individual int32
		frame      int
	}
	taken, named, count := map[place]bool{}, map[int32]bool{}, int32(len(ids.summaries))
	for _, g := range groups {
		g.individual = identity.None
	}
	for n, g := range groups {
		fits := func(individual int32) bool {
			return individual != identity.None && (g.name == identity.None || !named[individual]) &&
				!slices.ContainsFunc(g.apart, func(other *group) bool { return other.individual == individual }) &&
				!slices.ContainsFunc(g.frames, func(frame int) bool { return taken[place{individual, frame}] })
		}
		chosen := int32(0)
		if own := slices.IndexFunc(g.detections, func(i int32) bool { return fits(ids.individualOf(i)) }); own >= 0 {
			chosen = ids.individualOf(g.detections[own])
		} else if ids.Objects == 0 || int(count) < ids.Objects {
			chosen, count = count, count+1
		}
		for !fits(chosen) {
			if chosen++; chosen == count {
				return n
			}
		}
		g.individual, named[chosen] = chosen, named[chosen] || g.name != identity.None
		for _, frame := range g.frames {
			taken[place{chosen, frame}] = true
		}
	}
	return len(groups)
}
