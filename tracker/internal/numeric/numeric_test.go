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
	got := []float64{Square(-3), Odds(0.8), Logistic(math.Log(3)), Clamp(0, 1, 3), Clamp(2, 1, 3), Clamp(4, 1, 3)}
	if want := []float64{9, 4, 0.75, 1, 2, 3}; !floats.EqualApprox(got, want, 1e-12) {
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

// Each value depends on the one before, as a filter's do.
func BenchmarkClamp(b *testing.B) {
	for name, clamp := range map[string]func(x, low, high float64) float64{
		"own": Clamp, "built-in": func(x, low, high float64) float64 { return min(max(x, low), high) },
	} {
		b.Run(name, func(b *testing.B) {
			for x := 0.5; b.Loop(); {
				x = clamp(3.9*x*(1-x), 0, 1)
			}
		})
	}
}
