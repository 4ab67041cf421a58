package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/ranked"
)

// workLimit bounds a cluster's hypotheses times its pairs, so that a pile of boxes gets fewer hypotheses and does not hang.
const workLimit = 1 << 18

// combination is one hypothesis from each of the cluster's first groups, as a linked list.
type combination struct {
	weight           float64 // Relative to the best.
	hypothesis, rest int32
}

// child is a hypothesis of the posterior: one outcome for each track that may still exist.
type child struct {
	cost, weight float64
	outcomes     span
}

type associationBuffers struct {
	combinations []combination
	order        []keyed
	parents      []int32
	tracks       []int32
	marks        marks
	problem      ranked.Problem
	children     []child
	kept         []child
	picks        []int32
}

// hypothesisLimit returns how many hypotheses the cluster may have, and the least relative weight of one.
func (f *filter) hypothesisLimit(c cluster) (limit int, least float64) {
	limit = f.config.hypotheses
	if f.config.tolerance > 0 {
		limit = max(1, min(limit, workLimit/(1+c.pairs)))
	}
	if f.config.filter == filterLMB {
		return limit, max(f.config.prune, square(f.config.tolerance))
	}
	// A lighter hypothesis would get no child in the next frame's sharing.
	return limit, max(f.config.prune, square(0.5/float64(f.config.hypotheses)))
}

// associate is the joint prediction and update. It returns the best children of the cluster's hypotheses.
func (f *filter) associate(c cluster) []child {
	b := &f.association
	f.priceDetection(c)
	limit, least := f.hypothesisLimit(c)
	parents := f.combine(c, limit, least)
	var roots float64
	for _, parent := range parents {
		roots += math.Sqrt(b.combinations[parent].weight)
	}

	b.children, b.picks = b.children[:0], b.picks[:0]
	best, spread := math.Inf(1), -math.Log(least)
	for _, parent := range parents {
		weight := b.combinations[parent].weight
		share := max(1, int(math.Round(float64(limit)*math.Sqrt(weight)/roots)))
		f.pose(c, parent)
		parentCost := -math.Log(weight)
		for _, solution := range f.solver.Solve(&b.problem, share, best+spread-parentCost, spread) {
			born := f.childOf(solution)
			born.cost += parentCost
			best = min(best, born.cost)
			b.children = append(b.children, born)
		}
	}
	return b.children
}

// combine returns the heaviest combinations of the groups' hypotheses, heaviest first.
func (f *filter) combine(c cluster, limit int, least float64) []int32 {
	b := &f.association
	b.combinations = append(b.combinations[:0], combination{weight: 1, hypothesis: absent})
	b.parents = append(b.parents[:0], 0)
	for _, index := range c.groups {
		hypotheses := f.prior.groups[index].hypotheses
		top := f.prior.hypotheses[hypotheses.start].weight
		b.order = b.order[:0]
		for rank, rest := range b.parents {
			// A pair is outweighed by all pairs that rank no lower on both sides.
			end := min(hypotheses.end, hypotheses.start+int32(limit/(rank+1)))
			for h := hypotheses.start; h < end; h++ {
				weight := b.combinations[rest].weight * (f.prior.hypotheses[h].weight / top)
				if weight < least {
					break
				}
				b.order = append(b.order, keyed{-weight, int32(len(b.combinations))})
				b.combinations = append(b.combinations, combination{weight, h, rest})
			}
		}
		if hypotheses.end-hypotheses.start > 1 && len(b.parents) > 1 {
			sortKeyed(b.order)
		}
		b.parents = b.parents[:0]
		for _, entry := range b.order[:min(len(b.order), limit)] {
			b.parents = append(b.parents, entry.index)
		}
	}
	return b.parents
}

// pose builds the paper's cost matrix for one parent, with the pseudo detection probabilities.
func (f *filter) pose(c cluster, parent int32) {
	b := &f.association
	b.tracks = b.tracks[:0]
	b.marks.empty(len(f.predictions))
	for part := b.combinations[parent]; part.hypothesis != absent; part = b.combinations[part.rest] {
		for _, i := range within(f.prior.members, f.prior.hypotheses[part.hypothesis].members) {
			b.tracks = append(b.tracks, i)
			b.marks.add(i)
		}
	}
	b.problem.Reset(c.measurements)
	for _, i := range b.tracks {
		p, chance := &f.predictions[i], f.chanceAmong(i, &b.marks)
		for k := p.outcomes.start + 1; k < p.outcomes.end; k++ {
			o := &f.outcomes[k]
			b.problem.Add(f.clustering.column[o.measurement], k, chance.detected+o.cost)
		}
		b.problem.AddOwn(p.outcomes.start, chance.missed)
		if f.config.detection.reweight {
			b.problem.AddOwn(absent, p.endCost)
		}
		b.problem.EndRow()
	}
}

// childOf reads a solution, and weights it again with the occluders that exist in it.
func (f *filter) childOf(solution ranked.Solution) child {
	b := &f.association
	start := len(b.picks)
	for _, pick := range solution.Picks {
		if tag := b.problem.Options[pick].Tag; tag != absent {
			b.picks = append(b.picks, tag)
		}
	}
	born := child{cost: solution.Cost, outcomes: since(b.picks, start)}
	if len(b.picks)-start == len(solution.Picks) {
		return born // No track ended, so the pseudo probabilities are the true ones.
	}
	b.marks.empty(len(f.predictions))
	for _, k := range b.picks[start:] {
		b.marks.add(f.outcomes[k].track)
	}
	born.cost = 0
	for row, pick := range solution.Picks {
		k, chance := b.problem.Options[pick].Tag, f.chanceAmong(b.tracks[row], &b.marks)
		switch {
		case k == absent:
			born.cost += b.problem.Options[pick].Cost
		case f.outcomes[k].measurement == absent:
			born.cost += chance.missed
		default:
			born.cost += chance.detected + f.outcomes[k].cost
		}
	}
	return born
}
