package rfs

import "github.com/rfstrack/rfstrack/internal/buffer"

// beliefs approximates the probability of each pair of a label and a measurement before any hypothesis is formed
// (Williams and Lau, Approximate Evaluation of Marginal Association Probabilities with Belief Propagation, 2014).
// Dropping the unlikely pairs is what keeps the groups small in a crowd.
type beliefs struct {
	links  []link
	labels []labelLinks
	linkOf []int32   // By measurement, its latest link.
	demand []float64 // By measurement, the sum of the messages to it.
	sent   int       // The labels that have sent their messages in the present round.
}

// link sums the outcomes that pair one label with one measurement.
type link struct {
	measurement int32
	// weight is the pair's prior weight, and the other two are the messages along the link.
	weight, toMeasurement, toLabel float64
}

// labelLinks are the links of one label, and the prior weight of its taking no measurement.
type labelLinks struct {
	links     Span
	unmatched float64
}

func (b *beliefs) reset(measurements int) {
	*b = beliefs{b.links[:0], b.labels[:0], buffer.Zeroed(b.linkOf, measurements), buffer.Zeroed(b.demand, measurements), 0}
}

func (b *beliefs) addLabel() {
	b.labels = append(b.labels, labelLinks{Since(b.links, len(b.links)), 1})
}

// addTrack links the outcomes of a track of the latest label. prior is the probability that the track is detected.
func (b *beliefs) addTrack(outcomes []outcome, prior float64) {
	l := &b.labels[len(b.labels)-1]
	l.unmatched -= prior
	for k := range outcomes {
		o := &outcomes[k]
		o.link = b.linkOf[o.measurement]
		if o.link < l.links.Start || o.link >= l.links.End || b.links[o.link].measurement != o.measurement {
			o.link, b.linkOf[o.measurement] = l.links.End, l.links.End
			b.links = append(b.links, link{measurement: o.measurement, toLabel: 1})
			l.links.End++
		}
		b.links[o.link].weight += prior * o.ratio
	}
}

// total returns the weight of all that can happen to a label, given the messages to it.
func (b *beliefs) total(l labelLinks) float64 {
	sum := l.unmatched
	for _, k := range Within(b.links, l.links) {
		sum += k.weight * k.toLabel
	}
	return sum
}

// sendToMeasurements gives each link its odds against its label's alternatives, for the labels that have not sent in this round.
func (b *beliefs) sendToMeasurements() {
	waiting := b.labels[b.sent:]
	b.sent = len(b.labels)
	for _, l := range waiting {
		sum := b.total(l)
		for i := l.links.Start; i < l.links.End; i++ {
			k := &b.links[i]
			others := sum - k.weight*k.toLabel
			if others < l.unmatched { // by rounding
				others = l.unmatched
			}
			k.toMeasurement = k.weight / others
			b.demand[k.measurement] += k.toMeasurement
		}
	}
}

// propagate leaves in toLabel each link's probability over its weight.
func (b *beliefs) propagate() {
	const rounds = 2 // More would grow overconfident on loops.
	for range rounds {
		b.sendToMeasurements()
		for i := range b.links {
			k := &b.links[i]
			k.toLabel = 1 / (1 + max(b.demand[k.measurement]-k.toMeasurement, 0))
		}
		b.sent = 0
		clear(b.demand)
	}
	for _, l := range b.labels {
		sum := b.total(l)
		for i := l.links.Start; i < l.links.End; i++ {
			b.links[i].toLabel /= sum
		}
	}
}
