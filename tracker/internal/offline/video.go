package offline

import (
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// video holds the time, camera motion and detections of a run of frames. Frames count
// from 1 in the whole video. A detection is known by its index in the run.
type video struct {
	// before counts the frames and detections that come before the run.
	before     position
	frames     []frameEntry
	detections []detection
	// sketches is as long as detections up to the latest with an embedding.
	sketches []relink.Sketch
	// pointSize is the latest size of points, which all of them get, or 0 for boxes.
	pointSize float64

	classes    []int
	classIndex map[int]int32
	// voting is whether tracks may cross classes.
	voting bool
}

// position counts the frames and detections up to a moment of the video.
type position struct{ frames, detections int }

// frameEntry and detection hold no pointers, so that they can be spooled.
type frameEntry struct {
	// seconds is the time since the frame before, and time that since the video began.
	seconds, time float64
	// end counts the video's detections up to and including this frame's, and size their cost in the same way; see windowParameters.
	end, size      int
	camera         rfs.Affine
	moved, skipped bool
}

type detection struct {
	// shape is the box, or for a point only its centre; see video.box.
	shape      geom.Box
	confidence float64
	// existence is that of the label that took it.
	existence float64
	frame     int
	// position is its place in the frame, number the caller's, and class an index into the classes.
	position, number, class int32
	score, crowding, angle  float32
	flow                    [2]float32
	// path numbers its trajectory from 1 once its frame is closed, and back is how many detections earlier that had its previous one. Either may be 0.
	path, back int32
	relink.Description
	// spare is whether no reported track claimed it and no trajectory has it, and joined whether its link to the past is a join.
	spare, joined bool
	// returns is whether an individual comes back with it, so that the gap before it is not filled.
	returns bool
}

// sureGain is that of a link which nothing speaks against.
const sureGain = 15

func (v *video) add(m *rfs.Measurement, number int32, spare bool) {
	class := m.Class
	if m.Vote.Weight > 0 {
		class, v.voting = m.Vote.Class, true
	}
	index, known := v.classIndex[class]
	if !known {
		if v.classIndex == nil {
			v.classIndex = map[int]int32{}
		}
		index, v.classes = int32(len(v.classes)), append(v.classes, class)
		v.classIndex[class] = index
	}
	shape := m.Box
	if v.pointSize > 0 {
		shape = geom.Box{Left: m.Value[0], Top: m.Value[1]}
	}
	v.detections = append(v.detections, detection{
		shape: shape, confidence: m.Confidence, frame: v.last() + 1, position: m.Detection, number: number, class: index,
		score: float32(m.Score), crowding: float32(m.Crowding), angle: float32(m.Angle), flow: m.Flow,
		Description: relink.Description{Gain: sureGain, Exposure: 1, Clarity: 1}, spare: spare,
	})
}

// sketch gives the latest detection an embedding.
func (v *video) sketch(s relink.Sketch) {
	v.sketches = append(buffer.Extended(v.sketches, len(v.detections)-1), s)
}

// forget drops the frames before one, and returns the number of their detections.
func (v *video) forget(frame int) int {
	frames, detections := frame-v.first(), int(v.start(frame))
	v.frames, v.detections = slices.Delete(v.frames, 0, frames), slices.Delete(v.detections, 0, detections)
	v.sketches = slices.Delete(v.sketches, 0, min(detections, len(v.sketches)))
	v.before = position{frame - 1, v.before.detections + detections}
	return detections
}

func (v *video) first() int { return v.before.frames + 1 }
func (v *video) last() int  { return v.before.frames + len(v.frames) }

func (v *video) frame(frame int) *frameEntry { return &v.frames[frame-v.first()] }

// start returns the number of detections before a frame, which may be the one after the last.
func (v *video) start(frame int) int32 {
	if frame == v.first() {
		return 0
	}
	return int32(v.frame(frame-1).end - v.before.detections)
}

// in returns the indices of a frame's detections.
func (v *video) in(frame int) rfs.Span {
	return rfs.Span{Start: v.start(frame), End: v.start(frame + 1)}
}

func (v *video) holds(i int32) bool { return i >= 0 && int(i) < len(v.detections) }

func (v *video) frameOf(i int32) int { return v.detections[i].frame }

func (v *video) box(i int32) geom.Box { return v.boxOf(&v.detections[i]) }

func (v *video) boxOf(d *detection) geom.Box {
	if size := v.pointSize; size > 0 {
		return geom.Box{Left: d.shape.Left - size/2, Top: d.shape.Top - size/2, Width: size, Height: size}
	}
	return d.shape
}

// kind is equal for the detections that one trajectory may hold.
func (v *video) kind(i int32) int32 {
	if v.voting {
		return 0
	}
	return v.detections[i].class
}

// vote returns what a detection says of its object's class.
func (v *video) vote(d *detection) rfs.Vote {
	const least = 1e-9 // A vote without weight would not count.
	return rfs.Vote{Class: v.classes[d.class], Weight: max(float64(d.score), least)}
}

// secondsBefore returns the time from the frame before to this one. Beyond the run, the nearest step stands in.
func (v *video) secondsBefore(frame int) float64 {
	return v.frame(min(max(frame, v.first()), v.last())).seconds
}

// camera returns the image's motion into a frame, or nil if there was none.
func (v *video) camera(frame int) *rfs.Affine {
	if frame < v.first() || frame > v.last() || !v.frame(frame).moved {
		return nil
	}
	return &v.frame(frame).camera
}
