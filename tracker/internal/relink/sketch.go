package relink

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

const sketchLength = 48

// Sketch is an embedding folded into 48 values of four bits, which keeps its cosines roughly (Charikar, Chen and Farach-Colton's
// count sketch). The mean over a trajectory makes up for the rounding. The zero value stands for no embedding.
type Sketch [sketchLength / 2]uint8

// NewSketch adds the embedding's values up in turn, each with a sign of its own.
func NewSketch(embedding []float32) (s Sketch) {
	var folded [sketchLength]float32
	for start := 0; start < len(embedding); start += sketchLength {
		signs := numeric.Hash(uint64(start + 1))
		for k, x := range embedding[start:min(start+sketchLength, len(embedding))] {
			folded[k] += math.Float32frombits(math.Float32bits(x) ^ uint32(signs>>k)<<31)
		}
	}
	var greatest float32
	for _, x := range folded {
		greatest = max(greatest, x, -x)
	}
	if greatest == 0 {
		return s
	}
	for k, x := range folded {
		s[k/2] |= uint8(7*x/greatest+8.5) << (k % 2 * 4)
	}
	return s
}

// sketchValues has the two values that each byte of a sketch stands for.
var sketchValues = func() (values [256][2]float32) {
	for pair := range values {
		values[pair] = [2]float32{float32(pair&15 - 8), float32(pair>>4 - 8)}
	}
	return values
}()

// unpack writes the values of s to v, and returns the factor that brings them to unit length. That is 0 without an embedding.
func (s *Sketch) unpack(v *look) float64 {
	if *s == (Sketch{}) {
		return 0
	}
	for k, pair := range s {
		*(*[2]float32)(v[2*k:]) = sketchValues[pair]
	}
	return 1 / math.Sqrt(v.dot(v))
}
