package rfs

import (
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// glmb keeps each cluster's children as the hypotheses of the posterior. It merges the children that have come
// to agree, and splits the labels that no longer depend on each other into groups of their own (after Beard,
// Vo and Vo, A Solution for Large-Scale Multi-Object Tracking, 2020).
type glmb struct {
	trackUpdater
	table hypothesisTable
}

// NewGLMB returns the update of the GLMB filter.
func NewGLMB(models Models, settings Settings, embeddings *embedding.Pool) Updater {
	return &glmb{trackUpdater: newTrackUpdater(models, settings, embeddings)}
}

// LeastWeight follows from how children are shared out. In the next frame a hypothesis gets a number of them
// in proportion to the square root of its weight. Under this weight, that number would round to zero.
func (u *glmb) LeastWeight() float64 { return max(u.Prune, numeric.Square(0.5/float64(u.Hypotheses))) }

func (u *glmb) Update(now *Context, in *Associated) *Density {
	u.begin(now, in)
	t, least := &u.table, u.LeastWeight()
	t.successorOf = buffer.Resized(t.successorOf, len(in.outcomes))
	for index := range in.clusters {
		children := Within(in.children, in.ofCluster[index])
		if len(children) == 1 && u.Tolerance > 0 {
			u.addCertain(&in.clusters[index])
			continue
		}
		u.listSuccessors(&in.clusters[index])
		t.fill(children, in.picks)
		t.findDependences(u.Tolerance)
		for root := range int32(t.labels) {
			if part := t.part(root); len(part) > 0 {
				u.addGroup(part, t.marginalise(part, least))
			}
		}
	}
	return u.posterior
}

// addCertain adds a cluster that has one child. Its tracks cannot depend on each other.
func (u *glmb) addCertain(c *cluster) {
	for _, i := range c.tracks {
		for k := u.in.ofTrack[i].Start; k < u.in.ofTrack[i].End; k++ {
			if u.hasSuccessor(k) {
				u.posterior.addAlone(u.trackAfter(&u.in.outcomes[k]))
			}
		}
	}
}

// successor is a track that the posterior could get. Outcomes of one label that leave the same history share one. So do
// those that leave it hidden in about the same state, since no detection would ever bring their histories together.
type successor struct {
	outcome int32 // The likeliest that leads to it.
	label   int32 // Counted within the cluster.
	// hash is that of the history, for the signatures of rows.
	history, hash uint64
	// hidden is the outcome's stillHidden.
	hidden *Component
	// track is its index in the posterior, once a hypothesis needs it.
	track int32
}

func (u *glmb) listSuccessors(c *cluster) {
	t, in := &u.table, u.in
	t.successors, t.labels, t.ofLabel = t.successors[:0], 0, t.ofLabel[:0]
	var current *Label
	for _, i := range c.tracks {
		if l := in.Tracks[i].Label; l != current {
			current, t.labels = l, t.labels+1
			t.ofLabel = append(t.ofLabel, Since(t.successors, len(t.successors)))
		}
		lead := in.Lead(i)
		for k := in.ofTrack[i].Start; k < in.ofTrack[i].End; k++ {
			if t.successorOf[k] = absent; u.hasSuccessor(k) {
				t.successorOf[k] = u.successorWith(k, u.historyAfter(lead.history, in.outcomes[k].measurement))
			}
		}
	}
}

// hasSuccessor reports whether a child has outcome k, and the track lives on after it.
func (u *glmb) hasSuccessor(k int32) bool {
	o := &u.in.outcomes[k]
	return u.in.probability[k] > 0 && (o.measurement != absent || !u.endsIfMissed(o.track))
}

func (u *glmb) endsIfMissed(i int32) bool {
	// A track can be certain within its hypotheses while they, and so its label, are all but ruled out.
	lead, existence := u.in.Lead(i), min(u.existenceIfMissed(i), u.in.Tracks[i].Label.Existence)
	return existence < u.MinExistence || u.Survival.Expired(u.now, lead.Misses+1, lead.Hidden+u.now.Seconds)
}

// stillHidden returns the predicted state if outcome k is a miss that follows another, and else nil.
func (u *glmb) stillHidden(k int32) *Component {
	if o := &u.in.outcomes[k]; o.measurement == absent && u.in.Lead(o.track).Misses > 0 {
		return u.in.Lead(o.track)
	}
	return nil
}

// successorWith returns the latest label's successor with this history, which outcome k leads to.
func (u *glmb) successorWith(k int32, history uint64) int32 {
	t := &u.table
	own, hidden := &t.ofLabel[t.labels-1], u.stillHidden(k)
	for i := own.Start; i < own.End; i++ {
		if s := &t.successors[i]; s.history == history || hidden != nil && s.hidden != nil && u.Motion.Indistinct(hidden, s.hidden) {
			if u.in.probability[k] > u.in.probability[s.outcome] {
				s.outcome, s.hidden = k, hidden
			}
			return i
		}
	}
	t.successors = append(t.successors, successor{outcome: k, label: int32(t.labels - 1), history: history, hash: numeric.Hash(history), hidden: hidden, track: absent})
	own.End++
	return own.End - 1
}

// addGroup adds the labels of part, with the given rows of the table as hypotheses.
func (u *glmb) addGroup(part []int32, rows []weightedRow) {
	const needed = -2
	t, d := &u.table, u.posterior
	firstTrack, firstHypothesis := len(d.Tracks), len(d.Hypotheses)
	for _, l := range part {
		for _, r := range rows {
			if s := t.row(r.row)[l]; s != absent {
				t.successors[s].track = needed
			}
		}
		for s := t.ofLabel[l].Start; s < t.ofLabel[l].End; s++ {
			if t.successors[s].track == needed {
				t.successors[s].track = int32(len(d.Tracks))
				d.Tracks = append(d.Tracks, u.trackAfter(&u.in.outcomes[t.successors[s].outcome]))
			}
		}
	}
	if len(d.Tracks) == firstTrack {
		return
	}
	for _, r := range rows {
		start := len(d.Members)
		for _, l := range part {
			if s := t.row(r.row)[l]; s != absent {
				d.Members = append(d.Members, t.successors[s].track)
			}
		}
		d.Hypotheses = append(d.Hypotheses, Hypothesis{r.weight, Since(d.Members, start)})
	}
	d.Groups = append(d.Groups, Group{Since(d.Tracks, firstTrack), Since(d.Hypotheses, firstHypothesis)})
}

func (u *glmb) trackAfter(o *outcome) Track {
	t, existence := &u.in.Tracks[o.track], 1.0
	if o.measurement == absent {
		existence = u.existenceIfMissed(o.track)
	}
	start := len(u.posterior.Components)
	u.addComponent(u.in.Lead(o.track), o.measurement, 1)
	return Track{Label: t.Label, Existence: existence, Mixture: Since(u.posterior.Components, start), Embedding: u.embeddingAfter(t, o.measurement)}
}
