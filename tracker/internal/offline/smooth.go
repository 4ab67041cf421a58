package offline

import "github.com/rfstrack/rfstrack/tracker/internal/rfs"

const (
	// bridgeSeconds is the longest gap that is filled.
	bridgeSeconds = 1.5
	// marginSeconds is how far a stretch is drawn out at each end: detectors find objects late and lose them early.
	marginSeconds = 0.1
)

// secondsBefore returns the time from the frame before to this one.
func (r *Recorder) secondsBefore(frame int) float64 {
	return r.seconds[min(max(frame, 1), len(r.seconds))-1]
}

// stepForward predicts c into frame.
func (r *Recorder) stepForward(c *rfs.Component, frame int) {
	r.motion.Predict(c, r.secondsBefore(frame))
	if camera, moved := r.camera[frame]; moved {
		r.motion.Move(c, &camera)
	}
}

// stepBack predicts c, whose time runs backwards, out of frame into the one before.
func (r *Recorder) stepBack(c *rfs.Component, frame int) {
	if camera, moved := r.camera[frame]; moved {
		camera = camera.Inverse()
		r.motion.Move(c, &camera)
	}
	r.motion.Predict(c, r.secondsBefore(frame))
}

// reversed returns c with time running the other way.
func reversed(c rfs.Component) rfs.Component {
	for axis := range c.Axes {
		c.Axes[axis].Rate *= -1
	}
	return c
}

func (r *Recorder) isPlaced(c *rfs.Component) bool {
	return r.motion.Placed(c) && !r.now.AtEdge(r.motion.Box(c))
}

// appendSmoothed adds the trajectory's boxes, in stretches between its long gaps.
func (r *Recorder) appendSmoothed(rows []Row, path *trajectory) []Row {
	longest := 1 + r.framesIn(bridgeSeconds)
	for rest := path.observations; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Frame-rest[n-1].Frame <= longest {
			n++
		}
		rows, rest = r.appendStretch(rows, path.label, rest[:n]), rest[n:]
	}
	return rows
}

func (r *Recorder) appendStretch(rows []Row, l *rfs.Label, observations []*rfs.Observation) []Row {
	states := r.smooth(observations)
	first, last := observations[0].Frame, observations[len(observations)-1].Frame
	for i := range states {
		rows = append(rows, Row{Frame: first + i, Label: l, Box: r.motion.Box(&states[i])})
	}
	for _, s := range observations {
		rows[len(rows)-1-last+s.Frame].Detection = s.Detection
	}
	before, after := reversed(states[0]), states[len(states)-1]
	margin := marginSeconds
	if r.selective {
		margin = 0
	}
	for k := 1; k <= r.framesIn(margin); k++ {
		if r.stepBack(&before, first-k+1); first-k >= 1 && r.isPlaced(&before) {
			rows = append(rows, Row{Frame: first - k, Label: l, Box: r.motion.Box(&before)})
		}
		if r.stepForward(&after, last+k); last+k <= r.now.Frame && r.isPlaced(&after) {
			rows = append(rows, Row{Frame: last + k, Label: l, Box: r.motion.Box(&after)})
		}
	}
	return rows
}

// smooth returns the state in every frame from the first observation to the last, by the Rauch–Tung–Striebel recursion.
func (r *Recorder) smooth(observations []*rfs.Observation) []rfs.Component {
	first := observations[0].Frame
	states := make([]rfs.Component, observations[len(observations)-1].Frame-first+1)
	predicted := make([]rfs.Component, len(states))
	states[0], observations = r.motion.Begin(r.measurementOf(observations[0])), observations[1:]
	for i := 1; i < len(states); i++ {
		states[i] = states[i-1]
		r.stepForward(&states[i], first+i)
		predicted[i] = states[i]
		if observations[0].Frame == first+i {
			m := r.measurementOf(observations[0])
			r.motion.Widen(&predicted[i], m)
			r.motion.Update(&states[i], m)
			observations = observations[1:]
		}
	}
	for i := len(states) - 2; i >= 0; i-- {
		r.motion.Smooth(&states[i], &predicted[i+1], &states[i+1], r.secondsBefore(first+i+1))
	}
	return states
}
