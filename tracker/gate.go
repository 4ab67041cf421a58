package tracker

import (
	"cmp"
	"math"
	"slices"
)

const (
	// maxGated bounds a track's candidates, which matters only in a pile of boxes.
	maxGated = 32
	// maxRatio keeps sums of likelihood ratios well within float64's precision.
	maxRatio = 1e13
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

type gatingBuffers struct {
	order  []keyed // The measurements' centres.
	links  []link
	labels []labelLinks
	linkOf []int32   // By measurement, its latest link.
	bids   []float64 // By measurement, the sum of its links' bids.
	kept   []outcome
}

// gate lists the outcomes that are likely enough to matter. The labels in view bid first.
// The hidden ones, whose windows are wide, then pass over the measurements that are firmly held.
func (f *filter) gate() {
	b := &f.gating
	f.outcomes, b.links, b.labels = f.outcomes[:0], b.links[:0], b.labels[:0]
	b.linkOf, b.bids = resized(b.linkOf, len(f.measurements)), resized(b.bids, len(f.measurements))
	f.gateLabels(false)
	b.bid()
	f.gateLabels(true)
	if f.config.tolerance > 0 {
		b.propagateBeliefs()
		f.dropUnlikelyOutcomes()
	}
}

func (f *filter) gateLabels(hidden bool) {
	b := &f.gating
	for i := range int32(len(f.prior.tracks)) {
		l := f.prior.tracks[i].label
		if hidden != (l.last.misses > 0) {
			continue
		}
		if i == 0 || l != f.prior.tracks[i-1].label {
			b.labels = append(b.labels, labelLinks{since(b.links, len(b.links)), 1})
		}
		f.gateTrack(i)
		f.linkTrack(i, &b.labels[len(b.labels)-1])
	}
}

func (f *filter) gateTrack(i int32) {
	t, b := &f.prior.tracks[i], &f.gating
	start := len(f.outcomes)
	f.outcomes = append(f.outcomes, outcome{track: i, measurement: absent})
	mixture := within(f.prior.components, t.mixture)
	left, right, peak := math.Inf(1), math.Inf(-1), 0.0
	for k := range mixture {
		l, r, density := f.motion.window(&mixture[k])
		left, right, peak = min(left, l), max(right, r), peak+mixture[k].weight*density
	}
	// A pair whose likelihood ratio is under this cannot matter, even without a rival.
	least := f.config.tolerance * (1 - f.detectable(i)) / t.weight

	for j := firstFrom(b.order, left); j < len(b.order) && b.order[j].key <= right; j++ {
		m, needed := &f.measurements[j], least*(1+b.bids[j])/f.measurements[j].lookCeiling
		if peak*m.rarity <= needed || m.class != t.label.class {
			continue
		}
		ratio, near := f.fit(mixture, m)
		if ratio <= needed {
			continue
		}
		factor, alike := f.appearance.likelihood(t.look, m)
		if ratio *= factor; (near || alike) && ratio > 0 {
			f.outcomes = append(f.outcomes, outcome{track: i, measurement: int32(j), ratio: min(ratio, maxRatio)})
		}
	}
	if gated := f.outcomes[start+1:]; len(gated) > maxGated {
		keepBest(gated, i)
		f.outcomes = f.outcomes[:start+1+maxGated]
	}
	f.predictions[i].outcomes = since(f.outcomes, start)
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
func keepBest(gated []outcome, track int32) {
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
