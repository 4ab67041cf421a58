package table

import "math"

// FromHalf widens an IEEE 754 half-precision number.
func FromHalf(half uint16) float32 {
	const halfExponent, singleExponent, rebias = 0x7c00, 0x7f800000, 0x1p112
	bits := uint32(half&0x8000)<<16 | uint32(half&0x7fff)<<13
	if half&halfExponent == halfExponent {
		return math.Float32frombits(bits | singleExponent)
	}
	return math.Float32frombits(bits) * rebias
}
