package offline

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/model/appearance"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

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

// recorderOf returns a recorder at the end of a video of 200 frames, which holds the paths.
// Its appearance model has the factor 2 − d for embeddings that are d apart.
func recorderOf(frameRate float64, paths ...*trajectory) *Recorder {
	r := NewRecorder(toy{straight(), map[float64]bool{}}, appearance.NewTwoMode(appearance.TwoModeSettings{Steady: 1, Power: 1}, 0), false)
	r.now, r.all = rfs.Context{Frame: 200, FrameRate: frameRate}, paths
	r.frameRate, r.seconds = frameRate, []float64{1 / frameRate} // The last step stands for all later ones.
	return r
}

// seen is a sure detection of 100×100 with its centre at x. Equal arguments give the same detection.
func seen(frame int, x float64) *rfs.Observation {
	box := geom.Box{Left: x - 50, Width: 100, Height: 100}
	return &rfs.Observation{Frame: frame, Box: box, Confidence: 1, Hash: numeric.Hash(math.Float64bits(x)) + uint64(frame)}
}

func pathOf(observations ...*rfs.Observation) *trajectory {
	return &trajectory{label: &rfs.Label{}, observations: observations}
}

// historyOf links the observations, and returns the last.
func historyOf(observations ...*rfs.Observation) (latest *rfs.Observation) {
	for _, s := range observations {
		s.Previous, latest = latest, s
	}
	return latest
}

// record shows r a frame in which the labels are reported, and the spare detections are unclaimed.
func record(r *Recorder, frame int, camera rfs.Affine, labels []*rfs.Label, spare map[*rfs.Observation]rfs.Claim) {
	now, associated := r.now, &rfs.Associated{Clustered: &rfs.Clustered{Gated: &rfs.Gated{}}}
	now.Frame = frame
	for s, claim := range spare {
		associated.Measurements = append(associated.Measurements, rfs.Measurement{Box: s.Box, Confidence: s.Confidence, Hash: s.Hash})
		associated.Claims = append(associated.Claims, claim)
	}
	var estimates []rfs.Estimate
	for _, l := range labels {
		estimates = append(estimates, rfs.Estimate{Label: l})
	}
	r.Record(&now, 1/now.FrameRate, camera, associated, estimates)
}

func shift(x float64) rfs.Affine { return rfs.Affine{1, 0, x, 0, 1, 0} }

// expectPaths writes each path as its observations' frame:x.
func expectPaths(t *testing.T, what string, paths []*trajectory, want string) {
	t.Helper()
	texts := make([][]string, len(paths))
	for i, path := range paths {
		for _, s := range path.observations {
			texts[i] = append(texts[i], fmt.Sprintf("%d:%.6g", s.Frame, s.Box.Left+50))
		}
	}
	if got := fmt.Sprint(texts); got != "["+want+"]" {
		t.Errorf("%s: got %s, want [%s]", what, got, want)
	}
}

// expectRows takes the x of the centre in each frame.
func expectRows(t *testing.T, what string, rows []Row, want map[int]float64) {
	t.Helper()
	for _, row := range rows {
		if x, wanted := want[row.Frame]; !wanted || math.Abs(row.Box.Left+row.Box.Width/2-x) > 1e-9 {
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
