package tracker

import "math"

const (
	// bridgeSeconds is the longest gap that is filled.
	bridgeSeconds = 1.5
	// marginSeconds is how far a stretch is drawn out at each end: detectors find objects late and lose them early.
	marginSeconds = 0.1
)

// stepForward predicts c into frame.
func (t *trajectories) stepForward(c *component, frame int) {
	t.filter.motion.predict(c)
	if camera, moved := t.camera[frame]; moved {
		t.filter.motion.move(c, &camera)
	}
}

// stepBack predicts c, whose time runs backwards, out of frame into the one before.
func (t *trajectories) stepBack(c *component, frame int) {
	if camera, moved := t.camera[frame]; moved {
		camera = inverse(camera)
		t.filter.motion.move(c, &camera)
	}
	t.filter.motion.predict(c)
}

// inverse returns the identity for a motion that cannot be undone.
func inverse(m Affine) Affine {
	const singular = 1e-6
	d := m[0]*m[4] - m[1]*m[3]
	if math.Abs(d) < singular {
		return identity()
	}
	return Affine{m[4] / d, -m[1] / d, (m[1]*m[5] - m[4]*m[2]) / d, -m[3] / d, m[0] / d, (m[3]*m[2] - m[0]*m[5]) / d}
}

// appendSmoothed adds the trajectory's boxes, in stretches between its long gaps.
func (t *trajectories) appendSmoothed(rows []row, path *trajectory) []row {
	longest := 1 + t.framesIn(bridgeSeconds)
	for rest := path.sightings; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].frame-rest[n-1].frame <= longest {
			n++
		}
		rows, rest = t.appendStretch(rows, path.label, rest[:n]), rest[n:]
	}
	return rows
}

func (t *trajectories) appendStretch(rows []row, l *label, sightings []*sighting) []row {
	f, states := t.filter, t.smooth(sightings)
	first, last := sightings[0].frame, sightings[len(sightings)-1].frame
	for i := range states {
		rows = append(rows, row{first + i, l, f.motion.box(&states[i])})
	}
	before, after := states[0], states[len(states)-1]
	for axis := range before.axes {
		before.axes[axis].Rate *= -1
	}
	for k := 1; k <= t.framesIn(marginSeconds); k++ {
		if t.stepBack(&before, first-k+1); first-k >= 1 && f.isEasyToPlace(&before) {
			rows = append(rows, row{first - k, l, f.motion.box(&before)})
		}
		if t.stepForward(&after, last+k); last+k <= f.frame && f.isEasyToPlace(&after) {
			rows = append(rows, row{last + k, l, f.motion.box(&after)})
		}
	}
	return rows
}

// smooth returns the state in every frame from the first sighting to the last, by the Rauch–Tung–Striebel recursion.
func (t *trajectories) smooth(sightings []*sighting) []component {
	motion, first := t.filter.motion, sightings[0].frame
	states := make([]component, sightings[len(sightings)-1].frame-first+1)
	predicted := make([]component, len(states))
	states[0], sightings = motion.begin(t.measurementOf(sightings[0])), sightings[1:]
	for i := 1; i < len(states); i++ {
		states[i] = states[i-1]
		t.stepForward(&states[i], first+i)
		predicted[i] = states[i]
		if sightings[0].frame == first+i {
			motion.update(&states[i], t.measurementOf(sightings[0]))
			sightings = sightings[1:]
		}
	}
	for i := len(states) - 2; i >= 0; i-- {
		for axis := range states[i].axes {
			states[i].axes[axis].Smooth(motion.rateKept(axis), &predicted[i+1].axes[axis], &states[i+1].axes[axis])
		}
	}
	return states
}
