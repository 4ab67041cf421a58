package numeric

import (
	"math"
	"testing"
)

func TestPowerEqualsPow(t *testing.T) {
	for _, x := range []float64{0, 0.01, 1, 1.7, 32} {
		for _, exponent := range []float64{0, 0.5, 1, 2, 15, 49.5, 50} {
			if got, want := Power(x, exponent), math.Pow(x, exponent); math.Abs(got-want) > 1e-12*want {
				t.Errorf("%g to the power %g: got %g, want %g", x, exponent, got, want)
			}
		}
	}
}
