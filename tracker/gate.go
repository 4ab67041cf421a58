package tracker

import (
	"cmp"
	"slices"
)

const (
	// maxGated bounds a track's candidates, which matters only in a pile of boxes.
	maxGated = 32
	// maxRatio keeps sums of likelihood ratios well within float64's precision.
	maxRatio = 1e13
	// beliefRounds is few because belief propagation grows overconfident on loops.
	beliefRounds = 2
)

// outcome is one thing that can happen to a track in this frame: a measurement, or a miss.
type outcome struct {
	track, measurement int32
	// ratio is the measurement's likelihood over the clutter intensity, and cost its negative logarithm.
	ratio, cost float64
	link        int32
	// weight is the outcome's posterior probability.
	weight float64
}

// link sums the outcomes that pair one label with one measurement.
type link struct {
	measurement int32
	// weight is the prior weight; bid and offer are the messages to and from the measurement.
	weight, bid, offer float64
}

// labelLinks are the links of one label, and the prior weight of its having none.
type labelLinks struct {
	links     span
	unmatched float64
}

type gatingBuffers struct {
	order  []keyed // The measurements' centres.
	links  []link
	labels []labelLinks
	linkOf []int32 // By measurement, its latest link.
	bids   []float64

	appearanceCeiling float64
}

// gate lists the outcomes that are likely enough to matter.
func (f *filter) gate() {
	b := &f.gating
	f.outcomes, b.links, b.labels = f.outcomes[:0], b.links[:0], b.labels[:0]
	b.linkOf, b.appearanceCeiling = resized(b.linkOf, len(f.measurements)), f.appearance.ceiling()
	for i := range int32(len(f.prior.tracks)) {
		if i == 0 || f.prior.tracks[i].label != f.prior.tracks[i-1].label {
			b.labels = append(b.labels, labelLinks{since(b.links, len(b.links)), 1})
		}
		f.gateTrack(i)
		f.linkTrack(i, &b.labels[len(b.labels)-1])
	}
	if f.config.tolerance > 0 {
		b.propagateBeliefs(len(f.measurements))
		f.dropUnlikelyOutcomes()
	}
}

func (f *filter) gateTrack(i int32) {
	t, p := &f.prior.tracks[i], &f.predictions[i]
	start := len(f.outcomes)
	f.outcomes = append(f.outcomes, outcome{track: i, measurement: absent})
	mixture := within(f.prior.components, t.mixture)
	left, right := f.motion.window(&mixture[0])
	for k := 1; k < len(mixture); k++ {
		l, r := f.motion.window(&mixture[k])
		left, right = min(left, l), max(right, r)
	}
	// Even the best appearance cannot make a pair matter whose motion fits worse than this.
	least := f.config.tolerance * (1 - f.detectable(i)) / t.weight
	if t.look != nil {
		least /= f.gating.appearanceCeiling
	}

	order := f.gating.order
	for j := firstFrom(order, left); j < len(order) && order[j].key <= right; j++ {
		m := &f.measurements[j]
		if m.class != t.label.class {
			continue
		}
		ratio, near := f.fit(mixture, m)
		if ratio <= least {
			continue
		}
		factor, alike := f.appearance.likelihood(t.look, m)
		if ratio *= factor; (near || alike) && ratio > 0 {
			f.outcomes = append(f.outcomes, outcome{track: i, measurement: int32(j), ratio: min(ratio, maxRatio)})
		}
	}
	if gated := f.outcomes[start+1:]; len(gated) > maxGated {
		f.keepBest(gated, i)
		f.outcomes = f.outcomes[:start+1+maxGated]
	}
	p.outcomes = since(f.outcomes, start)
}

// fit returns the mixture's likelihood of m over the clutter intensity, and whether m lies in the motion's gate.
func (f *filter) fit(mixture []component, m *measurement) (ratio float64, near bool) {
	for k := range mixture {
		density, inGate := f.motion.likelihood(&mixture[k], m)
		ratio, near = ratio+mixture[k].weight*density, near || inGate
	}
	return ratio * m.rarity, near
}

// keepBest moves the best outcomes to the front. Each track breaks ties
// differently, so that equal tracks do not all keep the same measurements.
func (f *filter) keepBest(gated []outcome, track int32) {
	turn := func(o outcome) uint64 { return scramble(uint64(track)<<32 | uint64(o.measurement)) }
	better := func(a, b outcome) int {
		if a.ratio != b.ratio {
			return cmp.Compare(b.ratio, a.ratio)
		}
		return cmp.Compare(turn(a), turn(b))
	}
	best := gated[:maxGated]
	slices.SortFunc(best, better)
	for _, o := range gated[maxGated:] {
		if better(o, best[maxGated-1]) < 0 {
			at, _ := slices.BinarySearchFunc(best, o, better)
			copy(best[at+1:], best[at:])
			best[at] = o
		}
	}
}

// detectable returns the prior probability that the track exists and is detected.
func (f *filter) detectable(i int32) float64 {
	return f.prior.tracks[i].weight * f.predictions[i].presence * f.predictions[i].chance.probability
}

func (f *filter) linkTrack(i int32, l *labelLinks) {
	b, outcomes, prior := &f.gating, f.predictions[i].outcomes, f.detectable(i)
	l.unmatched -= prior
	for k := outcomes.start + 1; k < outcomes.end; k++ {
		o := &f.outcomes[k]
		o.link = b.linkOf[o.measurement]
		if o.link < l.links.start || o.link >= l.links.end || b.links[o.link].measurement != o.measurement {
			o.link, b.linkOf[o.measurement] = l.links.end, l.links.end
			b.links = append(b.links, link{measurement: o.measurement, offer: 1})
			l.links.end++
		}
		b.links[o.link].weight += prior * o.ratio
	}
}

// propagateBeliefs approximates the probability of each link (Williams and Lau,
// Approximate Evaluation of Marginal Association Probabilities with Belief Propagation, 2014),
// and leaves it, divided by the link's weight, in offer.
func (b *gatingBuffers) propagateBeliefs(measurements int) {
	total := func(l labelLinks) float64 {
		sum := l.unmatched
		for _, k := range within(b.links, l.links) {
			sum += k.weight * k.offer
		}
		return sum
	}
	for range beliefRounds {
		b.bids = resized(b.bids, measurements)
		for _, l := range b.labels {
			sum := total(l)
			for i := l.links.start; i < l.links.end; i++ {
				k := &b.links[i]
				k.bid = k.weight / max(sum-k.weight*k.offer, l.unmatched)
				b.bids[k.measurement] += k.bid
			}
		}
		for i := range b.links {
			k := &b.links[i]
			k.offer = 1 / (1 + max(b.bids[k.measurement]-k.bid, 0))
		}
	}
	for _, l := range b.labels {
		sum := total(l)
		for i := l.links.start; i < l.links.end; i++ {
			b.links[i].offer /= sum
		}
	}
}

func (f *filter) dropUnlikelyOutcomes() {
	kept := f.outcomes[:0]
	for i := range int32(len(f.predictions)) {
		p, start, prior := &f.predictions[i], len(kept), f.detectable(i)
		for _, o := range within(f.outcomes, p.outcomes) {
			if o.measurement == absent || prior*o.ratio*f.gating.links[o.link].offer >= f.config.tolerance {
				kept = append(kept, o)
			}
		}
		p.outcomes = since(kept, start)
	}
	f.outcomes = kept
}
