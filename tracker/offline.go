package tracker

import (
	"cmp"
	"slices"
)

// sighting is a detection in a component's history.
type sighting struct {
	previous     *sighting
	frame, class int
	box          Box
	confidence   float64
	hash         uint64
}

func newSighting(previous *sighting, frame int, m *measurement) *sighting {
	return &sighting{previous, frame, m.class, m.box, m.confidence, m.hash}
}

// trajectory is the path of one label.
type trajectory struct {
	label *label
	// latest is the history that the label had when it was last believed, in frame believed.
	latest   *sighting
	believed int
	look     embedding

	sightings []*sighting // In order of time, once the video has ended.
	// head is the state at its start, with time running backwards, and tail that at its end.
	head, tail component
}

// row is one box of a finished trajectory.
type row struct {
	frame int
	label *label
	box   Box
}

// trajectories keeps what the setting offline needs of every frame.
type trajectories struct {
	filter  *filter
	all     []*trajectory
	byLabel map[*label]*trajectory
	// camera has the frames in which the image moved.
	camera map[int]Affine
	// spare has each frame's detections that no reported track claimed.
	spare map[int][]*sighting
	// taken has the hashes of the sightings that a trajectory holds.
	taken   map[uint64]bool
	scratch measurement
}

func newTrajectories(f *filter) *trajectories {
	return &trajectories{
		filter: f, byLabel: map[*label]*trajectory{}, camera: map[int]Affine{},
		spare: map[int][]*sighting{}, taken: map[uint64]bool{},
	}
}

// record notes the history of each label that the filter believes in now.
// A later frame's belief replaces an earlier one's, and so revises the past.
func (t *trajectories) record() {
	f := t.filter
	if f.camera.applied != identity() {
		t.camera[f.frame] = f.camera.applied
	}
	for _, e := range f.estimates {
		path := t.byLabel[e.label]
		if path == nil {
			path = &trajectory{label: e.label}
			t.byLabel[e.label], t.all = path, append(t.all, path)
		}
		path.latest, path.believed = e.label.last.sightings, f.frame
		if look := e.label.look; look != nil {
			path.look.values = append(path.look.values[:0], look.values...)
		}
	}
	for j := range f.measurements {
		if m := &f.measurements[j]; m.confirmed < likely {
			t.spare[f.frame] = append(t.spare[f.frame], newSighting(nil, f.frame, m))
		}
	}
}

// rows returns the finished trajectories' boxes, ordered by frame.
func (t *trajectories) rows() []row {
	t.readBack()
	var rows []row
	for _, path := range t.join() {
		if t.isFlicker(path) {
			continue
		}
		t.extendBack(path)
		rows = t.appendSmoothed(rows, path)
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.frame - b.frame })
	return rows
}

// readBack lists each trajectory's sightings. One that two labels claim goes to the one believed later.
func (t *trajectories) readBack() {
	slices.SortStableFunc(t.all, func(a, b *trajectory) int { return cmp.Compare(b.believed, a.believed) })
	for _, path := range t.all {
		for s := path.latest; s != nil; s = s.previous {
			if !t.taken[s.hash] {
				t.taken[s.hash], path.sightings = true, append(path.sightings, s)
			}
		}
		slices.Reverse(path.sightings)
		// The paper's first births see their own detection again.
		path.sightings = slices.CompactFunc(path.sightings, func(a, b *sighting) bool { return a.frame == b.frame })
	}
	t.all = slices.DeleteFunc(t.all, func(path *trajectory) bool { return len(path.sightings) == 0 })
	slices.SortStableFunc(t.all, func(a, b *trajectory) int { return a.first() - b.first() })
}

func (p *trajectory) first() int { return p.sightings[0].frame }
func (p *trajectory) last() int  { return p.sightings[len(p.sightings)-1].frame }

const (
	// flickerSeconds is how long a trajectory's detections, weighted by confidence, must last.
	flickerSeconds = 0.25
	// A detection extends a trajectory backwards if it is earlierOdds times likelier from it than
	// clutter, and at most earlierSeconds before it.
	earlierOdds, earlierSeconds = 30.0, 0.3
)

// isFlicker judges by the video's own length where that is under a second.
func (t *trajectories) isFlicker(path *trajectory) bool {
	var support float64
	for _, s := range path.sightings {
		support += s.confidence
	}
	return support < flickerSeconds*min(t.filter.video.FrameRate, float64(t.filter.frame))
}

// extendBack restores the weak detections that came before a track's birth.
func (t *trajectories) extendBack(path *trajectory) {
	state, patience := path.head, 1+t.framesIn(earlierSeconds)
	var earlier []*sighting
	for frame, seen := path.first()-1, path.first(); frame >= max(1, seen-patience); frame-- {
		t.stepBack(&state, frame+1)
		var best *sighting
		greatest := earlierOdds
		for _, s := range t.spare[frame] {
			if ratio := t.ratio(&state, t.measurementOf(s)); ratio > greatest && s.class == path.label.class && !t.taken[s.hash] {
				best, greatest = s, ratio
			}
		}
		if best != nil {
			t.filter.motion.update(&state, t.measurementOf(best))
			t.taken[best.hash], earlier, seen = true, append(earlier, best), frame
		}
	}
	slices.Reverse(earlier)
	path.sightings = append(earlier, path.sightings...)
}

// ratio returns the likelihood of m under c, over the clutter intensity.
func (t *trajectories) ratio(c *component, m *measurement) float64 {
	density, _ := t.filter.motion.likelihood(c, m)
	return density * m.rarity
}

func (t *trajectories) framesIn(seconds float64) int { return int(seconds * t.filter.video.FrameRate) }

// measurementOf returns s as the motion model, with all that it has learnt, now sees it. The result is valid until the next call.
func (t *trajectories) measurementOf(s *sighting) *measurement {
	t.scratch = measurement{box: s.box, confidence: s.confidence}
	t.filter.motion.measure(&t.scratch)
	return &t.scratch
}
