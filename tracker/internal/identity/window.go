package identity

import (
	"slices"
)

// window is a part of the video, with indices of its own. Its first pieces are the pasts of earlier individuals.
type window struct {
	p      *Parameters
	pieces []Piece
	// earlier has the individual of each past.
	earlier []int32
	// objects is the most individuals that it may have, or a negative number for no limit.
	objects int
	// names is the number of those in its pieces.
	names int32
	// related has the pieces that a link or a hint joins to each.
	related [][]int32
	looks   looks
	// hinted is whether there are hints, or a limit.
	hinted bool
	// open is whether objects seem to come only once.
	open bool
}

// Solve changes neither the problem nor the solver.
func (v *Solver) Solve(problem *Problem) *Solution {
	if problem.Decided == 0 {
		return &Solution{}
	}
	w := v.load(problem)
	samples, s := w.sample(v.Collect)
	// Where the samples are evenly split, the search for their agreement stays where it begins. The relinker's trajectories
	// are the better guess then, unless the samples know more.
	if v.Keep || (!w.hinted && w.looks.of == nil) {
		s = newSampler(w, 0)
	}
	if !v.Keep {
		s.agree(samples)
	}
	pasts := int32(len(w.earlier))
	decided := pasts + int32(problem.Decided)
	solution := s.solution(decided, int32(len(v.pasts)))
	solution.Questions = s.questions(samples, decided)
	for _, d := range s.doubts(samples, decided) {
		solution.Doubts = append(solution.Doubts, Doubt{d.Piece - pasts, max(None, d.Rival-pasts), d.Probability})
	}
	return solution
}

// solution numbers the individuals of the first so many pieces. New ones count on from next.
func (s *sampler) solution(decided, next int32) *Solution {
	solution := &Solution{}
	individuals, last := slices.Repeat([]int32{None}, len(s.slots)), slices.Repeat([]int32{None}, len(s.slots))
	for i := range decided {
		slot := s.slotOf[i]
		before := last[slot]
		if last[slot] = i; int(i) < len(s.earlier) {
			individuals[slot] = s.earlier[i]
			continue
		}
		if individuals[slot] == None && !s.slots[slot].surplus {
			individuals[slot], next = next, next+1
		}
		solution.Individuals, solution.Returns = append(solution.Individuals, individuals[slot]), append(solution.Returns, before != None && s.left(before, i))
	}
	return solution
}

// load makes a window of a problem's pieces, and of the individuals that they could continue.
func (v *Solver) load(problem *Problem) *window {
	w := &window{p: v.Parameters, earlier: v.candidates(problem), objects: -1}
	w.pieces = make([]Piece, len(w.earlier), len(w.earlier)+len(problem.Pieces))
	for i, individual := range w.earlier {
		w.pieces[i] = *v.pasts[individual]
		w.pieces[i].Links = problem.Continuations[individual]
	}
	if w.pieces = append(w.pieces, problem.Pieces...); v.Objects > 0 {
		w.objects = v.Objects - (len(v.pasts) - len(w.earlier))
	}
	pasts, names := int32(len(w.earlier)), map[int32]int32{}
	for i := range w.pieces {
		w.pieces[i].Pairs = nil
	}
	w.related = make([][]int32, len(w.pieces))
	relate := func(a, b int32) { w.related[a], w.related[b] = append(w.related[a], b), append(w.related[b], a) }
	// The pasts come last, since only the names in the window itself matter.
	for k := range slices.Backward(w.pieces) {
		i, piece := int32(k), &w.pieces[k]
		piece.Links = slices.Clone(piece.Links)
		for n := range piece.Links {
			l := &piece.Links[n]
			l.To += pasts
			features := nearFeatures(&piece.Last, &w.pieces[l.To].First, l)
			l.score = float32(w.p.dot(&features))
			relate(i, l.To)
		}
		if piece.Names = renumber(piece.Names, names, i >= pasts); i < pasts {
			continue
		}
		for _, pair := range problem.Pieces[i-pasts].Pairs {
			other := pair.Of + pasts
			if pair.Of < None {
				other = int32(slices.Index(w.earlier, Past(pair.Of)))
			}
			piece.Pairs, w.pieces[other].Pairs = append(piece.Pairs, Weight{other, pair.Value}), append(w.pieces[other].Pairs, Weight{i, pair.Value})
			relate(i, other)
		}
	}
	w.names = int32(len(names))
	w.hinted = w.objects >= 0 || w.names > 0 || slices.ContainsFunc(w.pieces, func(piece Piece) bool { return len(piece.Pairs) > 0 })
	w.open = w.seemsOpen()
	w.fitLooks()
	return w
}

// renumber returns the evidence for the names that have numbers. It gives the others the next ones if it may add.
func renumber(evidence []Weight, numbers map[int32]int32, add bool) (kept []Weight) {
	for _, name := range evidence {
		if _, known := numbers[name.Of]; !known && add {
			numbers[name.Of] = int32(len(numbers))
		}
		if number, known := numbers[name.Of]; known {
			kept = append(kept, Weight{number, name.Value})
		}
	}
	return kept
}

// Add adds to the weight of an entry, or makes one.
func Add(weights []Weight, of int32, value float32) []Weight {
	for i := range weights {
		if weights[i].Of == of {
			weights[i].Value += value
			return weights
		}
	}
	return append(weights, Weight{of, value})
}

func valueOf(weights []Weight, of int32) float32 {
	for _, w := range weights {
		if w.Of == of {
			return w.Value
		}
	}
	return 0
}
