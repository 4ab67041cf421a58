package appearance

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// toward returns a unit vector that has this cosine with toward(t, 1).
func toward(t *testing.T, cosine float64) *embedding.Vector {
	t.Helper()
	v, err := new(embedding.Pool).Load([]float32{float32(cosine), float32(math.Sqrt(1 - cosine*cosine))})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestTwoMode(t *testing.T) {
	a := NewTwoMode(TwoModeSettings{Steady: 0.9, Power: 3, Gate: 0.3}, 0.1)
	for _, c := range []struct {
		track, seen *embedding.Vector
		factor      float64
		alike       bool
	}{
		{toward(t, 1), toward(t, 1), 0.9 * 8, true},
		{toward(t, 1), toward(t, 0.875), 0.9*3.375 + 0.1*0.125, true}, // The distance is 1/2.
		{toward(t, 1), toward(t, 0.5), 1, false},
		{toward(t, 1), toward(t, -1), 0.1 * 8, false},
		{nil, toward(t, 1), 1, false},
		{toward(t, 1), nil, 1, false},
	} {
		factor, alike := a.Likelihood(c.track, &rfs.Measurement{Embedding: c.seen})
		if expect(t, "factor", []float64{factor}, c.factor); alike != c.alike {
			t.Errorf("at the factor %g, alike is %v", c.factor, alike)
		}
	}
	expect(t, "bound and update", []float64{a.MaxLikelihood(nil), a.UpdateWeight(nil, nil)}, 8, 0.1)
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
