package tracker

import (
	"cmp"
	"math"
	"slices"
)

// keyed lets large values be ordered without moving them.
type keyed struct {
	key   float64
	index int32
}

// sortKeyed orders by key, and equal keys by index.
func sortKeyed(entries []keyed) {
	slices.SortFunc(entries, func(a, b keyed) int {
		switch {
		case a.key < b.key:
			return -1
		case a.key > b.key:
			return 1
		}
		return cmp.Compare(a.index, b.index)
	})
}

// sorter gives sortKeyed's order in linear time when the keys are spread out, as a crowd's positions are.
type sorter struct {
	ends  []int32
	dealt []keyed
}

func (s *sorter) sort(entries []keyed) {
	const few = 64
	low, high := math.Inf(1), math.Inf(-1)
	for _, e := range entries {
		low, high = min(low, e.key), max(high, e.key)
	}
	if len(entries) < few || high-low < 1 {
		sortKeyed(entries)
		return
	}
	scale := float64(len(entries)-1) / (high - low)
	bucket := func(e keyed) int { return int((e.key - low) * scale) }
	s.ends, s.dealt = resized(s.ends, len(entries)+1), append(s.dealt[:0], entries...)
	for _, e := range entries {
		s.ends[bucket(e)+1]++
	}
	for i := range entries {
		s.ends[i+1] += s.ends[i]
	}
	for _, e := range s.dealt {
		entries[s.ends[bucket(e)]] = e
		s.ends[bucket(e)]++
	}
	var start int32
	for _, end := range s.ends {
		if end-start > 1 {
			sortKeyed(entries[start:end])
		}
		start = end
	}
}

// firstFrom returns the position of the first of the sorted entries whose key is at
// least key. It is a binary search without branches, which no processor could predict.
func firstFrom(entries []keyed, key float64) (first int) {
	for n := len(entries); n > 0; n /= 2 {
		var below int
		if entries[first+n/2].key < key {
			below = 1
		}
		first += (n - n/2) & -below
	}
	return first
}
