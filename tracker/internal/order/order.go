// Package order sorts and searches indices by a key.
package order

import (
	"cmp"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Keyed lets large values be ordered without moving them.
type Keyed struct {
	Key   float64
	Index int32
}

// few is the most entries for which an insertion sort is faster than the library's (BenchmarkSort).
const few = 64

// Sort orders by key, and equal keys by index.
func Sort(entries []Keyed) {
	if len(entries) <= few {
		for i, e := range entries {
			for ; i > 0 && (entries[i-1].Key > e.Key || entries[i-1].Key == e.Key && entries[i-1].Index > e.Index); i-- {
				entries[i] = entries[i-1]
			}
			entries[i] = e
		}
		return
	}
	slices.SortFunc(entries, func(a, b Keyed) int {
		switch {
		case a.Key < b.Key:
			return -1
		case a.Key > b.Key:
			return 1
		}
		return cmp.Compare(a.Index, b.Index)
	})
}

// Sorter gives Sort's order in linear time when the keys are spread out, as a crowd's positions are.
type Sorter struct {
	ends     []int32
	unsorted []Keyed
}

// Sort is a bucket sort; BenchmarkSort compares it with the library's.
func (s *Sorter) Sort(entries []Keyed) {
	if len(entries) <= few {
		Sort(entries)
		return
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, e := range entries {
		low, high = min(low, e.Key), max(high, e.Key)
	}
	if high-low < 1 {
		Sort(entries)
		return
	}
	scale := float64(len(entries)-1) / (high - low)
	bucket := func(e Keyed) int { return int((e.Key - low) * scale) }
	s.ends, s.unsorted = buffer.Zeroed(s.ends, len(entries)+1), append(s.unsorted[:0], entries...)
	for _, e := range entries {
		s.ends[bucket(e)+1]++
	}
	for i := range entries {
		s.ends[i+1] += s.ends[i]
	}
	for _, e := range s.unsorted {
		entries[s.ends[bucket(e)]] = e
		s.ends[bucket(e)]++
	}
	var start int32
	for _, end := range s.ends {
		if end-start > 1 {
			Sort(entries[start:end])
		}
		start = end
	}
}

// FirstFrom returns the position of the first of the sorted entries whose key is at
// least key. It is a binary search without branches; BenchmarkSearch compares it with the library's.
func FirstFrom(entries []Keyed, key float64) (first int) {
	for n := len(entries); n > 0; n /= 2 {
		first += (n - n/2) & -branchless.OneIf(entries[first+n/2].Key < key)
	}
	return first
}

// Range returns positions in the sorted entries between which lie all those with a key from low to high. It may include others.
func Range(entries []Keyed, low, high float64) (first, end int) {
	const fewEnoughToScan = 16
	if len(entries) <= fewEnoughToScan {
		return 0, len(entries)
	}
	// Two searches at once take little longer than one (BenchmarkSearch).
	for n := len(entries); n > 0; n /= 2 {
		below, notAbove := branchless.OneIf(entries[first+n/2].Key < low), branchless.OneIf(entries[end+n/2].Key <= high)
		first, end = first+(n-n/2)&-below, end+(n-n/2)&-notAbove
	}
	return first, end
}
