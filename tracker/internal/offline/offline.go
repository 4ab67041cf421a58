// Package offline revises the filter's tracks with what came after them.
//
// The latest frames are open: their links may still change. Older ones are closed, and then forgotten. Under a
// delay, a frame's rows are made as it closes. Otherwise closed frames go to an archive, which is read twice once the
// video has ended, a segment at a time: to decide who is who, and to make the rows.
package offline

import (
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/internal/linking"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Frame is what the filter made of a frame.
type Frame struct {
	// Seconds is the time since the frame before.
	Seconds float64
	Camera  rfs.Affine
	// Associated is nil if the detector skipped the frame.
	Associated *rfs.Associated
	Estimates  []rfs.Estimate
	// Density is the filter's, whose components lose their oldest observations.
	Density *rfs.Density
	// Numbers has the caller's number of each detection, and Ignored the hinted ones that the filter did not look at.
	Numbers []int
	Ignored []rfs.Measurement
}

// Recorder takes what it needs of every frame, and turns that into trajectories.
type Recorder struct {
	// Objects is the most individuals, or 0.
	Objects int
	// Delay is the age in seconds at which a frame is final, or 0 to wait for the video's end.
	Delay float64
	// Collect is nil unless the model of links is being fitted.
	Collect func(linking.Example)

	motion     motion.Model
	appearance rfs.Appearance
	p          Parameters
	// now is the latest frame, and latest its entry.
	now    rfs.Context
	latest frameEntry
	// frameRate is the mean so far, and uneven whether any step has had another length than the filter's period.
	frameRate float64
	uneven    bool
	// video has the latest frames, and after the end a segment of the archive.
	video video
	linker
	late    late
	archive *archive
	hints   hints
	// solved has the segments' latest solutions if the recorder is a replay.
	solved *[]*solvedSegment

	// scratch and back keep what the motion model is handed off the heap.
	scratch rfs.Measurement
	back    rfs.Affine
}

// NewRecorder takes the filter's own models, so that it uses all that they have learnt.
func NewRecorder(m motion.Model, a rfs.Appearance, p *Parameters) *Recorder {
	return &Recorder{motion: m, appearance: a, p: *p, linker: linker{open: 1}, archive: &archive{}}
}

// Record takes the next frame, and closes those that are due.
func (r *Recorder) Record(now *rfs.Context, frame *Frame) {
	r.add(now, frame)
	if r.Delay > 0 {
		r.closeLate(frame.Density)
	} else if r.isFull(r.video.last()) {
		until := r.video.last() + 1 - max(1, len(r.video.frames)/8)
		r.closeToArchive(until)
		r.forget(until, frame.Density)
	}
}

func (r *Recorder) add(now *rfs.Context, frame *Frame) {
	// A weak detection that no track takes costs about a quarter of the memory.
	const spareShare = 4
	r.now = *now
	boxes := 0
	if frame.Associated != nil {
		for j, claim := range frame.Associated.Claims {
			m := &frame.Associated.Measurements[j]
			if now.Shape == geom.Point {
				r.video.pointSize = m.Box.Width
			}
			if r.video.add(m, int32(frame.Numbers[m.Detection-1]), claim.Reported < numeric.Likely); m.Embedding != nil && r.p.join == nil {
				r.video.sketch(relink.NewSketch(m.Embedding.Values()))
			}
		}
		for j := range frame.Ignored {
			r.video.add(&frame.Ignored[j], int32(frame.Numbers[frame.Ignored[j].Detection-1]), false)
		}
		boxes = max(r.noteHistories(frame.Estimates), len(frame.Associated.Claims)/spareShare)
	}
	r.latest = frameEntry{
		seconds: frame.Seconds, time: r.latest.time + frame.Seconds, end: r.video.before.detections + len(r.video.detections), size: r.latest.size + max(1, boxes),
		camera: frame.Camera, moved: frame.Camera != rfs.Identity(), skipped: frame.Associated == nil,
	}
	r.video.frames = append(r.video.frames, r.latest)
	// A frame counts as at most a second, as in the filter's models. A mean of equal steps could be off by a rounding.
	if r.frameRate, r.uneven = max(1, now.FrameRate), r.uneven || frame.Seconds != 1/now.FrameRate; r.uneven {
		r.frameRate = max(1, float64(now.Frame)/r.latest.time)
	}
}

// End closes the frames that are still open.
func (r *Recorder) End() {
	switch until := r.now.Frame + 1; {
	case r.open == until:
	case r.Delay > 0:
		r.closeToRows(until)
	default:
		r.closeToArchive(until)
	}
	r.endLinking()
}

// Close removes the archive, unless the recorder is a replay.
func (r *Recorder) Close() {
	if r.solved == nil {
		r.archive.close()
	}
}

func (r *Recorder) framesIn(seconds float64) int { return int(seconds * r.frameRate) }
