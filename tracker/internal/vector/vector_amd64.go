//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// Dot returns the dot product of a and b.
func Dot(a, b []float32) float32 {
	if !cpu.X86.HasAVX2 {
		return dotPortable(a, b)
	}
	return dotAVX2(&a[0], &b[:len(a)][0], len(a))
}

// Blend sets dst to wa·a + wb·b. The slices may be the same.
func Blend(dst, a, b []float32, wa, wb float32) {
	if !cpu.X86.HasAVX2 {
		blendPortable(dst, a, b, wa, wb)
		return
	}
	blendAVX2(&dst[0], &a[:len(dst)][0], &b[:len(dst)][0], len(dst), wa, wb)
}

//go:noescape
func dotAVX2(a, b *float32, n int) float32

//go:noescape
func blendAVX2(dst, a, b *float32, n int, wa, wb float32)
