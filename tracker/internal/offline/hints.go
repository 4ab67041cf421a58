package offline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
)

// Hint is about one detection that has a name, or else about two. They are known by the caller's numbers.
type Hint struct {
	A, B int32
	Name string
	// Same is 1 if the two are one object, −1 if they are not, and 0 if that cannot be told.
	Same int8
	// False says that A, which is also B, shows no object.
	False       bool
	Probability float64
}

// HintError names hints by their places among all.
type HintError struct {
	Hints  []int
	Reason string
}

func (e *HintError) Error() string { return e.Reason }

// hint is a Hint with indices for its detections and its name. A hint with a name has its detection twice.
type hint struct {
	detections  [2]int32
	name        int32
	same        int8
	noObject    bool
	probability float64
}

func (h *hint) certain() bool { return h.probability == 1 && h.same != 0 }

// hints are all that the user knows.
type hints struct {
	// all has the caller's numbers until the video has ended.
	all []hint
	// index has each number that a hint refers to, and in the end its place in the video.
	index  map[int32]int32
	names  []string
	nameOf map[string]int32
	// telling has the detections of the hints that say anything.
	telling map[int32]bool
}

// AddHint must come before the frames of its detections.
func (r *Recorder) AddHint(given Hint) {
	hs := &r.hints
	if hs.index == nil {
		hs.index, hs.nameOf = map[int32]int32{}, map[string]int32{}
	}
	h := hint{[2]int32{given.A, given.B}, identity.None, given.Same, given.False, given.Probability}
	if given.Name != "" {
		if _, known := hs.nameOf[given.Name]; !known {
			hs.nameOf[given.Name], hs.names = int32(len(hs.names)), append(hs.names, given.Name)
		}
		h.detections[1], h.name, h.same = given.A, hs.nameOf[given.Name], 1
	}
	for _, number := range h.detections {
		hs.index[number] = identity.None
	}
	hs.all = append(hs.all, h)
}

// Hinted reports whether a hint refers to a number.
func (r *Recorder) Hinted(number int32) bool {
	_, hinted := r.hints.index[number]
	return hinted
}

// resolveHints turns the numbers into places in the video, checks the hints, and returns the groups of the certain ones.
func (r *Recorder) resolveHints() ([]*group, error) {
	hs, repeated := &r.hints, map[int32]bool{}
	for k := 0; k < len(r.archive.parts) && len(hs.all) > 0; k++ {
		first := r.archive.part(k).detections
		r.video.detections = r.archive.detections.Read(first, r.archive.part(k+1).detections, r.video.detections)
		for i := range r.video.detections {
			number := r.video.detections[i].number
			if place, hinted := hs.index[number]; hinted && place != identity.None {
				repeated[number] = true
			} else if hinted {
				hs.index[number] = int32(first + i)
			}
		}
	}
	if err := r.archive.err(); err != nil {
		return nil, err
	}
	if err := hs.resolve(repeated); err != nil {
		return nil, err
	}
	if err := hs.checkFalse(); err != nil {
		return nil, err
	}
	groups, err := hs.groups(r.archive.frameOf)
	if err != nil {
		return nil, err
	}
	return groups, nil
}

// resolve takes the numbers that more than one detection came with.
func (hs *hints) resolve(repeated map[int32]bool) *HintError {
	var missing []int
	var first int32
	for k := range hs.all {
		h := &hs.all[k]
		for n, number := range h.detections {
			if repeated[number] {
				return &HintError{[]int{k}, fmt.Sprintf("several detections have the number %d", number)}
			}
			if h.detections[n] = hs.index[number]; h.detections[n] == identity.None {
				if missing = append(missing, k); len(missing) == 1 {
					first = number
				}
			}
		}
	}
	if missing != nil {
		return &HintError{slices.Compact(missing), fmt.Sprintf("the sequence has no detection %d", first)}
	}
	return nil
}

// checkFalse refuses a false detection that is certainly an individual, and finds the telling ones among the others.
func (hs *hints) checkFalse() *HintError {
	falseBy := map[int32]int{}
	for k, h := range hs.all {
		if h.noObject {
			falseBy[h.detections[0]] = k
		}
	}
	hs.telling = map[int32]bool{}
	for k := range hs.all {
		h := &hs.all[k]
		for _, i := range h.detections {
			if other, isFalse := falseBy[i]; isFalse && h.certain() && h.same > 0 {
				return &HintError{[]int{min(k, other), max(k, other)}, "they say that a detection is no object, and which object it is"}
			} else if isFalse && h.same < 0 {
				h.same = 0 // It holds already.
			}
		}
		for _, i := range h.detections {
			if _, isFalse := falseBy[i]; h.same != 0 && !isFalse {
				hs.telling[i] = true
			}
		}
	}
	return nil
}

// hintedSpan returns the places in a trajectory of the first hinted detection, and after the last.
func (r *Recorder) hintedSpan(detections []int32) (from, to int) {
	if len(r.hints.telling) == 0 {
		return 0, 0
	}
	for n, i := range detections {
		if r.hints.telling[r.place(i)] {
			if to == 0 {
				from = n
			}
			to = n + 1
		}
	}
	return from, to
}

// implied returns the hints in an order of their own, with the certain ones that make groups replaced by what they imply. Each
// segment of the video can then honour them without knowing those of later ones.
func (hs *hints) implied(groups []*group) (all []hint) {
	for _, h := range hs.all {
		if !h.certain() || h.same < 0 {
			h.detections = [2]int32{slices.Min(h.detections[:]), slices.Max(h.detections[:])}
			all = append(all, h)
		}
	}
	for _, g := range groups {
		for n, i := range g.detections {
			if g.name != identity.None {
				all = append(all, hint{[2]int32{i, i}, g.name, 1, false, 1})
			}
			all = append(all, hint{[2]int32{g.detections[max(n-1, 0)], i}, identity.None, 1, false, 1})
		}
		for _, other := range g.apart {
			if g.detections[0] < other.detections[0] {
				all = append(all, hint{[2]int32{g.detections[0], other.detections[0]}, identity.None, -1, false, 1})
			}
		}
	}
	slices.SortFunc(all, func(a, b hint) int {
		return cmp.Or(slices.Compare(a.detections[:], b.detections[:]), cmp.Compare(a.name, b.name), cmp.Compare(a.same, b.same), cmp.Compare(a.probability, b.probability))
	})
	return all
}

// name gives each individual the name with the most evidence, unless another has more for that name.
func (hs *hints) name(individualOf func(detection int32) int32) map[int32]int32 {
	const leastName = 0.25 // A name needs the evidence of one reading with this probability.
	type claim struct{ individual, name int32 }
	evidence := map[claim]float64{}
	for k := range hs.all {
		h := &hs.all[k]
		if h.name == identity.None {
			continue
		}
		if c := (claim{individualOf(h.detections[0]), h.name}); c.individual != identity.None {
			if evidence[c] += hs.weight(h); h.certain() {
				evidence[c] = math.Inf(1)
			}
		}
	}
	names, taken := map[int32]int32{}, map[int32]bool{}
	for _, c := range slices.SortedFunc(maps.Keys(evidence), func(a, b claim) int {
		return cmp.Or(cmp.Compare(evidence[b], evidence[a]), cmp.Compare(a.individual, b.individual), cmp.Compare(hs.names[a.name], hs.names[b.name]))
	}) {
		if _, decided := names[c.individual]; decided || evidence[c] < hs.weight(&hint{name: c.name, same: 1, probability: leastName}) {
			continue
		}
		// An individual whose best name is taken stays without one, as its others are mostly misreadings.
		if names[c.individual] = identity.None; !taken[c.name] {
			names[c.individual], taken[c.name] = c.name, true
		}
	}
	maps.DeleteFunc(names, func(_, name int32) bool { return name == identity.None })
	return names
}

// honoured reports whether a hint holds, if its detections are of these individuals.
func (h *hint) honoured(a, b int32, names map[int32]int32) bool {
	if h.name != identity.None {
		name, named := names[a]
		return named && name == h.name
	}
	return h.same == 0 || (a == b && a != identity.None) == (h.same > 0)
}

// overrule returns the places of the hints that do not hold. It removes the individuals that have only doubtful detections
// and honour no hint, such as a duplicate box that shows another's name.
func (ids *identities) overrule(names map[int32]int32) (overruled []int) {
	if len(ids.hints.telling) == 0 {
		return nil
	}
	kept := map[int32]bool{}
	for k := range ids.hints.all {
		h := &ids.hints.all[k]
		if a, b := ids.individualOf(h.detections[0]), ids.individualOf(h.detections[1]); !h.honoured(a, b, names) {
			overruled = append(overruled, k)
		} else if h.same != 0 {
			kept[a], kept[b] = true, true
		}
	}
	for k := range ids.summaries {
		ids.summaries[k].dropped = !ids.summaries[k].sure && !kept[int32(k)]
	}
	return overruled
}
