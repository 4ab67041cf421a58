package tracker

import (
	"cmp"
	"slices"
)

// blend is a component that a track's mixture could get: a predicted one after one outcome.
type blend struct {
	component, measurement int32
	trail                  uint64
	weight                 float64
}

// updateLMB is the GLMB-to-LMB step: each label keeps its marginal existence and mixture, in a group of its own.
func (f *filter) updateLMB(c cluster) {
	for _, i := range c.tracks {
		t := &f.prior.tracks[i]
		existence, likeliest := f.listBlends(i)
		if existence < f.config.minExistence {
			continue
		}
		blends := f.reduceBlends(existence)
		start := len(f.posterior.components)
		for _, b := range blends {
			f.advance(&f.prior.components[b.component], b.measurement, b.weight)
		}
		if f.hiddenTooLong(f.posterior.components[start].misses) {
			continue
		}
		f.posterior.addAlone(track{
			label: t.label, existence: min(existence, 1),
			mixture: since(f.posterior.components, start), look: f.lookAfter(t, likeliest),
		})
	}
}

// listBlends fills f.mixing for track i. It returns their total weight and the likeliest measurement, or absent.
func (f *filter) listBlends(i int32) (existence float64, likeliest int32) {
	t, p := &f.prior.tracks[i], &f.predictions[i]
	f.mixing = f.mixing[:0]
	var greatest float64
	for _, o := range within(f.outcomes, p.outcomes) {
		if o.measurement == absent {
			o.weight *= f.existenceIfMissed(p)
		}
		if o.weight == 0 {
			continue
		}
		if existence += o.weight; o.weight > greatest {
			greatest, likeliest = o.weight, o.measurement
		}
		start, total := len(f.mixing), 0.0
		for k := t.mixture.start; k < t.mixture.end; k++ {
			c := &f.prior.components[k]
			weight := c.weight
			if o.measurement != absent && t.mixture.end-t.mixture.start > 1 {
				density, _ := f.motion.likelihood(c, &f.measurements[o.measurement])
				weight *= density
			}
			f.mixing, total = append(f.mixing, blend{k, o.measurement, f.trailAfter(c.trail, o.measurement), weight}), total+weight
		}
		for k := start; k < len(f.mixing); k++ {
			f.mixing[k].weight = f.mixing[k].weight / total * o.weight
		}
	}
	return existence, likeliest
}

// reduceBlends merges equal trails, keeps the heaviest blends and normalises them.
func (f *filter) reduceBlends(existence float64) []blend {
	heaviestFirst := func(a, b blend) int { return cmp.Compare(b.weight, a.weight) }
	slices.SortStableFunc(f.mixing, heaviestFirst)
	kept, total := f.mixing[:0], 0.0
	for _, b := range f.mixing {
		if len(kept) > 0 && b.weight <= f.config.mixture.prune*existence {
			break
		}
		switch twin := slices.IndexFunc(kept, func(k blend) bool { return k.trail == b.trail }); {
		case twin >= 0:
			kept[twin].weight += b.weight
		case len(kept) < f.config.mixture.size:
			kept = append(kept, b)
		default:
			continue
		}
		total += b.weight
	}
	for k := range kept {
		kept[k].weight /= total
	}
	slices.SortStableFunc(kept, heaviestFirst)
	return kept
}
