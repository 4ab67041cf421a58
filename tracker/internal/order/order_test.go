package order

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomKeyed(random *rand.Rand, n int) []Keyed {
	entries := make([]Keyed, n)
	for i := range entries {
		entries[i] = Keyed{math.Round(300 * random.NormFloat64()), int32(i)}
	}
	return entries
}

func TestSorterAndSearchEqualThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var s Sorter
	for n := range 300 {
		got := randomKeyed(random, n)
		want := slices.Clone(got)
		Sort(want)
		if s.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("%d entries: got %v", n, got)
		}
		for _, probe := range randomKeyed(random, 20) {
			below := slices.DeleteFunc(slices.Clone(want), func(e Keyed) bool { return e.Key >= probe.Key })
			if at := FirstFrom(want, probe.Key); at != len(below) {
				t.Fatalf("%d entries: found %v at %d, want %d", n, probe.Key, at, len(below))
			}
		}
	}
}

func BenchmarkSort(b *testing.B) {
	for name, sort := range map[string]func([]Keyed){"buckets": new(Sorter).Sort, "library": Sort} {
		const size = 500
		many, entries := randomKeyed(rand.New(rand.NewPCG(1, 1)), 100*size), make([]Keyed, size)
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				copy(entries, many[i%100*size:])
				sort(entries)
			}
		})
	}
}
