//go:build !amd64 || purego

package vector

// Dot returns the dot product of a and b.
func Dot(a, b []float32) float32 { return dotPortable(a, b) }

// Blend sets dst to wa·a + wb·b. The slices may be the same.
func Blend(dst, a, b []float32, wa, wb float32) { blendPortable(dst, a, b, wa, wb) }
