package table

// pageRows is how many rows of a sample are in memory at once.
const pageRows = 4096

// Sample is the first rows of a table, by which its layout is chosen. A row that it returns is valid until the next is asked for.
type Sample struct {
	Rows, Columns int
	// Err is the first failure to read. Rows are zeros from then on, so whatever was concluded from them is void.
	Err error

	table      Table
	page       Block
	first, end int
}

// NewSample returns up to so many rows of a table.
func NewSample(t Table, rows int) Sample {
	total, columns := t.Shape()
	s := Sample{Rows: min(rows, total), Columns: columns, table: t}
	if s.Rows > 0 {
		s.turnTo(0)
	}
	return s
}

// turnTo makes the page hold a row, and returns its place there.
func (s *Sample) turnTo(row int) int {
	if row < s.first || row >= s.end {
		s.first, s.end = row, min(row+pageRows, s.Rows)
		if s.Err == nil {
			s.Err = s.table.Read(s.first, s.end-s.first, &s.page)
		}
		if n := (s.end - s.first) * s.Columns; s.Err != nil {
			s.page = Block{Columns: s.Columns, Leading: make([]float64, n), Values: make([]float32, n)}
		}
	}
	return row - s.first
}

// Lead returns a row's leading columns.
func (s *Sample) Lead(row int) []float64 { return s.page.Lead(s.turnTo(row)) }

// Tail returns a row from the given column on.
func (s *Sample) Tail(row, column int) []float32 { return s.page.Tail(s.turnTo(row), column) }

// Count returns the number of rows for which test holds.
func (s *Sample) Count(test func(row []float64) bool) (n int) {
	for row := range s.Rows {
		if test(s.Lead(row)) {
			n++
		}
	}
	return n
}

// All reports whether test holds for every row.
func (s *Sample) All(test func(row []float64) bool) bool {
	return s.Rows > 0 && s.Count(test) == s.Rows
}

// Most reports whether test holds for more than half of the rows.
func (s *Sample) Most(test func(row []float64) bool) bool { return 2*s.Count(test) > s.Rows }
