package order

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func randomKeyed(random *rand.Rand, n int) []Keyed {
	entries := make([]Keyed, n)
	for i := range entries {
		entries[i] = Keyed{math.Round(300 * random.NormFloat64()), int32(i)}
	}
	return entries
}

func librarySort(entries []Keyed) {
	slices.SortFunc(entries, func(a, b Keyed) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Index, b.Index)) })
}

func TestSorterAndSearchEqualThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var s Sorter
	for n := range 300 {
		got := randomKeyed(random, n)
		want := slices.Clone(got)
		random.Shuffle(n, func(i, j int) { got[i], got[j] = got[j], got[i] })
		librarySort(want)
		if s.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("%d entries: got %v", n, got)
		}
		for _, probe := range randomKeyed(random, 20) {
			below := slices.DeleteFunc(slices.Clone(want), func(e Keyed) bool { return e.Key >= probe.Key })
			if at := FirstFrom(want, probe.Key); at != len(below) {
				t.Fatalf("%d entries: found %v at %d, want %d", n, probe.Key, at, len(below))
			}
			first, end := Range(want, probe.Key, probe.Key+50)
			if n > 16 && (first != len(below) || end != FirstFrom(want, probe.Key+50.5)) || n <= 16 && end-first != n {
				t.Fatalf("%d entries: the range from %v is %d to %d", n, probe.Key, first, end)
			}
		}
	}
}

func BenchmarkSort(b *testing.B) {
	for _, size := range []int{10, few, 500} {
		many, entries := randomKeyed(rand.New(rand.NewPCG(1, 1)), 100*size), make([]Keyed, size)
		for name, way := range map[string]func([]Keyed){"own": new(Sorter).Sort, "library": librarySort} {
			b.Run(fmt.Sprint(size, "/", name), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					copy(entries, many[i%100*size:])
					way(entries)
				}
			})
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	library := func(entries []Keyed, key float64) int {
		return sort.Search(len(entries), func(i int) bool { return entries[i].Key >= key })
	}
	for _, size := range []int{30, 500} {
		random := rand.New(rand.NewPCG(1, 1))
		entries, probes := randomKeyed(random, size), randomKeyed(random, 1<<16)
		Sort(entries)
		bothEnds := func(entries []Keyed, key float64) int {
			first, end := Range(entries, key, key+50)
			return end - first
		}
		for name, search := range map[string]func([]Keyed, float64) int{"own": FirstFrom, "both ends": bothEnds, "library": library} {
			b.Run(fmt.Sprint(size, "/", name), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					search(entries, probes[uint16(i)].Key)
				}
			})
		}
	}
}
