package tracker

import "math"

// truncate keeps the heaviest children, normalises their weights and sums
// these into the probabilities of the outcomes and the measurements.
func (f *filter) truncate(c cluster, children []child) []child {
	b := &f.association
	limit, least := f.hypothesisLimit(c)
	b.order = b.order[:0]
	for i := range children {
		b.order = append(b.order, keyed{children[i].cost, int32(i)})
	}
	sortKeyed(b.order)

	b.kept = b.kept[:0]
	var total float64
	for _, entry := range b.order[:min(len(b.order), limit)] {
		kept := children[entry.index]
		if kept.weight = math.Exp(b.order[0].key - kept.cost); kept.weight < least {
			break
		}
		b.kept, total = append(b.kept, kept), total+kept.weight
	}
	for i := range b.kept {
		kept := &b.kept[i]
		kept.weight /= total
		for _, k := range within(b.picks, kept.outcomes) {
			f.outcomes[k].weight += kept.weight
		}
	}
	for _, i := range c.tracks {
		for _, o := range within(f.outcomes, f.predictions[i].outcomes)[1:] {
			f.measurements[o.measurement].claimed += o.weight
		}
	}
	return b.kept
}

// trailAfter returns a trail with one more measurement, or none, in it. The
// shift pushes a measurement out after as many others as the setting history says.
func (f *filter) trailAfter(trail uint64, j int32) uint64 {
	if j == absent {
		return trail
	}
	const bits = 64
	return trail<<((bits+f.config.history-1)/f.config.history) + f.measurements[j].hash
}

// advance appends to the posterior what measurement j, or a miss, makes of a predicted component.
func (f *filter) advance(predicted *component, j int32, weight float64) {
	f.posterior.components = append(f.posterior.components, *predicted)
	c := &f.posterior.components[len(f.posterior.components)-1]
	c.weight, c.trail = weight, f.trailAfter(c.trail, j)
	if j == absent {
		c.misses++
		return
	}
	m := &f.measurements[j]
	f.motion.update(c, m)
	c.misses = 0
	c.quality += qualityRate * (m.quality() - c.quality)
	if f.config.offline {
		c.sightings = newSighting(c.sightings, f.frame, m)
	}
}

// lookAfter returns t's embedding after measurement j, or a miss.
func (f *filter) lookAfter(t *track, j int32) *embedding {
	if j == absent {
		return t.look
	}
	m := &f.measurements[j]
	return f.embeddings.blend(t.look, m.look, f.appearance.updateWeight(t.look, m))
}

// hiddenTooLong reports whether a run of misses ends a track.
func (f *filter) hiddenTooLong(misses int) bool {
	seconds := f.config.survival.hidden
	return seconds > 0 && float64(misses) > seconds*f.video.FrameRate
}
