package validate

import (
	"math"
	"slices"
	"testing"
)

func TestEveryValueOfAnEmbeddingIsChecked(t *testing.T) {
	for size := 1; size < 40; size++ {
		for _, others := range [][]float32{{-math.MaxFloat32}, {0.1}, {1.5, 1.5, 2}} {
			for i := range size {
				values := slices.Repeat(others, size)[:size]
				for _, value := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0} {
					if values[i] = float32(value); AllFinite(values) != (value == 0) {
						t.Fatalf("wrong about %v", values)
					}
				}
			}
		}
	}
}
