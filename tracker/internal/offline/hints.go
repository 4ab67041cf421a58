package offline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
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

// hint is a Hint with indices for its detections and its name. A hint with a name has its detection twice.
type hint struct {
	detections  [2]int32
	name        int32
	same        int8
	probability float64
}

func (h *hint) certain() bool { return h.probability == 1 && h.same != 0 }

// hints are all that the user knows.
type hints struct {
	// all has the caller's numbers until the video has ended.
	all []hint
	// index has the place in the video of each number that a hint refers to, or None until it has come.
	index  map[int32]int32
	names  []string
	nameOf map[string]int32
	// repeated has the numbers that more than one detection came with.
	repeated map[int32]bool
	// telling has the detections of the hints that say anything.
	telling map[int32]bool
	falses  []int32
}

// AddHint must come before the frames of its detections.
func (r *Recorder) AddHint(given Hint) {
	hs := &r.hints
	if hs.index == nil {
		hs.index, hs.nameOf, hs.repeated = map[int32]int32{}, map[string]int32{}, map[int32]bool{}
	}
	h := hint{[2]int32{given.A, given.B}, identity.None, given.Same, given.Probability}
	if given.Name != "" {
		if _, known := hs.nameOf[given.Name]; !known {
			hs.nameOf[given.Name], hs.names = int32(len(hs.names)), append(hs.names, given.Name)
		}
		h.detections[1], h.name, h.same = given.A, hs.nameOf[given.Name], 1
	}
	for _, number := range h.detections {
		if !r.Hinted(number) {
			hs.index[number] = identity.None
		}
	}
	if hs.all = append(hs.all, h); given.False {
		hs.falses = append(hs.falses, given.A)
	}
}

// Hinted reports whether a hint refers to a number.
func (r *Recorder) Hinted(number int32) bool {
	_, hinted := r.hints.index[number]
	return hinted
}

// resolve turns the numbers into places in the video.
func (hs *hints) resolve() *HintError {
	var missing []int
	var first int32
	hs.telling = map[int32]bool{}
	for k := range hs.all {
		h := &hs.all[k]
		for n, number := range h.detections {
			if hs.repeated[number] {
				return &HintError{[]int{k}, fmt.Sprintf("several detections have the number %d", number)}
			}
			if h.detections[n] = hs.index[number]; h.detections[n] == identity.None {
				if missing = append(missing, k); len(missing) == 1 {
					first = number
				}
			} else if h.same != 0 {
				hs.telling[h.detections[n]] = true
			}
		}
	}
	if missing != nil {
		return &HintError{slices.Compact(missing), fmt.Sprintf("the sequence has no detection %d", first)}
	}
	return nil
}

// untaken returns a trajectory for each hinted detection that is in none.
func (r *Recorder) untaken(paths []*trajectory) (more []*trajectory) {
	if len(r.hints.telling) == 0 {
		return nil
	}
	left := maps.Clone(r.hints.telling)
	for _, path := range paths {
		for _, i := range path.detections {
			delete(left, i)
		}
	}
	for _, i := range slices.Sorted(maps.Keys(left)) {
		if more = append(more, &trajectory{Object: Object{Existence: r.video.detection(i).confidence}, detections: []int32{i}, decisive: 1}); r.p.join != nil {
			*r.spare.At(i) = false
		}
	}
	return more
}

// span returns the places of the first hinted detection, and after the last.
func (hs *hints) span(detections []int32) (from, to int) {
	if len(hs.telling) == 0 {
		return 0, 0
	}
	for n, i := range detections {
		if hs.telling[i] {
			if to == 0 {
				from = n
			}
			to = n + 1
		}
	}
	return from, to
}

// implied returns the hints in an order of their own, with the certain ones that make groups replaced by what they imply. Each
// window of the video can then honour them without knowing those of later ones.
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
				all = append(all, hint{[2]int32{i, i}, g.name, 1, 1})
			}
			all = append(all, hint{[2]int32{g.detections[max(n-1, 0)], i}, identity.None, 1, 1})
		}
		for _, other := range g.apart {
			if g.detections[0] < other.detections[0] {
				all = append(all, hint{[2]int32{g.detections[0], other.detections[0]}, identity.None, -1, 1})
			}
		}
	}
	slices.SortFunc(all, func(a, b hint) int {
		return cmp.Or(slices.Compare(a.detections[:], b.detections[:]), cmp.Compare(a.name, b.name), cmp.Compare(a.same, b.same), cmp.Compare(a.probability, b.probability))
	})
	return all
}

// cutForHints parts the detections that hints may put into different individuals, and those of one individual whose pieces
// could overlap. It returns the hints without the plain misreadings of names, each of which would cost two cuts.
func (p *pieces) cutForHints(cuts [][2]bool, l links, implied []hint) (kept []hint) {
	readings := map[int32][]hint{}
	for _, h := range implied {
		a, b := h.detections[0], h.detections[1]
		if h.name != identity.None {
			readings[l.path[a]] = append(readings[l.path[a]], h)
			continue
		}
		if kept = append(kept, h); h.same != 0 && (l.path[a] == l.path[b]) == (h.same < 0) && p.timeOf(b)-p.timeOf(a) < 2*p.p.pieces.longestSeconds {
			cuts[a][relink.Later], cuts[b][relink.Earlier] = true, true
		}
	}
	for _, path := range slices.Sorted(maps.Keys(readings)) {
		latest := int32(identity.None)
		for n, h := range readings[path] {
			if h.certain() || !p.misread(readings[path], n) {
				cut := &cuts[h.detections[0]][relink.Earlier]
				kept, *cut, latest = append(kept, h), *cut || (h.name != latest && latest != identity.None), h.name
			}
		}
	}
	return kept
}

// misread reports whether far more of the readings around one of a trajectory agree on another name.
func (p *pieces) misread(readings []hint, n int) bool {
	const around, seconds = 5, 1
	var counts []identity.Weight
	for _, h := range readings[max(0, n-around):min(len(readings), n+around+1)] {
		if math.Abs(p.timeOf(h.detections[0])-p.timeOf(readings[n].detections[0])) < seconds {
			counts = identity.Add(counts, h.name, 1)
		}
	}
	own := counts[slices.IndexFunc(counts, func(w identity.Weight) bool { return w.Of == readings[n].name })].Value
	return slices.ContainsFunc(counts, func(w identity.Weight) bool { return w.Value > 2*own })
}

// weight returns the logarithm of a hint's likelihood ratio. A wrong name could be any of the others, and of at least so many.
func (hs *hints) weight(h *hint) float64 {
	const leastNames = 10
	switch {
	case h.certain():
		return identity.Certain
	case h.same == 0:
		return 0
	case h.name != identity.None:
		return math.Log1p(numeric.Odds(h.probability) * float64(max(len(hs.names), leastNames)-1))
	}
	return math.Log(numeric.Odds(h.probability))
}

// weigh gives the pieces the hints' evidence.
func (p *pieces) weigh(implied []hint) {
	// A reader of names repeats its errors, so it gives one independent reading in so many seconds.
	const readingSeconds = 0.5
	type reading struct{ piece, name int32 }
	latest := map[reading]float64{}
	for _, h := range implied {
		a, b, weight := p.of[h.detections[0]], p.of[h.detections[1]], p.hints.weight(&h)*p.p.pieces.hintWeight
		if a == identity.None || b == identity.None {
			continue
		}
		first, second := &p.all[a], &p.all[b]
		if h.certain() {
			first.Required, second.Required = true, true
		}
		switch time := p.timeOf(h.detections[0]); {
		case h.name != identity.None:
			if before, known := latest[reading{a, h.name}]; known && !h.certain() {
				weight *= min(1, (time-before)/readingSeconds)
			}
			first.Names, latest[reading{a, h.name}] = identity.Add(first.Names, h.name, float32(weight)), time
		case a != b:
			first.Pairs, second.Pairs = identity.Add(first.Pairs, b, float32(weight)*float32(h.same)), identity.Add(second.Pairs, a, float32(weight)*float32(h.same))
			if h.same == 0 { // The next question should rather show other pictures.
				first.Clarity, second.Clarity = first.Clarity*0.7, second.Clarity*0.7
			}
		}
	}
}

// name gives each individual the name with the most evidence, unless another has more for that name.
func (hs *hints) name(individuals []int32) map[int32]int32 {
	const leastName = 0.25 // A name needs the evidence of one reading with this probability.
	type claim struct{ individual, name int32 }
	evidence := map[claim]float64{}
	for k := range hs.all {
		if h := &hs.all[k]; h.name != identity.None && individuals[h.detections[0]] != identity.None {
			c := claim{individuals[h.detections[0]], h.name}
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

// honoured reports whether a hint holds.
func (h *hint) honoured(individuals []int32, names map[int32]int32) bool {
	a, b := individuals[h.detections[0]], individuals[h.detections[1]]
	if h.name != identity.None {
		name, named := names[a]
		return named && name == h.name
	}
	return h.same == 0 || (a == b && a != identity.None) == (h.same > 0)
}

// overrule returns the places of the hints that do not hold. It removes the individuals that have only doubtful detections
// and honour no hint, such as a duplicate box that shows another's name.
func (hs *hints) overrule(individuals []int32, names map[int32]int32, doubtful func(detection int32) bool) (overruled []int) {
	if len(hs.telling) == 0 {
		return nil
	}
	kept := map[int32]bool{}
	for k := range hs.all {
		if h := &hs.all[k]; !h.honoured(individuals, names) {
			overruled = append(overruled, k)
		} else if h.same != 0 {
			kept[individuals[h.detections[0]]], kept[individuals[h.detections[1]]] = true, true
		}
	}
	for i, individual := range individuals {
		if individual != identity.None && !doubtful(int32(i)) {
			kept[individual] = true
		}
	}
	for i, individual := range individuals {
		if !kept[individual] {
			individuals[i] = identity.None
		}
	}
	return overruled
}
