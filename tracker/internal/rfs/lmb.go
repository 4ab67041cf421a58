package rfs

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// lmb is the GLMB-to-LMB step: each label keeps its marginal existence and mixture, in a group of its own.
type lmb struct {
	trackUpdater
	terms []term
}

// term is a component that a track's mixture could get: a predicted one after one outcome.
type term struct {
	component, measurement int32
	history                uint64
	weight                 float64
}

// NewLMB returns the update of the LMB filter.
func NewLMB(models Models, settings Settings, embeddings *embedding.Pool) Updater {
	return &lmb{trackUpdater: newTrackUpdater(models, settings, embeddings)}
}

func (u *lmb) LeastWeight() float64 { return max(u.Prune, numeric.Square(u.Tolerance)) }

func (u *lmb) Update(now *Context, in *Associated) *Density {
	u.begin(now, in)
	for index := range in.clusters {
		for _, i := range in.clusters[index].tracks {
			u.updateTrack(i)
		}
	}
	return u.posterior
}

func (u *lmb) updateTrack(i int32) {
	existence, likeliest := u.listTerms(i)
	if existence < u.MinExistence {
		return
	}
	t, d := &u.in.Tracks[i], u.posterior
	start := len(d.Components)
	for _, kept := range u.reduceTerms(existence) {
		u.addComponent(&u.in.Components[kept.component], kept.measurement, kept.weight)
	}
	if lead := &d.Components[start]; !u.Survival.Expired(u.now, lead.Misses, lead.Hidden) {
		d.addAlone(Track{Label: t.Label, Existence: min(existence, 1), Mixture: Since(d.Components, start), Embedding: u.embeddingAfter(t, likeliest)})
	}
}

// listTerms fills u.terms for track i. It returns their total weight and the likeliest measurement, or absent.
func (u *lmb) listTerms(i int32) (existence float64, likeliest int32) {
	in := u.in
	mixture := in.Tracks[i].Mixture
	u.terms = u.terms[:0]
	var greatest float64
	for o := in.ofTrack[i].Start; o < in.ofTrack[i].End; o++ {
		j, probability := in.outcomes[o].measurement, in.probability[o]
		if j == absent {
			probability *= u.existenceIfMissed(i)
		}
		if probability == 0 {
			continue
		}
		if existence += probability; probability > greatest {
			greatest, likeliest = probability, j
		}
		start, total := len(u.terms), 0.0
		for k := mixture.Start; k < mixture.End; k++ {
			c := &in.Components[k]
			weight := c.Weight
			if j != absent && mixture.End-mixture.Start > 1 {
				density, _ := u.Motion.Likelihood(c, &in.Measurements[j])
				weight *= density
			}
			u.terms, total = append(u.terms, term{k, j, u.historyAfter(c.history, j), weight}), total+weight
		}
		for k := start; k < len(u.terms); k++ {
			u.terms[k].weight = u.terms[k].weight / total * probability
		}
	}
	return existence, likeliest
}

// reduceTerms merges terms of equal history, keeps the heaviest and normalises them.
func (u *lmb) reduceTerms(existence float64) []term {
	heaviestFirst := func(a, b term) int { return cmp.Compare(b.weight, a.weight) }
	slices.SortStableFunc(u.terms, heaviestFirst)
	kept, total := u.terms[:0], 0.0
	for _, t := range u.terms {
		if len(kept) > 0 && t.weight <= u.MixturePrune*existence {
			break
		}
		switch equal := slices.IndexFunc(kept, func(k term) bool { return k.history == t.history }); {
		case equal >= 0:
			kept[equal].weight += t.weight
		case len(kept) < u.MixtureSize:
			kept = append(kept, t)
		default:
			continue
		}
		total += t.weight
	}
	for k := range kept {
		kept[k].weight /= total
	}
	slices.SortStableFunc(kept, heaviestFirst)
	return kept
}
