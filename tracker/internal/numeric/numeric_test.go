package numeric

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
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

func TestScalars(t *testing.T) {
	got := []float64{Square(-3), Odds(0.8), Logistic(math.Log(3)), Clamp(0, 1, 3), Clamp(2, 1, 3), Clamp(4, 1, 3), float64(SignBit(-1e-300)), float64(SignBit(0))}
	if want := []float64{9, 4, 0.75, 1, 2, 3, 1, 0}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHashGivesSplitMix64sFirstOutput(t *testing.T) {
	if got := Hash(0x9e3779b97f4a7c15); got != 0xe220a8397b1dcdaf {
		t.Errorf("got %#x", got)
	}
}

func BenchmarkPower(b *testing.B) {
	for _, exponent := range []float64{2, 15} {
		for name, power := range map[string]func(x, y float64) float64{"own": Power, "library": math.Pow} {
			b.Run(fmt.Sprint(exponent, "/", name), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					power(0.5+float64(i%64)/50, exponent)
				}
			})
		}
	}
}
