package stream

import (
	"errors"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/npy"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// OnePassBytes is the size from which a second pass over an array costs more than the rare start from the beginning.
// It is a variable for the tests.
var OnePassBytes int64 = 1 << 20

// ErrStartOver ends a single pass over a file that proves to be unsorted or to have a bad row.
var ErrStartOver = errors.New("the detections need a closer look, so the sequence starts again")

// lastFrameIfOnePass returns the last frame of an array that suits one pass, and otherwise 0.
func (d *Files) lastFrameIfOnePass(n validate.Numbering) (int, error) {
	array, ok := d.Boxes.(*npy.Array)
	if !ok || array.ByColumn || array.Rows == 0 || array.File.Size < OnePassBytes {
		return 0, nil
	}
	var b table.Block
	last := 0
	for _, row := range []int{0, array.Rows - 1} {
		if err := array.Read(row, 1, &b); err != nil {
			return 0, err
		}
		frame, err := n.Frame(b.Lead(0)[table.FrameColumn])
		if err != nil || frame < last {
			return 0, nil //nolint:nilerr // the survey will name the row
		}
		last = frame
	}
	return last, nil
}

// loadUnsurveyed reads on to the end of some frame, and surveys the rows as it goes.
func (l *loader) loadUnsurveyed(b *batch) error {
	total, _ := l.Boxes.Shape()
	rows := 0
	for rows == 0 {
		if l.carried > input.MaxBoxesInFrame {
			return ErrStartOver
		}
		count := min(l.carried+max(l.carried, l.rowsInBatch), total-l.row)
		if err := l.readAfterCarried(count, &b.boxes); err != nil {
			return err
		}
		for i := 1; i < count; i++ { // the rows of the last frame may go on in the next block
			if before, frame := b.boxes.Lead(i - 1)[table.FrameColumn], b.boxes.Lead(i)[table.FrameColumn]; frame > before {
				rows = i
			} else if frame != before {
				return ErrStartOver
			}
		}
		if l.row+count == total {
			rows = count
		}
		l.carried = count - rows
		b.boxes.View(rows, l.carried, &l.carry)
	}
	for i := range rows {
		if _, err := l.survey.Add(b.boxes.Lead(i)); err != nil {
			return ErrStartOver
		}
	}
	first := l.row
	l.describe(b, l.survey.PerFrame.Last(), rows)
	if l.Embeddings != nil {
		if err := l.Embeddings.Read(first, rows, &b.embeddings); err != nil {
			return err
		}
	}
	return l.decodeAll(b, first)
}

// readAfterCarried fills b with count rows: those that the last batch left over, and then new ones.
func (l *loader) readAfterCarried(count int, b *table.Block) error {
	_, b.Columns = l.Boxes.Shape()
	b.Leading, b.Values = buffer.Resized(b.Leading, count*table.LeadingColumns(b.Columns)), buffer.Resized(b.Values, count*b.Columns)
	copy(b.Leading, l.carry.Leading)
	copy(b.Values, l.carry.Values)
	var rest table.Block
	b.View(l.carried, count-l.carried, &rest)
	rest.Raw = b.Raw
	err := l.Boxes.Read(l.row+l.carried, count-l.carried, &rest)
	b.Raw = rest.Raw
	return err
}
