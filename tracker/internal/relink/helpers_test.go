package relink

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const period = 0.05

// own are the tests' parameters, so that the tests pin the formulas and not the tuning.
var own = Parameters{
	noise: noiseParameters{leastMixing: 0.4, overlapMixing: 1, coverMixing: 0.5, weakMixing: 2, edgeShare: 0.25, hiddenShare: 0.25},
	motion: motionParameters{
		mixingError: [axes]float64{0.04, 0.04, 0.25, 0.125}, mixingSeconds: period, sizeRate: 0.25, jumpSurprise: 36,
		usual:      process{drift: 0.002, rate: 0.05, rateSeconds: 3, swing: 0.001, swingSeconds: 0.2, scatter: 2e-4},
		skipChance: 0.2, skipSeconds: 1, mostShared: 8,
	},
	prior: priorParameters{
		gapPower: 2.5, exposedCost: 1, givenBonus: 0.75,
		evenConfidence: 0.5, provenSupport: 0.4, endMargin: 1, falseEnd: -2, supportCost: 10,
	},
	height:     heightParameters{variance: 0.2, noise: 0.4, seconds: 10, weight: 2},
	appearance: appearanceParameters{seconds: 3, weight: 0.6, extraVariance: 0.025, leastVariance: 0.004, usualShortfall: 3, mostVeto: 25},
	search:     searchParameters{longestGap: 6, gateDeviations: 3, gateSizes: 0.75, mostPairs: 5, widestMargin: 10},
}

// sighting is a detection of a true object, which the filter has given a label.
type sighting struct {
	Detection
	object, label int
}

// scene has the sightings of each frame, and the camera's motion into some.
type scene struct {
	frames [][]sighting
	camera map[int]rfs.Affine
	random *rand.Rand
}

func newScene(frames int) *scene {
	return &scene{frames: make([][]sighting, frames), random: rand.New(rand.NewPCG(1, 2))}
}

// standing is a box of 50×120 with the middle of its bottom edge at x and y.
func standing(x, y float64) geom.Box {
	return geom.Box{Left: x - 25, Top: y - 120, Width: 50, Height: 120}
}

// walk adds an object from frame first to before end, at x + speed·frame. Its label is its number.
func (s *scene) walk(object, first, end int, x, speed, y float64) *scene {
	for frame := first; frame < end; frame++ {
		box := standing(x+speed*float64(frame)+0.5*s.random.NormFloat64(), y+0.5*s.random.NormFloat64())
		box.Width, box.Height = box.Width+0.5*s.random.NormFloat64(), box.Height+0.5*s.random.NormFloat64()
		s.frames[frame] = append(s.frames[frame], sighting{Detection{Box: box, Confidence: 0.9, Score: 0.9}, object, object})
	}
	return s
}

func (s *scene) change(edit func(frame int, d *sighting)) *scene {
	for frame, all := range s.frames {
		for i := range all {
			edit(frame, &all[i])
		}
	}
	return s
}

// swap makes the filter exchange the labels 1 and 2 from frame 100 on.
func (s *scene) swap() *scene {
	return s.change(func(frame int, d *sighting) {
		if frame >= 100 && (d.label == 1 || d.label == 2) {
			d.label = 3 - d.label
		}
	})
}

// window links the sightings by their labels. The sighting of a node is at its index in the slice.
func (s *scene) window() (*Window, []sighting) { return s.fill(&Window{}) }

func (s *scene) fill(w *Window) (*Window, []sighting) {
	latest := map[int]int32{}
	all := slices.Concat(s.frames...)
	w.Reset(&own, geom.Box{Width: 1920, Height: 1080}, len(all))
	for frame, sightings := range s.frames {
		var camera *rfs.Affine
		if moved, ok := s.camera[frame]; ok {
			camera = &moved
		}
		w.AddFrame(period, camera, false)
		for _, d := range sightings {
			if before, seen := latest[d.label]; seen {
				d.Earlier = before
			} else if d.Earlier != Outside {
				d.Earlier = None
			}
			latest[d.label] = int32(len(w.nodes))
			w.Add(d.Detection)
		}
	}
	return w, all
}

// improved returns the objects that each trajectory has at its start and at its end.
func (s *scene) improved() (ends [][2]int) {
	w, all := s.window()
	w.Improve(true)
	for first := range int32(len(all)) {
		if w.Links(first)[Earlier] < 0 {
			last := first
			for w.Links(last)[Later] >= 0 {
				last = w.Links(last)[Later]
			}
			ends = append(ends, [2]int{all[first].object, all[last].object})
		}
	}
	return ends
}

func (s *scene) expectEnds(t *testing.T, what string, want ...[2]int) {
	t.Helper()
	if got := s.improved(); !slices.Equal(got, want) {
		t.Errorf("%s: the trajectories lead between the objects %v, want %v", what, got, want)
	}
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func expectWithin(t *testing.T, what string, got, want, factor float64) {
	t.Helper()
	if !(math.Abs(math.Log(got/want)) < math.Log(factor)) {
		t.Errorf("%s: got %.3g, want %.3g to within a factor of %g", what, got, want, factor)
	}
}
