package tracker

// updateGLMB turns the cluster's children into groups of the posterior. It
// merges the children that have come to agree, and splits the labels that no
// longer depend on each other (after Beard, Vo and Vo, A Solution for Large-Scale Multi-Object Tracking, 2020).
func (f *filter) updateGLMB(c cluster, children []child) {
	b := &f.splitting
	f.listSuccessors(c)
	b.tabulate(children, f.association.picks)
	b.findDependences(f.config.tolerance)
	_, least := f.hypothesisLimit(c)
	for root := range int32(b.labels) {
		if part := b.part(root); len(part) > 0 {
			f.addGroup(part, b.marginalise(part, least))
		}
	}
}

// successor is a track that the posterior could get. Outcomes of one label that leave the same trail share one.
type successor struct {
	outcome int32 // The heaviest that leads to it.
	label   int32 // Counted within the cluster.
	trail   uint64
	// track is its index in the posterior, once a hypothesis needs it.
	track int32
}

func (f *filter) listSuccessors(c cluster) {
	b := &f.splitting
	b.successors, b.labels, b.ofLabel = b.successors[:0], 0, b.ofLabel[:0]
	if len(b.successorOf) < len(f.outcomes) {
		b.successorOf = make([]int32, 2*len(f.outcomes))
	}
	var current *label
	for _, i := range c.tracks {
		t, p := &f.prior.tracks[i], &f.predictions[i]
		if t.label != current {
			current, b.labels = t.label, b.labels+1
			b.ofLabel = append(b.ofLabel, since(b.successors, len(b.successors)))
		}
		lead := f.prior.lead(t)
		ends := f.existenceIfMissed(p) < f.config.minExistence || f.hiddenTooLong(lead.misses+1)
		for k := p.outcomes.start; k < p.outcomes.end; k++ {
			if o := &f.outcomes[k]; o.weight == 0 || (o.measurement == absent && ends) {
				b.successorOf[k] = absent
			} else {
				b.successorOf[k] = f.successorWith(k, f.trailAfter(lead.trail, o.measurement))
			}
		}
	}
}

// successorWith returns the latest label's successor with this trail, which outcome k leads to.
func (f *filter) successorWith(k int32, trail uint64) int32 {
	b := &f.splitting
	own := &b.ofLabel[b.labels-1]
	for i := own.start; i < own.end; i++ {
		if s := &b.successors[i]; s.trail == trail {
			if f.outcomes[k].weight > f.outcomes[s.outcome].weight {
				s.outcome = k
			}
			return i
		}
	}
	b.successors = append(b.successors, successor{outcome: k, label: int32(b.labels - 1), trail: trail, track: absent})
	own.end++
	return own.end - 1
}

// addGroup adds the labels of part, with the given rows of the table as hypotheses.
func (f *filter) addGroup(part []int32, rows []weightedRow) {
	const needed = -2
	b, d := &f.splitting, &f.posterior
	firstTrack, firstHypothesis := len(d.tracks), len(d.hypotheses)
	for _, l := range part {
		for _, r := range rows {
			if s := b.row(r.row)[l]; s != absent {
				b.successors[s].track = needed
			}
		}
		for s := b.ofLabel[l].start; s < b.ofLabel[l].end; s++ {
			if b.successors[s].track == needed {
				b.successors[s].track = int32(len(d.tracks))
				d.tracks = append(d.tracks, f.trackAfter(&f.outcomes[b.successors[s].outcome]))
			}
		}
	}
	if len(d.tracks) == firstTrack {
		return
	}
	for _, r := range rows {
		start := len(d.members)
		for _, l := range part {
			if s := b.row(r.row)[l]; s != absent {
				d.members = append(d.members, b.successors[s].track)
			}
		}
		d.hypotheses = append(d.hypotheses, hypothesis{r.weight, since(d.members, start)})
	}
	d.groups = append(d.groups, group{since(d.tracks, firstTrack), since(d.hypotheses, firstHypothesis)})
}

func (f *filter) trackAfter(o *outcome) track {
	t, existence := &f.prior.tracks[o.track], 1.0
	if o.measurement == absent {
		existence = f.existenceIfMissed(&f.predictions[o.track])
	}
	start := len(f.posterior.components)
	f.advance(f.prior.lead(t), o.measurement, 1)
	return track{label: t.label, existence: existence, mixture: since(f.posterior.components, start), look: f.lookAfter(t, o.measurement)}
}
