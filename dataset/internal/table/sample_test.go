package table

import (
	"errors"
	"testing"
)

// failsFrom is a table whose later rows cannot be read.
type failsFrom struct {
	Table
	row int
}

func (f failsFrom) Read(first, count int, b *Block) error {
	if first >= f.row {
		return errors.New("unreadable")
	}
	return f.Table.Read(first, count, b)
}

func TestSampleReachesEveryRowAndKeepsAFailure(t *testing.T) {
	const rows = 2*pageRows + 5
	parsed := &Memory{}
	parsed.Reserve(rows, 1, true, false)
	for i := range rows {
		parsed.Append([]float64{float64(i)}, i+1)
	}
	s, next := NewSample(parsed, rows+1), -1.0
	inOrder := s.All(func(row []float64) bool { next++; return row[0] == next })
	if !inOrder || next != rows-1 || s.Lead(3)[0] != 3 || s.Err != nil {
		t.Errorf("in order: %v, up to row %v, with the error %v", inOrder, next, s.Err)
	}
	s = NewSample(failsFrom{parsed, pageRows}, rows)
	if s.Lead(rows - 1); s.Lead(3)[0] != 0 || s.Err == nil {
		t.Error("the failure was forgotten")
	}
}
