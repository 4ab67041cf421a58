package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas32"
)

func randomVector(random *rand.Rand, n int) []float32 {
	v := make([]float32, n)
	for i := range v {
		v[i] = float32(random.NormFloat64())
	}
	return v
}

func TestKernelsEqualTheirPortableTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 1100; n += 13 {
		a, b := randomVector(random, Padded(n)), randomVector(random, Padded(n))
		var exact float64
		for i := range a {
			exact += float64(a[i]) * float64(b[i])
		}
		if got, twin := Dot(a, b), dotPortable(a, b); got != twin || math.Abs(float64(got)-exact) > 1e-3 {
			t.Fatalf("length %d: dot %v, portable %v, exact %v", len(a), got, twin, exact)
		}
		twin := make([]float32, len(a))
		blendPortable(twin, a, b, 0.9, 0.1)
		if Blend(a, a, b, 0.9, 0.1); !slices.Equal(a, twin) {
			t.Fatalf("length %d: the blends differ", len(a))
		}
	}
}

func BenchmarkDot(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	x, y := randomVector(random, 512), randomVector(random, 512)
	gonum := func(x, y []float32) float32 { return blas32.Implementation().Sdot(len(x), x, 1, y, 1) }
	for name, dot := range map[string]func(x, y []float32) float32{"kernel": Dot, "portable": dotPortable, "gonum": gonum} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				dot(x, y)
			}
		})
	}
}

func blendByGonum(dst, a, b []float32, wa, wb float32) {
	copy(dst, a)
	blas32.Implementation().Sscal(len(dst), wa, dst, 1)
	blas32.Implementation().Saxpy(len(dst), wb, b, 1, dst, 1)
}

func BenchmarkBlend(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	dst, x, y := make([]float32, 512), randomVector(random, 512), randomVector(random, 512)
	for name, blend := range map[string]func(dst, a, b []float32, wa, wb float32){"kernel": Blend, "portable": blendPortable, "gonum": blendByGonum} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				blend(dst, x, y, 0.9, 0.1)
			}
		})
	}
}
