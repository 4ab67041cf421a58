package dataset

import (
	"slices"
	"sync"
)

// table is a matrix of numbers in a file, read by ranges of rows.
type table interface {
	shape() (rows, columns int)
	// read fills b with count rows from first on. The content is valid until b is filled again.
	read(first, count int, b *block) error
	// place names a row for messages.
	place(row int) string
}

// block is a range of a table's rows.
type block struct {
	columns int
	// leading has the first columns of each row in full precision, as frames and boxes need.
	leading []float64
	// values has whole rows in the precision of embeddings.
	values []float32
	raw    []byte
}

func leadingColumns(columns int) int { return min(columns, motColumns) }

func (b *block) lead(row int) []float64 {
	width := leadingColumns(b.columns)
	return b.leading[row*width : (row+1)*width]
}

// tail returns a row from the given column on.
func (b *block) tail(row, column int) []float32 {
	end := (row + 1) * b.columns
	return b.values[row*b.columns+column : end : end]
}

// resize returns a slice of length n, in the same memory if that is large enough. The content is not kept.
func resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/8)
}

// textTable is a text file, held in memory.
type textTable struct {
	all   block
	lines []int32
	// named is set if a header has shown that the columns are in MOTChallenge's order.
	named bool
}

// spareTables passes the memory of one sequence's boxes to the next, as fresh pages cost more than the parsing.
var spareTables = sync.Pool{New: func() any { return &textTable{} }}

func (t *textTable) release() {
	*t = textTable{all: block{leading: t.all.leading[:0]}, lines: t.lines[:0]}
	spareTables.Put(t)
}

func (t *textTable) shape() (rows, columns int) { return len(t.lines), t.all.columns }

func (t *textTable) place(row int) string { return linePlace(int(t.lines[row])) }

func (t *textTable) read(first, count int, b *block) error {
	t.all.view(first, count, b)
	return nil
}

// view makes dst show some of b's rows.
func (b *block) view(first, count int, dst *block) {
	*dst = block{columns: b.columns}
	if width := leadingColumns(b.columns); b.leading != nil {
		dst.leading = b.leading[first*width : (first+count)*width]
	}
	if b.values != nil {
		dst.values = b.values[first*b.columns : (first+count)*b.columns]
	}
}

// add appends a row, with its leading columns, its values or both.
func (t *textTable) add(s *scanner, row []float64, leading, values bool) {
	if len(t.lines) == 0 {
		rows := s.expectedRows(8 * len(row))
		t.all.columns, t.lines = len(row), resize(t.lines, rows)[:0]
		if leading {
			t.all.leading = resize(t.all.leading, rows*leadingColumns(len(row)))[:0]
		}
		if values {
			t.all.values = make([]float32, 0, rows*len(row))
		}
	}
	t.lines = append(t.lines, int32(s.number))
	if leading {
		t.all.leading = append(t.all.leading, row[:leadingColumns(len(row))]...)
	}
	if values {
		t.all.values = slices.Grow(t.all.values, len(row))
		for _, value := range row {
			t.all.values = append(t.all.values, float32(value))
		}
	}
}

// readTextBoxes reads detections. It counts each frame's rows as it goes, so that a file far past the limits is not read to its end.
func readTextBoxes(s *source, offset int, log *journal) (*textTable, error) {
	rows, err := newBoxScanner(s, log)
	if err != nil {
		return nil, err
	}
	t := spareTables.Get().(*textTable)
	var seen frameCounts
	for rows.scanBox() {
		if len(rows.box) > motColumns+maxEmbeddingSize {
			return nil, tooWide(s.name, linePlace(rows.number), len(rows.box))
		}
		switch value := rows.box[frameColumn]; {
		case value+float64(offset) > maxFrames:
			rows.reject(numbering{offset: offset, first: 1}.explain(value))
		case value+float64(offset) >= 0 && !seen.add(int(value)+offset):
			rows.reject(crowded(value))
		default:
			t.add(rows.scanner, rows.box, true, len(rows.box) > motColumns)
		}
	}
	if rows.err != nil {
		return nil, rows.err
	}
	t.named = rows.named
	if len(rows.box) < motColumns+smallestUsualEmbedding {
		return t, rows.checkCommas()
	}
	return t, nil
}

func readTextEmbeddings(s *source, log *journal) (*textTable, error) {
	rows, err := newScanner(s, log)
	if err != nil {
		return nil, err
	}
	t := &textTable{}
	for rows.scan() {
		if len(rows.row) > maxEmbeddingSize {
			return nil, tooWide(s.name, linePlace(rows.number), len(rows.row))
		}
		t.add(rows, rows.row, false, true)
	}
	return t, rows.err
}

func tooWide(file, place string, columns int) error {
	return badInput(file, place, "%d values in a row are past the limit of %d for an embedding; each row must be one detection", columns, maxEmbeddingSize)
}
