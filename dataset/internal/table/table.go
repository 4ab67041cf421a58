// Package table is the form in which every format yields detections: rows of numbers, and a layout that says what the columns mean.
package table

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Table is a matrix of numbers, read by ranges of rows. The rows keep the order in which the user saved them.
type Table interface {
	Shape() (rows, columns int)
	// Read fills b with count rows from first on. The content is valid until b is filled again.
	Read(first, count int, b *Block) error
	// Place names a row for messages.
	Place(row int) string
}

// Block is a range of a table's rows.
type Block struct {
	Columns int
	// Leading has the first columns of each row in full precision, as frames and boxes need.
	Leading []float64
	// Values has whole rows in the precision of embeddings.
	Values []float32
	// Raw is scratch memory for the table that fills the block.
	Raw []byte
}

// LeadingColumns returns how many of a row's columns are in Block.Leading.
func LeadingColumns(columns int) int { return min(columns, MOTColumns) }

// Lead returns a row's leading columns.
func (b *Block) Lead(row int) []float64 {
	width := LeadingColumns(b.Columns)
	return b.Leading[row*width : (row+1)*width]
}

// Tail returns a row from the given column on.
func (b *Block) Tail(row, column int) []float32 {
	end := (row + 1) * b.Columns
	return b.Values[row*b.Columns+column : end : end]
}

// View makes dst show some of b's rows.
func (b *Block) View(first, count int, dst *Block) {
	*dst = Block{Columns: b.Columns}
	if width := LeadingColumns(b.Columns); b.Leading != nil {
		dst.Leading = b.Leading[first*width : (first+count)*width]
	}
	if b.Values != nil {
		dst.Values = b.Values[first*b.Columns : (first+count)*b.Columns]
	}
}

// BytesOf returns the memory of values, so that a file can be read straight into it.
func BytesOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

// Memory is a table that was parsed from lines of text.
type Memory struct {
	all   Block
	lines []int32
	// Gaps is for the parser to fill.
	Gaps Gaps
}

// released passes the memory of one sequence's boxes to the next, as fresh pages cost more than the parsing.
var released = sync.Pool{New: func() any { return &Memory{} }}

// NewMemory returns an empty table, in the memory of a released one if there is one.
func NewMemory() *Memory { return released.Get().(*Memory) }

// Release gives up the table and every block that was read from it.
func (t *Memory) Release() {
	*t = Memory{all: Block{Leading: t.all.Leading[:0]}, lines: t.lines[:0]}
	released.Put(t)
}

// Shape implements [Table].
func (t *Memory) Shape() (rows, columns int) { return len(t.lines), t.all.Columns }

// Place implements [Table].
func (t *Memory) Place(row int) string { return input.Line(int(t.lines[row])) }

// Read implements [Table].
func (t *Memory) Read(first, count int, b *Block) error {
	t.all.View(first, count, b)
	return nil
}

// Reserve prepares an empty table for about so many rows, of which it keeps the leading columns, the values or both.
func (t *Memory) Reserve(rows, columns int, leading, values bool) {
	t.all.Columns, t.lines = columns, buffer.Resized(t.lines, rows)[:0]
	if leading {
		t.all.Leading = buffer.Resized(t.all.Leading, rows*LeadingColumns(columns))[:0]
	}
	if values {
		t.all.Values = make([]float32, 0, rows*columns)
	}
}

// KeepValues gives a table that has only its leading columns the same as values.
func (t *Memory) KeepValues() {
	if t.all.Values != nil {
		return
	}
	t.all.Values = make([]float32, len(t.all.Leading))
	for i, value := range t.all.Leading {
		t.all.Values[i] = float32(value)
	}
}

// Append adds the row of a line. It follows Reserve.
func (t *Memory) Append(row []float64, line int) {
	t.lines = append(t.lines, int32(line))
	if t.all.Leading != nil {
		t.all.Leading = append(t.all.Leading, row[:LeadingColumns(len(row))]...)
	}
	if t.all.Values != nil {
		t.all.Values = slices.Grow(t.all.Values, len(row))
		for _, value := range row {
			t.all.Values = append(t.all.Values, float32(value))
		}
	}
}
