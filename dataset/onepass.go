package dataset

import (
	"errors"
	"io/fs"
)

// onePassBytes is the size from which a second pass over an array costs more than the rare start from the beginning.
var onePassBytes int64 = 1 << 20

var errStartOver = errors.New("the detections need a closer look, so the sequence starts again")

// Stream calls use with a reader of the sequence, and closes it. Unlike [Open] it reads
// a large .npy file only once, hoping that it is sorted by frame and has no bad row.
// If it proves otherwise, Next fails and use is called a second time with a reader
// from Open. So use must start afresh each time.
func Stream(fsys fs.FS, sequence Sequence, options Options, use func(*Reader) error) error {
	attempt := func(hopeful bool) (again bool, err error) {
		r, err := open(fsys, sequence, options, hopeful)
		if err != nil {
			return false, err
		}
		defer r.Close()
		err = use(r)
		return errors.Is(r.err, errStartOver), err
	}
	again, err := attempt(true)
	if again {
		_, err = attempt(false)
	}
	return err
}

// probe returns the last frame of an array that suits one pass, and otherwise 0.
func (d *detections) probe(n numbering) (int, error) {
	array, ok := d.boxes.(*npyTable)
	if !ok || array.byColumn || array.rows == 0 || d.boxesFile.size < onePassBytes {
		return 0, nil
	}
	var b block
	last := 0
	for _, row := range []int{0, array.rows - 1} {
		if err := array.read(row, 1, &b); err != nil {
			return 0, err
		}
		frame, err := n.frame(b.lead(0)[frameColumn])
		if err != nil || frame < last {
			return 0, nil //nolint:nilerr // the survey will name the row
		}
		last = frame
	}
	return last, nil
}

// loadHopefully reads on to the end of some frame, and surveys the rows as it goes.
func (l *loader) loadHopefully(b *batch) error {
	total, _ := l.boxes.shape()
	rows := 0
	for rows == 0 {
		if l.carried > maxBoxesInFrame {
			return errStartOver
		}
		count := min(l.carried+max(l.carried, l.rowsInBatch), total-l.row)
		if err := l.readAfterCarried(count, &b.boxes); err != nil {
			return err
		}
		for i := 1; i < count; i++ { // the rows of the last frame may go on in the next block
			if before, frame := b.boxes.lead(i - 1)[frameColumn], b.boxes.lead(i)[frameColumn]; frame > before {
				rows = i
			} else if frame != before {
				return errStartOver
			}
		}
		if l.row+count == total {
			rows = count
		}
		l.carried = count - rows
		b.boxes.view(rows, l.carried, &l.carry)
	}
	for i := range rows {
		if _, err := l.survey.add(b.boxes.lead(i), &l.layout); err != nil {
			return errStartOver
		}
	}
	first := l.row
	l.describe(b, l.survey.perFrame.last(), rows)
	if l.embeddings != nil {
		if err := l.embeddings.read(first, rows, &b.embeddings); err != nil {
			return err
		}
	}
	return l.decodeAll(b, first)
}

// readAfterCarried fills b with count rows: those that the last batch left over, and then new ones.
func (l *loader) readAfterCarried(count int, b *block) error {
	_, b.columns = l.boxes.shape()
	b.leading, b.values = resize(b.leading, count*leadingColumns(b.columns)), resize(b.values, count*b.columns)
	copy(b.leading, l.carry.leading)
	copy(b.values, l.carry.values)
	var rest block
	b.view(l.carried, count-l.carried, &rest)
	rest.raw = b.raw
	err := l.boxes.read(l.row+l.carried, count-l.carried, &rest)
	b.raw = rest.raw
	return err
}
