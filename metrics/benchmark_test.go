package metrics

import (
	"math/rand/v2"
	"testing"
)

// BenchmarkEvaluate shows how the cost grows: compare crowd-x10 and length-x10 with base.
func BenchmarkEvaluate(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	const frames = 500
	truth, results := crowd(random, 50, frames)
	for _, scene := range []struct {
		name string
		rows func() (truth, results []Row)
	}{
		{"base", func() ([]Row, []Row) { return truth, results }},
		{"crowd-x10", func() ([]Row, []Row) {
			return repeated(truth, 10, streetWidth, 0), repeated(results, 10, streetWidth, 0)
		}},
		{"length-x10", func() ([]Row, []Row) { return repeated(truth, 10, 0, frames), repeated(results, 10, 0, frames) }},
		{"pile-500x10", func() ([]Row, []Row) { return pile(random, 10, 5), pile(random, 10, 5) }},
		{"identical-500x10", func() ([]Row, []Row) { return pile(random, 10, 0), pile(random, 10, 0) }},
	} {
		b.Run(scene.name, func(b *testing.B) {
			truth, results := scene.rows()
			b.ReportAllocs()
			for b.Loop() {
				evaluate(b, truth, results)
			}
		})
	}
}
