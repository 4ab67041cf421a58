// Package vector holds the float32 kernels for embeddings.
//
// Every length must be a positive multiple of Lanes. The AVX2 and the portable
// kernels round and sum in the same order, so they give the same bits.
package vector

// Lanes is the number of partial sums in a dot product.
const Lanes = 32

// Padded returns n rounded up to a length that the kernels take.
func Padded(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// The conversions to float32 below forbid fused multiply-adds, which round differently.

func dotPortable(a, b []float32) float32 {
	var sums [Lanes]float32
	for i := 0; i < len(a); i += Lanes {
		x, y := (*[Lanes]float32)(a[i:]), (*[Lanes]float32)(b[i:])
		for lane := range sums {
			sums[lane] += float32(x[lane] * y[lane])
		}
	}
	for half := Lanes / 2; half > 0; half /= 2 {
		for lane := range half {
			sums[lane] += sums[lane+half]
		}
	}
	return sums[0]
}

func blendPortable(dst, a, b []float32, wa, wb float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = float32(wa*a[i]) + float32(wb*b[i])
	}
}
