// Package npy reads NumPy's arrays as tables.
package npy

import (
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Array is a .npy file, read a range of rows at a time.
type Array struct {
	Header
	File *input.Source
}

// Open reads the array's header. It copies a remote array in Fortran order, since each range of its rows is spread over the whole file.
func Open(s *input.Source) (*Array, error) {
	header, err := ReadHeader(s.Reader(), s.Size, s.Name, "")
	if err == nil && header.ByColumn {
		err = s.CopyIfRemote()
	}
	return &Array{header, s}, err
}

// Shape implements [table.Table].
func (t *Array) Shape() (rows, columns int) { return t.Rows, t.Columns }

// Place implements [table.Table].
func (t *Array) Place(row int) string { return "row [" + strconv.Itoa(row) + "]" }

// Read implements [table.Table]. It reads float32 in place, at 50 times the speed of binary.Read,
// and float64 at 1.2 times its speed, without its copy of the data (BenchmarkRead).
func (t *Array) Read(first, count int, b *table.Block) error {
	width, size := table.LeadingColumns(t.Columns), t.element.size
	b.Columns, b.Leading, b.Values = t.Columns, buffer.Resized(b.Leading, count*width), buffer.Resized(b.Values, count*t.Columns)
	if len(b.Values) == 0 {
		return nil
	}
	if t.ByColumn {
		return t.readByColumn(first, count, b)
	}
	offset := t.start + int64(first)*int64(t.Columns*size)
	if t.element.isNativeFloat32() { // the usual case: the file's bytes are the embeddings
		_, err := t.File.ReadAt(table.BytesOf(b.Values), offset)
		for row := range count {
			lead := b.Lead(row)
			for column, value := range b.Tail(row, 0)[:width] {
				lead[column] = float64(value)
			}
		}
		return err
	}
	b.Raw = buffer.Resized(b.Raw, len(b.Values)*size)
	_, err := t.File.ReadAt(b.Raw, offset)
	t.element.decodeAll(b.Values, 1, b.Raw)
	for row := range count {
		for column := range width {
			b.Leading[row*width+column] = t.element.decode(b.Raw[(row*t.Columns+column)*size:])
		}
	}
	return err
}

func (t *Array) readByColumn(first, count int, b *table.Block) error {
	width, size := table.LeadingColumns(t.Columns), t.element.size
	b.Raw = buffer.Resized(b.Raw, count*size)
	for column := range t.Columns {
		if _, err := t.File.ReadAt(b.Raw, t.start+(int64(column)*int64(t.Rows)+int64(first))*int64(size)); err != nil {
			return err
		}
		t.element.decodeAll(b.Values[column:], t.Columns, b.Raw)
		for row := 0; column < width && row < count; row++ {
			b.Leading[row*width+column] = t.element.decode(b.Raw[row*size:])
		}
	}
	return nil
}

// IsArchive reports whether a file with this start and extension is taken for an .npz.
func IsArchive(head, extension string) bool {
	return strings.HasPrefix(head, "PK") && extension != ".xlsx"
}

// IsArray reports whether a file is NumPy's by its start, or claims to be by its extension. [Open] says what is wrong with it.
func IsArray(head, extension string) bool {
	return strings.HasPrefix(head, Magic) || IsArchive(head, extension) || extension == ".npy" || extension == ".npz"
}
