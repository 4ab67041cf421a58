package rfs

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

// Label is an object's identity, shared by all its tracks.
type Label struct {
	ID    int // The reported id; 0 until the first output.
	Class int
	Born  int
	// Reported is whether the estimator has ever chosen the label.
	Reported bool
	Votes    Votes
	// History is left to whoever records the label's detections.
	History any

	// Frame is the latest frame whose density held the label, at Time. The rest describes it there.
	Frame int
	Time  float64
	// Existence is its marginal existence probability, and Peak the greatest so far.
	Existence, Peak float64
	// Best is its track in the likeliest hypothesis that has it, and Embedding and Last are that track's.
	Best      int32
	Embedding *embedding.Vector
	Last      Component
}

// NewLabel returns a label that no density holds yet.
func NewLabel(class, born int) *Label { return &Label{Class: class, Born: born, Frame: absent} }

// Vote is the weight that speaks for a class.
type Vote struct {
	Class  int
	Weight float64
}

// Votes has an entry for each class that an object's detections voted for.
type Votes []Vote

// Add counts v, unless it has no weight.
func (vs *Votes) Add(v Vote) {
	if v.Weight == 0 {
		return
	}
	if i := slices.IndexFunc(*vs, func(old Vote) bool { return old.Class == v.Class }); i >= 0 {
		(*vs)[i].Weight += v.Weight
	} else {
		*vs = append(*vs, v)
	}
}

// Winner returns the class with the most weight, or otherwise if there have been no votes.
func (vs *Votes) Winner(otherwise int) int {
	if len(*vs) == 0 {
		return otherwise
	}
	return slices.MaxFunc(*vs, func(a, b Vote) int { return cmp.Compare(a.Weight, b.Weight) }).Class
}

// VotedClass returns the class with the most weight, or Class if there have been no votes.
func (l *Label) VotedClass() int { return l.Votes.Winner(l.Class) }

// Estimate is an object that the filter reports in a frame.
type Estimate struct {
	Label *Label
	Box   geom.Box
	Angle float64
	// Detection is that of the measurement it took, or 0, and Probability is how likely it is to have taken it.
	Detection   int32
	Probability float64
}

// Labels follows the labels from one density to the next. The zero value is ready.
type Labels struct {
	// Alive are those of the latest density.
	Alive    []*Label
	previous []*Label
	frame    int
	time     float64
}

// Update sets the marginals of a frame's posterior. It returns the labels that have ended, which
// are valid until the next call.
func (ls *Labels) Update(now *Context, d *Density) (ended []*Label) {
	ls.previous, ls.Alive, ls.frame, ls.time = ls.Alive, ls.previous[:0], now.Frame, now.Time
	for _, g := range d.Groups {
		ls.marginalise(d, g)
	}
	return slices.DeleteFunc(ls.previous, func(l *Label) bool { return l.Frame == now.Frame })
}

// AddBirth adds to the latest density the track t, which starts at m in the state first.
func (ls *Labels) AddBirth(d *Density, t Track, first Component, m *Measurement) {
	first.Weight, first.history, first.Hits, first.Quality = 1, numeric.Hash(m.Hash), 1, m.Quality
	first.Detection, first.Covered = m.Detection, m.Covered
	t.Label.Votes.Add(m.Vote)
	d.Components = append(d.Components, first)
	t.Mixture, t.Embedding = Since(d.Components, len(d.Components)-1), m.Embedding
	d.addAlone(t)
	ls.marginalise(d, d.Groups[len(d.Groups)-1])
}

// marginalise sums the weights of a group's hypotheses into its tracks and labels.
func (ls *Labels) marginalise(d *Density, g Group) {
	for i := g.Tracks.Start; i < g.Tracks.End; i++ {
		d.Tracks[i].Weight = 0
	}
	for _, h := range Within(d.Hypotheses, g.Hypotheses) {
		for _, i := range Within(d.Members, h.Members) {
			t := &d.Tracks[i]
			l := t.Label
			if l.Frame != ls.frame {
				l.Frame, l.Time, l.Existence, l.Best, l.Embedding = ls.frame, ls.time, 0, i, t.Embedding
				l.Last = *d.Lead(i) // In the assignment above, it would be copied twice.
				ls.Alive = append(ls.Alive, l)
			}
			t.Weight += h.Weight
			l.Existence += h.Weight * t.Existence
			l.Peak = max(l.Peak, l.Existence)
		}
	}
}
