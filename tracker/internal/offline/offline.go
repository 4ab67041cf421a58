// Package offline revises the filter's tracks once the whole video has been seen.
package offline

import (
	"cmp"
	"iter"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// trajectory is the path of one label.
type trajectory struct {
	label *rfs.Label
	// latest is the history that the label had when it was last reported, in the frame reported.
	latest    *rfs.Observation
	reported  int
	embedding *embedding.Vector

	observations []*rfs.Observation // In order of time, once the video has ended.
	// head is the state at its start, with time running backwards, and tail that at its end.
	head, tail rfs.Component
}

// Row is one box of a finished trajectory.
type Row struct {
	Frame int
	Label *rfs.Label
	Box   geom.Box
	// Detection is that of the measurement it rests on, or 0.
	Detection int32
}

// Doubt says that a label may have passed to another object in a frame. Rival may be nil.
type Doubt struct {
	Frame        int
	Label, Rival *rfs.Label
	Probability  float64
}

// Recorder keeps what it needs of every frame, and in the end turns that into trajectories.
type Recorder struct {
	motion     motion.Model
	appearance rfs.Appearance
	// selective keeps only the confident part of each trajectory. Otherwise each is kept whole, and drawn out at its ends.
	selective bool
	// frameRate is the mean of the video, once it has ended.
	frameRate float64
	// now is the latest frame.
	now     rfs.Context
	all     []*trajectory
	byLabel map[*rfs.Label]*trajectory
	// seconds has the time that led up to each frame, from frame 1 at index 0.
	seconds []float64
	// camera has the frames in which the image moved.
	camera map[int]rfs.Affine
	// spare has each frame's detections that no reported track claimed.
	spare map[int][]*rfs.Observation
	// taken has the hashes of the observations that a trajectory holds.
	taken   map[uint64]bool
	scratch rfs.Measurement
	doubts  []Doubt
}

// NewRecorder takes the filter's own models, so that it uses all that they have learnt by the end.
func NewRecorder(m motion.Model, a rfs.Appearance, selective bool) *Recorder {
	return &Recorder{
		motion: m, appearance: a, selective: selective, byLabel: map[*rfs.Label]*trajectory{}, camera: map[int]rfs.Affine{},
		spare: map[int][]*rfs.Observation{}, taken: map[uint64]bool{},
	}
}

// Record notes the history of each label that the filter reports now.
// A later frame's history replaces an earlier one's, and so revises the past.
// seconds is the time since the frame before, and associated is nil if the detector skipped the frame.
func (r *Recorder) Record(now *rfs.Context, seconds float64, camera rfs.Affine, associated *rfs.Associated, estimates []rfs.Estimate) {
	r.now, r.seconds = *now, append(r.seconds, seconds)
	if camera != rfs.Identity() {
		r.camera[now.Frame] = camera
	}
	if associated == nil {
		return
	}
	for _, e := range estimates {
		path := r.byLabel[e.Label]
		if path == nil {
			path = &trajectory{label: e.Label}
			r.byLabel[e.Label], r.all = path, append(r.all, path)
		}
		path.latest, path.reported = e.Label.Last.Observations, now.Frame
		if e.Label.Embedding != nil {
			path.embedding = path.embedding.CopyOf(e.Label.Embedding)
		}
	}
	for j, claim := range associated.Claims {
		if claim.Reported < numeric.Likely {
			r.spare[now.Frame] = append(r.spare[now.Frame], associated.Measurements[j].After(nil, now.Frame))
		}
	}
}

// Frames yields the rows of each frame that has any.
func (r *Recorder) Frames() iter.Seq[[]Row] {
	return func(yield func([]Row) bool) {
		for rows := r.Rows(); len(rows) > 0; {
			n := 1
			for n < len(rows) && rows[n].Frame == rows[0].Frame {
				n++
			}
			if !yield(rows[:n]) {
				return
			}
			rows = rows[n:]
		}
	}
}

// Doubts returns those of the rows that Frames has yielded.
func (r *Recorder) Doubts() []Doubt { return r.doubts }

// Rows returns the finished trajectories' boxes, ordered by frame.
func (r *Recorder) Rows() []Row {
	r.frameRate = r.meanFrameRate()
	r.readBack()
	var rows []Row
	for _, path := range r.join() {
		if r.isFlicker(path) {
			continue
		}
		r.extendBack(path)
		if r.selective {
			if path.observations = confident(path.observations); len(path.observations) == 0 {
				continue
			}
		}
		rows = r.appendSmoothed(rows, path)
		r.doubtGaps(path)
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return a.Frame - b.Frame })
	return rows
}

// doubtGaps doubts each detection after a gap by how poorly the detections before the gap predict it.
func (r *Recorder) doubtGaps(path *trajectory) {
	for i, s := range path.observations[1:] {
		if frame := path.observations[i].Frame; s.Frame-frame > 1+r.framesIn(flickerSeconds) {
			state := r.stateAfter(path.observations[max(0, i+1-endObservations):i+1], false)
			for ; frame < s.Frame; frame++ {
				r.stepForward(&state, frame+1)
			}
			r.doubts = append(r.doubts, Doubt{Frame: s.Frame, Label: path.label, Probability: 1 / (1 + r.ratio(&state, r.measurementOf(s)))})
		}
	}
}

// meanFrameRate counts a frame as at most a second, as the filter's models do.
func (r *Recorder) meanFrameRate() float64 {
	if !slices.ContainsFunc(r.seconds, func(seconds float64) bool { return seconds != 1/r.now.FrameRate }) {
		return max(1, r.now.FrameRate) // A mean of equal steps could be off by a rounding, and a window by a frame.
	}
	return max(1, 1/stat.Mean(r.seconds, nil))
}

// readBack lists each trajectory's observations. One that two labels claim goes to the one reported later.
func (r *Recorder) readBack() {
	slices.SortStableFunc(r.all, func(a, b *trajectory) int { return cmp.Compare(b.reported, a.reported) })
	for _, path := range r.all {
		for s := path.latest; s != nil; s = s.Previous {
			if !r.taken[s.Hash] {
				r.taken[s.Hash], path.observations = true, append(path.observations, s)
			}
		}
		slices.Reverse(path.observations)
		// The paper's first births see their own detection again.
		path.observations = slices.CompactFunc(path.observations, func(a, b *rfs.Observation) bool { return a.Frame == b.Frame })
	}
	r.all = slices.DeleteFunc(r.all, func(path *trajectory) bool { return len(path.observations) == 0 })
	slices.SortStableFunc(r.all, func(a, b *trajectory) int { return a.first() - b.first() })
}

func (p *trajectory) first() int { return p.observations[0].Frame }
func (p *trajectory) last() int  { return p.observations[len(p.observations)-1].Frame }

const (
	// flickerSeconds is how long a trajectory's detections, weighted by confidence, must last.
	flickerSeconds = 0.25
	// A detection extends a trajectory backwards if it is earlierOdds times likelier from it than
	// clutter, and at most earlierSeconds before it.
	earlierOdds, earlierSeconds = 30.0, 0.3
)

// isFlicker judges by the video's own length where that is under a second.
func (r *Recorder) isFlicker(path *trajectory) bool {
	var support float64
	for _, s := range path.observations {
		support += s.Confidence
	}
	frames := min(r.frameRate, float64(r.now.Frame))
	if r.selective {
		if flewBy(path.observations) {
			return false
		}
		frames = min(frames, 30) // Whoever films faster expects objects that pass quickly.
	}
	return support < flickerSeconds*frames
}

// extendBack restores the weak detections that came before a track's birth.
func (r *Recorder) extendBack(path *trajectory) {
	state, patience := path.head, 1+r.framesIn(earlierSeconds)
	var earlier []*rfs.Observation
	for frame, seen := path.first()-1, path.first(); frame >= max(1, seen-patience); frame-- {
		r.stepBack(&state, frame+1)
		var best *rfs.Observation
		greatest := earlierOdds
		for _, s := range r.spare[frame] {
			if ratio := r.ratio(&state, r.measurementOf(s)); ratio > greatest && s.Class == path.label.Class && !r.taken[s.Hash] {
				best, greatest = s, ratio
			}
		}
		if best != nil {
			r.motion.Update(&state, r.measurementOf(best))
			r.taken[best.Hash], earlier, seen = true, append(earlier, best), frame
		}
	}
	slices.Reverse(earlier)
	path.observations = append(earlier, path.observations...)
}

// ratio returns the likelihood of m under c, over the clutter intensity.
func (r *Recorder) ratio(c *rfs.Component, m *rfs.Measurement) float64 {
	density, _ := r.motion.Likelihood(c, m)
	return density * m.InverseClutter
}

func (r *Recorder) framesIn(seconds float64) int { return int(seconds * r.frameRate) }

// measurementOf returns s as the motion model, with all that it has learnt, now sees it. The result is valid until the next call.
func (r *Recorder) measurementOf(s *rfs.Observation) *rfs.Measurement {
	r.scratch = rfs.Measurement{Box: s.Box, Confidence: s.Confidence, Score: float64(s.Score), Crowding: float64(s.Crowding)}
	r.motion.Measure(&r.scratch)
	return &r.scratch
}
