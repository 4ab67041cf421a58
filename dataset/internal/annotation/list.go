package annotation

import (
	"iter"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// List holds the boxes of a file or a video. The zero value is empty.
type List struct {
	boxes buffer.List[Box]
	// chosen, if not nil, makes the list a view of the boxes at these positions.
	chosen []int32
	// run counts the boxes at the end that share a frame.
	run int
}

// Len returns the number of boxes.
func (l *List) Len() int {
	if l.chosen != nil {
		return len(l.chosen)
	}
	return int(l.boxes.Len())
}

// At returns the box at a position.
func (l *List) At(i int) *Box {
	if l.chosen != nil {
		return l.boxes.At(l.chosen[i])
	}
	return l.boxes.At(int32(i))
}

// All yields the boxes in order.
func (l *List) All() iter.Seq2[int, *Box] {
	return func(yield func(int, *Box) bool) {
		for i := range l.Len() {
			if !yield(i, l.At(i)) {
				return
			}
		}
	}
}

// Add is AddAt for a list that gets every entry of its file.
func (l *List) Add(b Box) error { return l.AddAt(b, l.Len()) }

// AddAt appends the box that has a position in its file. It refuses a run of too many in one frame, so that such a file is not read to its end.
func (l *List) AddAt(b Box, position int) error {
	b.Position = int32(position)
	if l.Len() == 0 || l.At(l.Len()-1).Frame != b.Frame {
		l.run = 0
	}
	if l.run++; l.run > input.MaxBoxesInFrame {
		return validate.ErrCrowded
	}
	l.boxes.Add(b)
	return nil
}

// View returns the boxes at some positions of a list that is no view. Nothing may be added to it.
func (l *List) View(positions []int32) List {
	if len(positions) == 0 {
		return List{}
	}
	return List{boxes: l.boxes, chosen: positions}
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
