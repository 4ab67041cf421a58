package validate

import (
	"math"
	"slices"
	"testing"
)

func TestEveryValueOfAnEmbeddingIsChecked(t *testing.T) {
	for size := 1; size < 40; size++ {
		values := slices.Repeat([]float32{-math.MaxFloat32}, size)
		for i := range values {
			for _, value := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0} {
				if values[i] = float32(value); AllFinite(values) != (value == 0) {
					t.Fatalf("wrong about %v", values)
				}
			}
		}
	}
}
