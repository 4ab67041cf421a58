package offline

import (
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// stepForward predicts c into frame.
func (r *Recorder) stepForward(c *rfs.Component, frame int) {
	r.motion.Predict(c, r.video.secondsBefore(frame))
	if camera := r.video.camera(frame); camera != nil {
		r.motion.Move(c, camera)
	}
}

// stepBack predicts c, whose time runs backwards, out of frame into the one before.
func (r *Recorder) stepBack(c *rfs.Component, frame int) {
	if camera := r.video.camera(frame); camera != nil {
		r.back = camera.Inverse()
		r.motion.Move(c, &r.back)
	}
	r.motion.Predict(c, r.video.secondsBefore(frame))
}

// reversed returns c with time running the other way.
func reversed(c rfs.Component) rfs.Component {
	for axis := range c.Axes {
		c.Axes[axis].Rate *= -1
	}
	return c
}

// smoother is the Rauch–Tung–Striebel recursion, and the memory of the rows that it makes.
type smoother struct {
	*Recorder
	states, predicted []rfs.Component
	residuals         residuals
	stretch           []Row
	byFrame           [][]Row
}

// measurementOf trusts a weak detection less than the filter could afford to, since the sure ones on both sides now place the box.
func (s *smoother) measurementOf(i int32) *rfs.Measurement {
	m := s.Recorder.measurementOf(i)
	for axis := range m.Noise {
		m.Noise[axis] *= s.weakness(m.Score)
	}
	return m
}

func (s *smoother) weakness(score float64) float64 {
	rate := s.frameRate
	if s.now.Shape == geom.Point { // Fast cameras film fast particles.
		rate = min(rate, s.p.ends.fastestRate)
	}
	return 1 + s.p.rows.weakSeconds*rate*numeric.Square(1-score)
}

// smooth returns the state in every frame from the first detection to the last. The result is valid until the next call.
func (s *smoother) smooth(detections []int32) []rfs.Component {
	first, last := s.video.frameOf(detections[0]), s.video.frameOf(detections[len(detections)-1])
	s.states, s.predicted = buffer.Resized(s.states, last-first+1), buffer.Resized(s.predicted, last-first+1)
	s.states[0] = s.motion.Begin(s.measurementOf(detections[0]))
	for i, rest := 1, detections[1:]; i < len(s.states); i++ {
		s.states[i] = s.states[i-1]
		s.stepForward(&s.states[i], first+i)
		next := &s.video.detections[rest[0]]
		seen := next.frame == first+i
		if seen && next.flow != [2]float32{} {
			s.back = rfs.Affine{1, 0, float64(next.flow[0]), 0, 1, float64(next.flow[1])}
			s.motion.Move(&s.states[i], &s.back)
		}
		if s.predicted[i] = s.states[i]; seen {
			m := s.measurementOf(rest[0])
			s.motion.Widen(&s.predicted[i], m)
			s.motion.Update(&s.states[i], m)
			rest = rest[1:]
		}
	}
	for i := len(s.states) - 2; i >= 0; i-- {
		s.motion.Smooth(&s.states[i], &s.predicted[i+1], &s.states[i+1], s.video.secondsBefore(first+i+1))
	}
	return s.states
}

// measurementOf returns a detection as the motion model, with all that it has learnt, now sees it. The result is valid until the next call.
func (r *Recorder) measurementOf(i int32) *rfs.Measurement {
	d := &r.video.detections[i]
	r.scratch = rfs.Measurement{Box: r.video.boxOf(d), Angle: float64(d.angle), Confidence: d.confidence, Score: float64(d.score), Crowding: float64(d.crowding)}
	r.motion.Measure(&r.scratch)
	return &r.scratch
}
