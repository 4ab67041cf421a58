package annotation

import (
	"iter"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

const chunkBoxes = 1 << 12

// List holds boxes in chunks, since a slice of millions would be in memory twice whenever it grew. The zero value is empty.
type List struct {
	chunks [][]Box
	// chosen, if not nil, makes the list a view of the boxes at these positions.
	chosen []int32
	length int
	// run counts the boxes at the end that share a frame.
	run int
}

// Len returns the number of boxes.
func (l *List) Len() int { return l.length }

// At returns the box at a position.
func (l *List) At(i int) *Box {
	if l.chosen != nil {
		i = int(l.chosen[i])
	}
	return &l.chunks[i/chunkBoxes][i%chunkBoxes]
}

// All yields the boxes in order.
func (l *List) All() iter.Seq2[int, *Box] {
	return func(yield func(int, *Box) bool) {
		for i := range l.length {
			if !yield(i, l.At(i)) {
				return
			}
		}
	}
}

// Add is AddAt for a list that gets every entry of its file.
func (l *List) Add(b Box) error { return l.AddAt(b, l.length) }

// AddAt appends the box that has a position in its file. It refuses a run of too many in one frame, so that such a file is not read to its end.
func (l *List) AddAt(b Box, position int) error {
	b.Position = int32(position)
	if l.length == 0 || l.At(l.length-1).Frame != b.Frame {
		l.run = 0
	}
	if l.run++; l.run > input.MaxBoxesInFrame {
		return validate.ErrCrowded
	}
	if l.length == 0 {
		l.chunks = [][]Box{nil} // most videos are short, so the first chunk grows by itself
	} else if l.length%chunkBoxes == 0 {
		l.chunks = append(l.chunks, make([]Box, 0, chunkBoxes))
	}
	last := &l.chunks[len(l.chunks)-1]
	*last = append(*last, b)
	l.length++
	return nil
}

// View returns the boxes at some positions of a list that is no view. Nothing may be added to it.
func (l *List) View(positions []int32) List {
	return List{chunks: l.chunks, chosen: positions, length: len(positions)}
}

// Where returns a view of the boxes that pass a test.
func (l *List) Where(test func(*Box) bool) List {
	var positions []int32
	for i, b := range l.All() {
		switch {
		case !test(b):
		case l.chosen != nil:
			positions = append(positions, l.chosen[i])
		default:
			positions = append(positions, int32(i))
		}
	}
	return l.View(positions)
}
