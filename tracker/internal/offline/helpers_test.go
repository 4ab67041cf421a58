package offline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/model/appearance"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// own returns the tests' parameters, so that the tests pin the formulas and not the tuning. The relinker has tests of its own.
func own(relinking bool) *Parameters {
	p := &Parameters{
		relink: relink.Default(),
		window: windowParameters{boxes: 2000, seconds: 20, mostBoxes: 6000, leastFrames: 10},
		part:   windowParameters{mostBoxes: 6000, seconds: 20, leastFrames: 10},
		delay:  delayParameters{closedShare: 0.25, recent: 30},
		ends:   endParameters{flickerSeconds: 0.25, fastestRate: 32, flyingDetections: 4, flyingSizes: 12, confidenceShare: 0.5, leastEnd: 0.3, leastMean: 0.6},
		rows:   rowParameters{weakSeconds: 4, errorRatio: 3, usualError: 0.05, bridgeSeconds: 3, around: 20},
		pieces: pieceParameters{contestSeconds: 0.25, longestSeconds: 2, hintWeight: 1},

		identity: identity.Default(),
	}
	if !relinking {
		p.join = &joinParameters{seconds: 4, endDetections: 50, earlierOdds: 30, earlierSeconds: 0.3}
		p.ends = endParameters{flickerSeconds: 0.25, fastestRate: math.Inf(1), flyingSizes: math.Inf(1), leastEnd: -1, leastMean: -1}
		p.rows = rowParameters{usualError: math.Inf(1), bridgeSeconds: 1.5, marginSeconds: 0.1, around: 20}
	}
	return p
}

// straight returns a model without process noise, in which a detection, a birth and its rate all have the
// variance 1. Filtering and smoothing then fit a line by least squares, with the rate's square as a penalty.
func straight() motion.Model {
	return motion.NewPixels(motion.PixelSettings{Measurement: 1, MeasurementAspect: 1, Birth: 1, BirthAspect: 1, Gate: 100, Clutter: 0.01}, 1, 1)
}

// toy is straight, except that the likelihood ratio at a distance d along x is 100/(1+d). It notes the time steps that it is given.
type toy struct {
	motion.Model
	steps map[float64]bool
}

func (toy) Likelihood(c *rfs.Component, m *rfs.Measurement) (float64, bool) {
	return 1 / (1 + math.Abs(m.Value[0]-c.Axes[0].Value)), true
}

func (m toy) Predict(c *rfs.Component, seconds float64) {
	m.steps[seconds] = true
	m.Model.Predict(c, seconds)
}

func (m toy) Smooth(c, predicted, next *rfs.Component, seconds float64) {
	m.steps[seconds] = true
	m.Model.Smooth(c, predicted, next, seconds)
}

// clocked moves every track at 10 a second. Its update and widening only count themselves, in the rate of y. Its
// smoother leaves there the predicted count times the step.
type clocked struct{ motion.Model }

func (m clocked) Begin(at *rfs.Measurement) rfs.Component {
	c := m.Model.Begin(at)
	c.Axes[0].Rate = 10
	return c
}

func (clocked) Predict(c *rfs.Component, seconds float64) {
	c.Axes[0].Value += c.Axes[0].Rate * seconds
}
func (clocked) Update(c *rfs.Component, _ *rfs.Measurement) { c.Axes[1].Rate += 100 }
func (clocked) Widen(c *rfs.Component, _ *rfs.Measurement)  { c.Axes[1].Rate++ }

func (clocked) Smooth(c, predicted, _ *rfs.Component, seconds float64) {
	c.Axes[1].Rate = predicted.Axes[1].Rate * seconds
}

// following puts a track wherever it is detected.
type following struct{ motion.Model }

func (m following) Update(c *rfs.Component, at *rfs.Measurement) { *c = m.Begin(at) }
func (following) Smooth(_, _, _ *rfs.Component, _ float64)       {}

// sighting is a detection in a frame.
type sighting struct {
	frame int
	rfs.Measurement
}

// seen is a sure detection of 100×100 with its centre at x.
func seen(frame int, x float64) sighting {
	return sighting{frame, rfs.Measurement{Box: geom.Box{Left: x - 50, Width: 100, Height: 100}, Confidence: 1, Score: 1}}
}

func pathOf(all ...sighting) []sighting { return all }

// film is a video, and what the filter made of it.
type film struct {
	frameRate float64
	// frames is 200 if it is 0.
	frames    int
	relinking bool
	camera    map[int]rfs.Affine
	// delay and hints go to the recorder. A detection's number is 100 times its frame, plus its index.
	delay float64
	hints []Hint
	// skipped says in which frames the detector did not run.
	skipped func(frame int) bool
	// paths are the histories of labels, each of which is reported from its first detection to its last. No track claims the spare detections.
	paths [][]sighting
	spare []sighting
}

// record shows f to a recorder, whose appearance model has the factor 2 − d for embeddings that are d apart. It calls each after every frame.
func (f film) record(each ...func(*Recorder)) *Recorder {
	r := NewRecorder(toy{straight(), map[float64]bool{}}, appearance.NewTwoMode(appearance.TwoModeSettings{Steady: 1, Power: 1}, 0), own(f.relinking))
	r.Delay = f.delay
	for _, h := range f.hints {
		r.AddHint(h)
	}
	labels, rest := make([]*rfs.Label, len(f.paths)), slices.Clone(f.paths)
	for number := 1; number <= cmp.Or(f.frames, 200); number++ {
		frame := &Frame{Seconds: 1 / f.frameRate, Camera: cmp.Or(f.camera[number], rfs.Identity()), Associated: &rfs.Associated{}, Density: &rfs.Density{}}
		add := func(s sighting, claimed float64) *rfs.Measurement {
			in := frame.Associated
			s.Index, s.Detection, frame.Numbers = int32(len(in.Claims)), int32(len(in.Claims)+1), append(frame.Numbers, 100*number+len(in.Claims))
			in.Measurements, in.Claims = append(in.Measurements, s.Measurement), append(in.Claims, rfs.Claim{Any: 1, Reported: claimed})
			return &s.Measurement
		}
		for k, path := range rest {
			if len(path) > 0 && path[0].frame == number {
				labels[k] = cmp.Or(labels[k], &rfs.Label{Class: path[0].Class, Peak: 0.75})
				m := add(path[0], 0.5)
				labels[k].Last.Observations, rest[k] = m.After(labels[k].Last.Observations, number), path[1:]
				frame.Estimates = append(frame.Estimates, rfs.Estimate{Label: labels[k], Detection: m.Detection})
			} else if len(path) > 0 && labels[k] != nil && path[0].frame-number < int(10*f.frameRate) {
				frame.Estimates = append(frame.Estimates, rfs.Estimate{Label: labels[k]})
			}
			if len(path) > 0 && labels[k] != nil {
				frame.Density.Components = append(frame.Density.Components, labels[k].Last)
			}
		}
		for _, s := range f.spare {
			if s.frame == number {
				add(s, 0.49)
			}
		}
		if f.skipped != nil && f.skipped(number) {
			frame.Associated = nil
		}
		r.Record(&rfs.Context{Frame: number, FrameRate: f.frameRate}, frame)
		for _, call := range each {
			call(r)
		}
	}
	return r
}

// readBack returns the recorder of f, which must fit into a window, and the trajectories of its labels.
func (f film) readBack() (*Recorder, []*trajectory) {
	r := f.record()
	paths := r.readBack()
	for _, path := range paths {
		for _, i := range path.detections {
			r.video.detections[i].spare = false
		}
	}
	return r, paths
}

// framed is a row with its frame.
type framed struct {
	Row
	Frame int
}

func (r framed) x() float64 { return r.Box.Left + r.Box.Width/2 }

// rowsOf returns those of some trajectories.
func rowsOf(r *Recorder, paths []*trajectory) (all []framed) {
	for k, rows := range new(smoother).rows(r, paths, 1, r.now.Frame+1) {
		for _, row := range rows {
			all = append(all, framed{row, k + 1})
		}
	}
	return all
}

// finish returns a recorder's result and rows.
func finish(t *testing.T, r *Recorder) (result Result, all []framed) {
	t.Helper()
	solved, err := r.Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solved.Close()
	for frame, rows := range solved.Rows() {
		for _, row := range rows {
			all = append(all, framed{row, frame})
		}
	}
	return solved.Result, all
}

func shift(x float64) rfs.Affine { return rfs.Affine{1, 0, x, 0, 1, 0} }

// expectPaths writes each path as its detections' frame:x.
func expectPaths(t *testing.T, what string, r *Recorder, paths []*trajectory, want string) {
	t.Helper()
	texts := make([][]string, len(paths))
	for i, path := range paths {
		for _, k := range path.detections {
			texts[i] = append(texts[i], fmt.Sprintf("%d:%.6g", r.video.frameOf(k), r.video.box(k).Left+50))
		}
	}
	if got := fmt.Sprint(texts); got != "["+want+"]" {
		t.Errorf("%s: got %s, want [%s]", what, got, want)
	}
}

// expectRows takes the x of the centre in each frame.
func expectRows(t *testing.T, what string, rows []framed, want map[int]float64) {
	t.Helper()
	for _, row := range rows {
		if x, wanted := want[row.Frame]; !wanted || math.Abs(row.x()-x) > 1e-9 {
			t.Errorf("%s: got %+v, want %v", what, row, want)
		}
	}
	if len(rows) != len(want) {
		t.Errorf("%s: %d rows, want %d", what, len(rows), len(want))
	}
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
