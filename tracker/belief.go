package tracker

// Belief propagation approximates the probability of each pair before any hypothesis is formed (Williams
// and Lau, Approximate Evaluation of Marginal Association Probabilities with Belief Propagation, 2014).
// Dropping the unlikely pairs is what keeps the groups small in a crowd.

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

// total returns the weight of all that can happen to a label, given the offers.
func (b *gatingBuffers) total(l labelLinks) float64 {
	sum := l.unmatched
	for _, k := range within(b.links, l.links) {
		sum += k.weight * k.offer
	}
	return sum
}

// bid sets each link's odds against its label's alternatives.
func (b *gatingBuffers) bid() {
	clear(b.bids)
	for _, l := range b.labels {
		sum := b.total(l)
		for i := l.links.start; i < l.links.end; i++ {
			k := &b.links[i]
			k.bid = k.weight / max(sum-k.weight*k.offer, l.unmatched)
			b.bids[k.measurement] += k.bid
		}
	}
}

// propagateBeliefs leaves in offer each link's probability over its weight.
func (b *gatingBuffers) propagateBeliefs() {
	const rounds = 2 // More would grow overconfident on loops.
	for range rounds {
		b.bid()
		for i := range b.links {
			k := &b.links[i]
			k.offer = 1 / (1 + max(b.bids[k.measurement]-k.bid, 0))
		}
	}
	for _, l := range b.labels {
		sum := b.total(l)
		for i := l.links.start; i < l.links.end; i++ {
			b.links[i].offer /= sum
		}
	}
}

func (f *filter) dropUnlikelyOutcomes() {
	kept := f.gating.kept[:0]
	for i := range int32(len(f.predictions)) {
		p, start, prior := &f.predictions[i], len(kept), f.detectable(i)
		for _, o := range within(f.outcomes, p.outcomes) {
			if o.measurement == absent || prior*o.ratio*f.gating.links[o.link].offer >= f.config.tolerance {
				kept = append(kept, o)
			}
		}
		p.outcomes = since(kept, start)
	}
	f.outcomes, f.gating.kept = kept, f.outcomes
}
