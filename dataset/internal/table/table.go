// Package table is the form in which every format yields detections: rows of numbers, and a layout that says what the columns mean.
package table

import "unsafe"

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
	// These are the memory behind Leading and Values where that cannot be the table's own.
	copiedLeading []float64
	copiedValues  []float32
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
func BytesOf[T Plain](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), int(unsafe.Sizeof(values[0]))*len(values))
}
