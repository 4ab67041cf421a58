// Package offline revises the filter's tracks once the whole video has been seen.
package offline

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/internal/linking"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// history is what the filter last believed of a label.
type history struct {
	// label and embedding are only for joining. Relinking keeps just the existence, as a label is as large as ten boxes.
	label     *rfs.Label
	embedding *embedding.Vector
	existence float64
	// latest is the observation that the label had when it was last reported, in the frame reported.
	latest   *rfs.Observation
	reported int
}

// trajectory is the path of one object.
type trajectory struct {
	Object
	// detections are indices into the video, in order of time.
	detections []int32
	// decisive is how many of them decide the state at its start. They never reach across a join. It is only for joining.
	decisive int
	// hintedOnly is whether it would have been dropped without hints.
	hintedOnly bool
	// history is nil once trajectories have been linked anew.
	*history
}

// Object is what all rows of a trajectory share.
type Object struct {
	// ID is left to the caller.
	ID, Class int
	// Existence is the greatest existence probability that a label with any of its detections reached.
	Existence float64
	// Name is the one that hints give it, if any.
	Name string
}

// Result is what a video's detections have become.
type Result struct {
	Rows      Rows
	Doubts    []Doubt
	Questions []Question
	// Overruled has the places of the hints that do not hold.
	Overruled []int
	// Brief counts the detections that were left out as flickers, and Surplus those left out as more than the known number of objects.
	Brief, Surplus int
}

// Frame is what the filter made of a frame.
type Frame struct {
	// Seconds is the time since the frame before.
	Seconds float64
	Camera  rfs.Affine
	// Associated is nil if the detector skipped the frame.
	Associated *rfs.Associated
	Estimates  []rfs.Estimate
	// Numbers has the caller's number of each detection, and Ignored the hinted ones that the filter did not look at.
	Numbers []int
	Ignored []rfs.Measurement
}

// Recorder keeps what it needs of every frame, and in the end turns that into trajectories.
type Recorder struct {
	// Objects is the most individuals, or 0.
	Objects int
	// Collect is nil unless the model of links is being fitted.
	Collect func(linking.Example)

	motion     motion.Model
	appearance rfs.Appearance
	p          Parameters
	// now is the latest frame.
	now   rfs.Context
	video video
	// numbers has the caller's number of each detection.
	numbers buffer.List[int32]
	hints   hints
	// returns has the detections with which an individual comes back. The gaps before them are not filled.
	returns map[int32]bool
	// spare marks the detections that no reported track claimed, and that no trajectory has taken since. It is only for joining.
	spare buffer.List[bool]
	// histories are in the order of the labels' ids, which the recorder gives out.
	histories []*history

	// frameRate is the mean of the video, once it has ended.
	frameRate float64
	// scratch and back keep what the motion model is handed off the heap.
	scratch rfs.Measurement
	back    rfs.Affine
}

// NewRecorder takes the filter's own models, so that it uses all that they have learnt by the end.
func NewRecorder(m motion.Model, a rfs.Appearance, p *Parameters) *Recorder {
	return &Recorder{motion: m, appearance: a, p: *p, video: video{exact: p.join != nil}}
}

// Record notes the history of each label that the filter reports now.
// A later frame's history replaces an earlier one's, and so revises the past.
func (r *Recorder) Record(now *rfs.Context, frame *Frame) {
	r.now, r.video.exact = *now, r.video.exact || now.Shape != geom.Upright
	if frame.Associated == nil {
		r.video.endFrame(frame.Seconds, frame.Camera, true)
		return
	}
	for j, claim := range frame.Associated.Claims {
		m := &frame.Associated.Measurements[j]
		if now.Shape == geom.Point {
			r.video.pointSize = m.Box.Width
		}
		r.add(m, int32(frame.Numbers[m.Detection-1]), claim.Reported < numeric.Likely)
	}
	for j := range frame.Ignored {
		r.add(&frame.Ignored[j], int32(frame.Numbers[frame.Ignored[j].Detection-1]), false)
	}
	r.video.endFrame(frame.Seconds, frame.Camera, false)
	for _, e := range frame.Estimates {
		if e.Label.ID == 0 {
			r.histories = append(r.histories, &history{})
			e.Label.ID = len(r.histories)
		}
		h := r.histories[e.Label.ID-1]
		h.latest, h.reported, h.existence = e.Label.Last.Observations, now.Frame, e.Label.Peak
		if r.p.join == nil {
			continue
		}
		if h.label = e.Label; e.Label.Embedding != nil {
			h.embedding = h.embedding.CopyOf(e.Label.Embedding)
		}
	}
}

func (r *Recorder) add(m *rfs.Measurement, number int32, spare bool) {
	if r.p.join != nil {
		r.spare.Add(spare)
	} else if m.Embedding != nil {
		r.video.sketches.Set(r.video.entries.Len(), relink.NewSketch(m.Embedding.Values()))
	}
	if r.numbers.Add(number); r.Hinted(number) {
		if r.hints.index[number] != identity.None {
			r.hints.repeated[number] = true
		}
		r.hints.index[number] = r.video.entries.Len()
	}
	r.video.addDetection(m)
}

// Finish decides the trajectories. The doubts are in no particular order.
func (r *Recorder) Finish() (*Result, *HintError) {
	r.frameRate = r.meanFrameRate()
	return r.revise(r.readBack())
}

// revise takes the trajectories as the filter left them.
func (r *Recorder) revise(paths []*trajectory) (*Result, *HintError) {
	if err := r.hints.resolve(); err != nil {
		return nil, err
	}
	groups, err := r.groups()
	if err != nil {
		return nil, err
	}
	if r.p.join != nil {
		paths = r.join(paths)
	}
	paths = append(paths, r.untaken(paths)...)
	links := newLinks(r.video.entries.Len(), paths)
	found := r.relink(links)
	if r.p.join == nil {
		paths = r.assemble(links.follow(), links, paths)
	}
	result := &Result{}
	for _, path := range paths {
		if len(r.hints.falses) > 0 {
			path.detections = slices.DeleteFunc(path.detections, func(i int32) bool { return slices.Contains(r.hints.falses, *r.numbers.At(i)) })
		}
		if len(path.detections) > 0 {
			result.Brief += r.complete(path)
		}
	}
	links.note(paths)
	if paths, err = r.identify(paths, links, found, groups, result); err != nil {
		return nil, err
	}
	result.Rows = r.rows(paths)
	return result, nil
}

// meanFrameRate counts a frame as at most a second, as the filter's models do.
func (r *Recorder) meanFrameRate() float64 {
	total, even := 0.0, true
	for frame := 1; frame <= r.video.length(); frame++ {
		seconds := r.video.secondsBefore(frame)
		total, even = total+seconds, even && seconds == 1/r.now.FrameRate
	}
	if even {
		return max(1, r.now.FrameRate) // A mean of equal steps could be off by a rounding, and a window by a frame.
	}
	return max(1, float64(r.video.length())/total)
}

// readBack turns the histories into trajectories, ordered by their first frames. A detection that two labels claim goes to the one reported later.
func (r *Recorder) readBack() (paths []*trajectory) {
	slices.SortStableFunc(r.histories, func(a, b *history) int { return cmp.Compare(b.reported, a.reported) })
	taken := make([]bool, r.video.entries.Len())
	var found []int32
	for _, h := range r.histories {
		found = found[:0]
		for s := h.latest; s != nil; s = s.Previous {
			if i := r.video.in(int(s.Frame)).Start + s.Index; !taken[i] {
				taken[i], found = true, append(found, i)
			}
		}
		slices.Reverse(found)
		// The paper's first births see their own frame again.
		found = slices.CompactFunc(found, func(a, b int32) bool { return r.video.frameOf(a) == r.video.frameOf(b) })
		if len(found) > 0 {
			object := Object{Existence: h.existence}
			if h.label != nil {
				object = Object{Class: h.label.VotedClass(), Existence: h.label.Peak}
			}
			paths = append(paths, &trajectory{Object: object, detections: slices.Clone(found), history: h})
		}
		if h.latest = nil; h.label != nil { // This frees the observations.
			h.label.Last.Observations = nil
		}
	}
	r.histories = nil
	slices.SortStableFunc(paths, func(a, b *trajectory) int { return r.first(a) - r.first(b) })
	return paths
}

func (r *Recorder) first(p *trajectory) int { return r.video.frameOf(p.detections[0]) }
func (r *Recorder) last(p *trajectory) int  { return r.video.frameOf(p.detections[len(p.detections)-1]) }

func (r *Recorder) framesIn(seconds float64) int { return int(seconds * r.frameRate) }
