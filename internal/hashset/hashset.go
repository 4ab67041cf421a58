// Package hashset remembers millions of strings in 8 bytes each.
package hashset

import (
	"hash/maphash"
	"slices"
	"sync"
)

var seed = maphash.MakeSeed()

// Set holds 64-bit hashes, so among a million members it takes one string in 10¹³ for a member that is none.
// Add every member before the first Has, which sorts them; after that, several goroutines may ask. The zero value is empty.
type Set struct {
	hashes []uint64
	sorted sync.Once
}

// Add adds a member.
func (s *Set) Add(member string) {
	s.hashes = append(s.hashes, maphash.String(seed, member))
}

// Has reports whether member has been added.
func (s *Set) Has(member string) bool {
	s.sorted.Do(func() { slices.Sort(s.hashes) })
	_, found := slices.BinarySearch(s.hashes, maphash.String(seed, member))
	return found
}
