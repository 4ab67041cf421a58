package dataset

import (
	"strconv"
	"unsafe"
)

// npyTable is a .npy file, read a range of rows at a time.
type npyTable struct {
	npyHeader
	file *source
}

func openNpy(s *source) (*npyTable, error) {
	header, err := readNpyHeader(s.reader(), s.size, s.name, "")
	return &npyTable{header, s}, err
}

func (t *npyTable) shape() (rows, columns int) { return t.rows, t.columns }

func (t *npyTable) place(row int) string { return "row [" + strconv.Itoa(row) + "]" }

func (t *npyTable) read(first, count int, b *block) error {
	width, size := leadingColumns(t.columns), t.element.size
	b.columns, b.leading, b.values = t.columns, resize(b.leading, count*width), resize(b.values, count*t.columns)
	if len(b.values) == 0 {
		return nil
	}
	if t.byColumn {
		return t.readByColumn(first, count, b)
	}
	offset := t.start + int64(first)*int64(t.columns*size)
	if t.element.isNativeFloat32() { // the usual case: the file's bytes are the embeddings
		_, err := t.file.ReadAt(bytesOf(b.values), offset)
		for row := range count {
			lead := b.lead(row)
			for column, value := range b.tail(row, 0)[:width] {
				lead[column] = float64(value)
			}
		}
		return err
	}
	b.raw = resize(b.raw, len(b.values)*size)
	_, err := t.file.ReadAt(b.raw, offset)
	t.element.decodeAll(b.values, 1, b.raw)
	for row := range count {
		for column := range width {
			b.leading[row*width+column] = t.element.decode(b.raw[(row*t.columns+column)*size:])
		}
	}
	return err
}

func (t *npyTable) readByColumn(first, count int, b *block) error {
	width, size := leadingColumns(t.columns), t.element.size
	b.raw = resize(b.raw, count*size)
	for column := range t.columns {
		if _, err := t.file.ReadAt(b.raw, t.start+(int64(column)*int64(t.rows)+int64(first))*int64(size)); err != nil {
			return err
		}
		t.element.decodeAll(b.values[column:], t.columns, b.raw)
		for row := 0; column < width && row < count; row++ {
			b.leading[row*width+column] = t.element.decode(b.raw[row*size:])
		}
	}
	return nil
}

// bytesOf returns the memory of values, so that a file can be read straight into it.
func bytesOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}
