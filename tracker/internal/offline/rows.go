package offline

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

type rowParameters struct {
	// A detector repeats its errors for a while, and for longer on weak detections. So the variance of a
	// detection grows by the number of frames in weakSeconds, times the square of 1 − score.
	weakSeconds float64
	// A detector's mean error on an axis is at most errorRatio times that on its most precise axis, or else usualError times the box's side.
	errorRatio, usualError float64
	// bridgeSeconds is the longest gap that is filled.
	bridgeSeconds float64
	// marginSeconds is how far a stretch is drawn out at each end: detectors find objects late and lose them early.
	marginSeconds float64
	// So many detections on each side of the frames at hand are smoothed with them.
	around int
}

// Points that touch are often lost together, for as long as they rest there. So a gap of up to
// restingBridge times the usual length is filled if a point has crossed it at under restingSpeed sizes a second.
const restingBridge, restingSpeed = 10, 0.5

// Row is one box of a finished trajectory.
type Row struct {
	Box   geom.Box
	Angle float64
	// Path is the place of its trajectory among all.
	Path int32
	// Detection is that of the measurement it rests on, or 0.
	Detection int32
}

// rows returns those of each frame from one until another, in the order of the trajectories. They are valid until the next call.
func (s *smoother) rows(r *Recorder, paths []*trajectory, from, until int) [][]Row {
	s.Recorder, s.byFrame = r, buffer.Resized(s.byFrame, until-from)
	for k := range s.byFrame {
		s.byFrame[k] = s.byFrame[k][:0]
	}
	for k, path := range paths {
		around := r.p.rows.around
		rest := path.detections[max(0, r.countBefore(path.detections, from)-around):min(len(path.detections), r.countBefore(path.detections, until)+around)]
		// A stretch is a part of a trajectory without a long gap.
		for len(rest) > 0 {
			n := 1
			for n < len(rest) && r.bridges(rest[n-1], rest[n]) {
				n++
			}
			hiddenUntil := 0
			if n == len(rest) {
				hiddenUntil = path.hiddenUntil
			}
			s.addStretch(rest[:n], hiddenUntil, func(frame int, row Row) {
				if row.Path = int32(k); frame >= from && frame < until {
					s.byFrame[frame-from] = append(s.byFrame[frame-from], row)
				}
			})
			rest = rest[n:]
		}
	}
	return s.byFrame
}

// bridges reports whether the gap between two detections is filled.
func (r *Recorder) bridges(before, after int32) bool {
	missed, seconds := r.video.frameOf(after)-r.video.frameOf(before)-1, r.p.rows.bridgeSeconds
	if r.video.detections[after].returns && missed > 2*r.margin() { // The margins of two stretches must not meet.
		return false
	}
	if missed <= r.framesIn(seconds) {
		return true
	}
	if r.now.Shape != geom.Point || missed > r.framesIn(restingBridge*seconds) {
		return false
	}
	a, b := r.video.box(before), r.video.box(after)
	return math.Hypot(b.Left-a.Left, b.Top-a.Top) < restingSpeed*a.Width*float64(missed)/r.frameRate
}

// margin returns the frames by which a stretch is drawn out.
func (r *Recorder) margin() int { return r.framesIn(r.p.rows.marginSeconds) }

func (r *Recorder) isPlaced(c *rfs.Component) bool {
	return r.motion.Placed(c) && !r.now.AtEdge(r.motion.Box(c))
}

func (r *Recorder) row(c *rfs.Component) Row { return Row{Box: r.motion.Box(c), Angle: c.Angle()} }

// restoredFrames is how many frames of a stretch are taken together to tell its own changes of shape from the detector's errors.
const restoredFrames = 512

// addStretch calls add for each row of a stretch.
func (s *smoother) addStretch(detections []int32, hiddenUntil int, add func(frame int, row Row)) {
	first, states := s.video.frameOf(detections[0]), s.smooth(detections)
	s.stretch = buffer.Resized(s.stretch, len(states))
	for i := range states {
		if i > 0 && i%restoredFrames == 0 && i < len(states)-1 {
			s.residuals.restore(&s.p.rows)
		}
		s.stretch[i] = s.row(&states[i])
		if d := &s.video.detections[detections[0]]; d.frame == first+i {
			if s.now.Shape == geom.Upright {
				s.residuals.add(&s.stretch[i].Box, d.shape, 1/s.weakness(float64(d.score)))
			}
			s.stretch[i].Detection, detections = d.position, detections[1:]
		}
	}
	s.residuals.restore(&s.p.rows)
	for i, row := range s.stretch {
		add(first+i, row)
	}
	before, after, last := reversed(states[0]), states[len(states)-1], first+len(states)-1
	for n := 1; n <= s.margin(); n++ {
		if s.stepBack(&before, first-n+1); s.isPlaced(&before) {
			add(first-n, s.row(&before))
		}
	}
	for frame := last + 1; frame <= max(last+s.margin(), hiddenUntil); frame++ {
		if s.stepForward(&after, frame); frame <= hiddenUntil || s.isPlaced(&after) {
			add(frame, s.row(&after))
		}
	}
}
