package detection

import (
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func TestOcclusion(t *testing.T) {
	model := &Occlusion{Clear: 0.9, Covered: 0.05, Hidden: 0.1}
	for _, c := range []struct {
		covered float64
		misses  int
		want    float64
	}{{0, 0, 0.9}, {0.4, 0, 0.56}, {0.4, 2, 0.14}, {0, 9, 0.1}, {1, 9, 0.05}} {
		if got := model.Probability(1, c.covered, c.misses); !scalar.EqualWithinAbs(got, c.want, 1e-12) {
			t.Errorf("%+v: got %g", c, got)
		}
	}
	if got := Constant(0.7).Probability(2, 1, 5); got != 0.7 {
		t.Errorf("the constant model gives %g", got)
	}
}
