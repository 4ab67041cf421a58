package table

import (
	"sync"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Memory is a table that was parsed from lines of text. A long one is mostly in a temporary file.
type Memory struct {
	store   *Store
	columns int
	leading List[float64]
	values  List[float32]
	lines   List[int32]
	// hasLeading and hasValues say which lists are filled. With narrows, the values are made of the leading columns.
	hasLeading, hasValues, narrows bool
	row                            []float32
	// Gaps is for the parser to fill.
	Gaps Gaps
}

// released passes the memory of one sequence's boxes to the next. Without it, track on 40 sequences of text takes 6% longer.
var released = sync.Pool{New: func() any { return &Memory{} }}

// NewMemory returns an empty table, in the memory of a released one if there is one.
func NewMemory() *Memory { return released.Get().(*Memory) }

// Release gives up the table and every block that was read from it.
func (t *Memory) Release() {
	t.store.Close()
	*t = Memory{leading: List[float64]{tail: t.leading.tail[:0]}, lines: List[int32]{tail: t.lines.tail[:0]}}
	released.Put(t)
}

// Shape implements [Table].
func (t *Memory) Shape() (rows, columns int) { return t.lines.Len(), t.columns }

// Place implements [Table].
func (t *Memory) Place(row int) string { return input.Line(int(t.lines.Get(row, 0))) }

// Read implements [Table].
func (t *Memory) Read(first, count int, b *Block) error {
	b.Columns, b.Leading, b.Values = t.columns, nil, nil
	if width := LeadingColumns(t.columns); t.hasLeading {
		b.Leading = t.leading.Range(first*width, count*width, &b.copiedLeading)
	}
	if t.hasValues {
		b.Values = t.values.Range(first*t.columns, count*t.columns, &b.copiedValues)
	} else if t.narrows {
		b.copiedValues = Narrowed(b.copiedValues, b.Leading)
		b.Values = b.copiedValues
	}
	return t.store.Err()
}

// Narrowed returns numbers in the precision of embeddings, in the memory of dst if they fit.
func Narrowed(dst []float32, numbers []float64) []float32 {
	dst = buffer.Resized(dst, len(numbers))
	for i, number := range numbers {
		dst[i] = float32(number)
	}
	return dst
}

// Reserve prepares an empty table for about so many rows, of which it keeps the leading columns, the values or both.
func (t *Memory) Reserve(rows, columns int, leading, values bool) {
	t.store, t.columns, t.hasLeading, t.hasValues = &Store{Held: HeldBytes}, columns, leading, values
	rows = min(rows, HeldBytes/(4*columns))
	t.lines.Reset(t.store, rows)
	if leading {
		t.leading.Reset(t.store, rows*LeadingColumns(columns))
	}
	if values {
		t.values.Reset(t.store, rows*columns)
	}
}

// KeepValues gives a table that has only its leading columns the same as values.
func (t *Memory) KeepValues() { t.narrows = true }

// Append adds the row of a line. It follows Reserve.
func (t *Memory) Append(row []float64, line int) {
	t.lines.Append(int32(line))
	if t.hasLeading {
		t.leading.Append(row[:LeadingColumns(len(row))]...)
	}
	if t.hasValues {
		t.row = Narrowed(t.row, row)
		t.values.Append(t.row...)
	}
}
