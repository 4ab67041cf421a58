package records

import (
	"iter"
	"sort"
)

// rowSet is some of a table's rows, in order. It keeps runs, so a video in one piece takes no memory. The zero value is empty.
type rowSet struct {
	runs  []run
	count int
}

// run starts with the row first, and follows so many rows of the set.
type run struct{ first, before int32 }

// add takes a row that comes after all others.
func (s *rowSet) add(row int) {
	if s.count == 0 || row != s.last()+1 {
		s.runs = append(s.runs, run{int32(row), int32(s.count)})
	}
	s.count++
}

func (r run) row(i int) int { return int(r.first) + i - int(r.before) }

func (s *rowSet) last() int { return s.runs[len(s.runs)-1].row(s.count - 1) }

func (s *rowSet) runOf(i int) int {
	return sort.Search(len(s.runs), func(k int) bool { return int(s.runs[k].before) > i }) - 1
}

// at returns the set's i-th row.
func (s *rowSet) at(i int) int { return s.runs[s.runOf(i)].row(i) }

// some yields count rows from the set's first-th on.
func (s *rowSet) some(first, count int) iter.Seq[int] {
	return func(yield func(int) bool) {
		k := s.runOf(first)
		for i := first; i < first+count; i++ {
			if k+1 < len(s.runs) && int(s.runs[k+1].before) == i {
				k++
			}
			if !yield(s.runs[k].row(i)) {
				return
			}
		}
	}
}

func (s *rowSet) all() iter.Seq[int] { return s.some(0, s.count) }

// contains reports whether some row passes a test, and tests none after that.
func (s *rowSet) contains(test func(row int) bool) bool {
	for row := range s.all() {
		if test(row) {
			return true
		}
	}
	return false
}
