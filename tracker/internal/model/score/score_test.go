package score

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func judged(model Model, score, overlap float64) []float64 {
	m := rfs.Measurement{Score: score, Overlap: overlap}
	model.Judge(&m)
	return []float64{m.Confidence, m.Quality}
}

func TestJudge(t *testing.T) {
	expect(t, "plain", judged(New(true), 0.75, 0), 0.75, 0.75)
	expect(t, "overlapping", judged(New(true), 0.5, 0.5), 0.65/1.65, 0.4) // The odds are 1 − 0.7·0.5.
	expect(t, "saturated", judged(New(true), 1, 0), 0.97, 0.97)
	expect(t, "zero", judged(New(true), 0, 0), 0.01, 0.01)
}

func TestCalibrationLearnsEachTenthApart(t *testing.T) {
	for learning, want := range map[bool]float64{true: (4 + 15*0.4) / (5 + 15), false: 0.4} {
		model := New(learning)
		model.Learn(slices.Repeat([]rfs.Measurement{{Score: 0.49}}, 5), slices.Repeat([]rfs.Claim{{Any: 1, Reported: 0.8}}, 5))
		expect(t, "that tenth and the next", []float64{judged(model, 0.4, 0)[0], judged(model, 0.5, 0)[0]}, want, 0.5)
	}
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
