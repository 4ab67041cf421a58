package tracker

import "github.com/rfstrack/rfstrack/tracker/internal/kalman"

// absent stands where an index has nothing to point to.
const absent = -1

// likely is the probability above which something is believed.
const likely = 0.5

// label is an object's identity, shared by all its tracks.
type label struct {
	id    int // The reported id; 0 until the first output.
	class int
	born  int
	// reported is whether the estimator has ever chosen the label.
	reported bool

	// The rest is set by the census of frame counted.
	counted         int
	existence, peak float64
	best            int32 // Its track in the likeliest hypothesis that has it.
	look            *embedding
	last            component
}

// component is one Gaussian of a track, with the detections that led to it.
type component struct {
	axes   [4]kalman.Axis
	weight float64
	// trail is a hash of the latest detections; equal trails are merged.
	trail  uint64
	misses int
	// quality is a running mean of its detections' confidence.
	quality float64
	// ahead says by axis whether the latest detection lay beyond the prediction.
	ahead     [4]bool
	sightings *sighting // Only with the setting offline.
}

// track is a label's Bernoulli density under one association history.
// In GLMB its mixture has one component; in LMB a label has one track.
type track struct {
	label *label
	// existence is conditional on a hypothesis that holds the track,
	// and weight is the sum of the weights of those hypotheses.
	existence, weight float64
	mixture           span // Heaviest first.
	look              *embedding
	// pending marks a birth whose density already is that of the next frame.
	pending bool
}

// hypothesis is a set of tracks with distinct labels.
type hypothesis struct {
	weight  float64
	members span
}

// group is a GLMB of its own. Its hypotheses come heaviest first, and the tracks of a label lie together.
type group struct{ tracks, hypotheses span }

// density is the multi-object density: a product of independent groups.
// All parts lie in flat slices that are reused from frame to frame.
type density struct {
	groups     []group
	hypotheses []hypothesis
	members    []int32
	tracks     []track
	components []component
}

// span is a range of indices into one of the flat slices.
type span struct{ start, end int32 }

func within[T any](all []T, s span) []T { return all[s.start:s.end] }

// since returns the span from start to the end of all.
func since[T any](all []T, start int) span { return span{int32(start), int32(len(all))} }

// resized returns s with n zero values.
func resized[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }

func (d *density) reset() {
	*d = density{d.groups[:0], d.hypotheses[:0], d.members[:0], d.tracks[:0], d.components[:0]}
}

// lead returns the heaviest component of t.
func (d *density) lead(t *track) *component { return &d.components[t.mixture.start] }

// addAlone adds t as a group of its own.
func (d *density) addAlone(t track) {
	t.weight = 1
	d.members = append(d.members, int32(len(d.tracks)))
	d.tracks = append(d.tracks, t)
	d.hypotheses = append(d.hypotheses, hypothesis{weight: 1, members: since(d.members, len(d.members)-1)})
	d.groups = append(d.groups, group{since(d.tracks, len(d.tracks)-1), since(d.hypotheses, len(d.hypotheses)-1)})
}

// census sets the weights of the group's tracks and the marginals of its
// labels, and appends those labels to alive.
func (d *density) census(g group, frame int, alive []*label) []*label {
	for i := g.tracks.start; i < g.tracks.end; i++ {
		d.tracks[i].weight = 0
	}
	for _, h := range within(d.hypotheses, g.hypotheses) {
		for _, i := range within(d.members, h.members) {
			t := &d.tracks[i]
			l := t.label
			if l.counted != frame {
				l.counted, l.existence, l.best, l.look, l.last = frame, 0, i, t.look, *d.lead(t)
				alive = append(alive, l)
			}
			t.weight += h.weight
			l.existence += h.weight * t.existence
			l.peak = max(l.peak, l.existence)
		}
	}
	return alive
}
