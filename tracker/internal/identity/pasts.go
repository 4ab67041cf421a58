package identity

import (
	"cmp"
	"maps"
	"slices"
	"sort"
)

// candidates returns the recent individuals, and those that links or hints connect with a problem.
func (v *Solver) candidates(problem *Problem) []int32 {
	all := slices.AppendSeq(slices.Clone(v.recent), maps.Keys(problem.Continuations))
	names := map[int32]bool{}
	for i := range problem.Pieces {
		for _, name := range problem.Pieces[i].Names {
			names[name.Of] = true
		}
		for _, pair := range problem.Pieces[i].Pairs {
			if pair.Of < None {
				all = append(all, Past(pair.Of))
			}
		}
	}
	for name := range names {
		all = append(all, v.named[name]...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Commit makes a problem's solution final.
func (v *Solver) Commit(problem *Problem, solution *Solution) {
	if problem.Decided == 0 {
		return
	}
	v.recent = v.candidates(problem)
	for i, individual := range solution.Individuals {
		if int(individual) == len(v.pasts) {
			v.pasts, v.recent = append(v.pasts, &Piece{First: End{Frame: None}}), append(v.recent, individual)
		}
		if individual != None {
			v.extend(individual, &problem.Pieces[i])
		}
	}
	// The pasts that go on into the next problem come first.
	slices.SortStableFunc(v.recent, func(a, b int32) int { return cmp.Compare(v.pasts[b].Last.Time, v.pasts[a].Last.Time) })
	since := problem.Pieces[problem.Decided-1].First.Time - v.presentSeconds
	present := sort.Search(len(v.recent), func(i int) bool { return v.pasts[v.recent[i]].Last.Time < since })
	v.recent = v.recent[:min(len(v.recent), present+v.remembered)]
}

// extend adds a piece to an individual's past.
func (v *Solver) extend(individual int32, piece *Piece) {
	past := v.pasts[individual]
	past.Last, past.Kind, past.Required = piece.Last, piece.Kind, true
	past.Boxes, past.Height, past.HeightWeight = past.Boxes+piece.Boxes, past.Height+piece.Height, past.HeightWeight+piece.HeightWeight
	if piece.Clarity >= min(past.Clarity, leastClarity) {
		past.Clarity, past.Clearest = piece.Clarity, piece.Clearest
	}
	if piece.Embedding != nil {
		past.Embedding = cmp.Or(past.Embedding, &Embedding{})
		past.Embedding.add(1, piece.Embedding)
	}
	for _, name := range piece.Names {
		if valueOf(past.Names, name.Of) == 0 {
			if v.named == nil {
				v.named = map[int32][]int32{}
			}
			v.named[name.Of] = append(v.named[name.Of], individual)
		}
		past.Names = Add(past.Names, name.Of, name.Value)
	}
	const mostNames = 8 // The others are misreadings.
	slices.SortStableFunc(past.Names, func(a, b Weight) int { return cmp.Compare(b.Value, a.Value) })
	past.Names = past.Names[:min(len(past.Names), mostNames)]
}
