package tracker

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomKeyed(random *rand.Rand, n int) []keyed {
	entries := make([]keyed, n)
	for i := range entries {
		entries[i] = keyed{math.Round(300 * random.NormFloat64()), int32(i)}
	}
	return entries
}

func TestSorterAndSearchEqualThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var s sorter
	for n := range 300 {
		got := randomKeyed(random, n)
		want := slices.Clone(got)
		sortKeyed(want)
		if s.sort(got); !slices.Equal(got, want) {
			t.Fatalf("%d entries: got %v", n, got)
		}
		for _, probe := range randomKeyed(random, 20) {
			below := slices.DeleteFunc(slices.Clone(want), func(e keyed) bool { return e.key >= probe.key })
			if at := firstFrom(want, probe.key); at != len(below) {
				t.Fatalf("%d entries: found %v at %d, want %d", n, probe.key, at, len(below))
			}
		}
	}
}

func BenchmarkSort(b *testing.B) {
	for name, sort := range map[string]func([]keyed){"buckets": new(sorter).sort, "library": sortKeyed} {
		const size = 500
		many, entries := randomKeyed(rand.New(rand.NewPCG(1, 1)), 100*size), make([]keyed, size)
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				copy(entries, many[i%100*size:])
				sort(entries)
			}
		})
	}
}
