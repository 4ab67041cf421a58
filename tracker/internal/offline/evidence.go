package offline

import (
	"maps"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
)

// cutForHints parts the detections that hints may put into different individuals, and those of one individual whose pieces
// could overlap. It returns the hints without the plain misreadings of names, each of which would cost two cuts.
func (p *pieces) cutForHints(cuts [][2]bool, implied []hint) (kept []hint) {
	readings := map[int32][]hint{}
	for _, h := range implied {
		a, b := h.detections[0], h.detections[1]
		if h.name != identity.None {
			readings[p.pathOf[a]] = append(readings[p.pathOf[a]], h)
			continue
		}
		if kept = append(kept, h); h.same == 0 || !p.video.holds(a) || !p.video.holds(b) {
			continue
		}
		if (p.pathOf[a] == p.pathOf[b]) == (h.same < 0) && p.timeOf(b)-p.timeOf(a) < 2*p.p.pieces.longestSeconds {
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

// A wrong name could be any of the others, and of at least leastNames.
const leastNames = 10

// weight returns the logarithm of a hint's likelihood ratio.
func (hs *hints) weight(h *hint) float64 {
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
		a, b, weight := p.pieceOf(h.detections[0]), p.pieceOf(h.detections[1]), p.hints.weight(&h)*p.p.pieces.hintWeight
		for _, k := range [2]int32{a, b} {
			if k >= 0 && h.certain() {
				p.problem.Pieces[k].Required = true
			} else if k >= 0 && h.same == 0 && a != b { // The next question should rather show other pictures.
				p.problem.Pieces[k].Clarity *= 0.7
			}
		}
		if a == identity.None || b == identity.None || max(a, b) < 0 {
			continue
		}
		switch later := &p.problem.Pieces[max(a, b)]; {
		case h.name != identity.None:
			time := p.timeOf(h.detections[0])
			if before, known := latest[reading{a, h.name}]; known && !h.certain() {
				weight *= min(1, (time-before)/readingSeconds)
			}
			later.Names, latest[reading{a, h.name}] = identity.Add(later.Names, h.name, float32(weight)), time
		case a != b:
			later.Pairs = identity.Add(later.Pairs, min(a, b), float32(weight)*float32(h.same))
		}
	}
}

// pieceOf returns the piece of a detection, or the past that it is part of, or None.
func (p *pieces) pieceOf(i int32) int32 {
	if i >= p.decided.Start {
		if !p.video.holds(i) {
			return identity.None
		}
		return p.of[i]
	}
	if individual := p.individualOf(p.place(i)); individual != identity.None {
		return identity.Past(individual)
	}
	return identity.None
}
