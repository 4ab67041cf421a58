package metrics

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// maxCoordinate keeps every area, and every sum of areas, finite.
const maxCoordinate = 1e100

// rect is a box by its corners, the form whose rounding TrackEval's IoU has.
type rect struct{ left, top, right, bottom float64 }

// area converts its product so that no platform fuses it into a later addition.
func (r *rect) area() float64 { return float64((r.right - r.left) * (r.bottom - r.top)) }

// box is a row prepared for scoring.
type box struct {
	rect
	frame int
	track int32 // the row's ID, numbered from 0 in order of appearance
	row   int32 // its index in the caller's slice
}

// side is the ground truth or the results of a sequence.
type side struct {
	boxes   []box // by frame, and within a frame in the caller's order
	lengths []int // the number of boxes of each track
}

// frame is a frame in which both sides have boxes; no other can hold a match.
type frame struct {
	truth, results []box
	remembered     []overlap
}

// scene is a sequence prepared for scoring.
type scene struct {
	truth, results side
	frames         []frame
	finder         overlapFinder
	memory         overlapMemory
}

func newScene(truth, results []Row) (*scene, error) {
	var s scene
	var err error
	if s.truth, err = newSide(truth); err != nil {
		return nil, fmt.Errorf("ground truth: %w", err)
	}
	if s.results, err = newSide(results); err != nil {
		return nil, fmt.Errorf("results: %w", err)
	}
	s.memory.budget = rememberedPerBox * (len(truth) + len(results))
	for a, b := s.truth.boxes, s.results.boxes; len(a) > 0 && len(b) > 0; {
		number := min(a[0].frame, b[0].frame)
		var f frame
		f.truth, a = cutFrame(a, number)
		f.results, b = cutFrame(b, number)
		if len(f.truth) > 0 && len(f.results) > 0 {
			s.frames = append(s.frames, f)
		}
	}
	return &s, nil
}

func cutFrame(boxes []box, number int) (within, after []box) {
	n := 0
	for n < len(boxes) && boxes[n].frame == number {
		n++
	}
	return boxes[:n], boxes[n:]
}

func newSide(rows []Row) (side, error) {
	s := side{boxes: make([]box, len(rows))}
	tracks := make(map[int64]int32)
	var track int32
	for i, position := range positionsByFrame(rows) {
		row := &rows[i]
		b := row.Box
		if !(math.Abs(b.Left)+math.Abs(b.Top)+math.Abs(b.Width)+math.Abs(b.Height) < maxCoordinate) {
			return side{}, fmt.Errorf("frame %d, id %d: the box %v is not finite, or too large", row.Frame, row.ID, b)
		}
		if i == 0 || row.ID != rows[i-1].ID {
			var known bool
			if track, known = tracks[row.ID]; !known {
				track = int32(len(tracks))
				tracks[row.ID] = track
				s.lengths = append(s.lengths, 0)
			}
		}
		s.lengths[track]++
		corners := rect{b.Left, b.Top, b.Left + max(b.Width, 0), b.Top + max(b.Height, 0)}
		s.boxes[position] = box{corners, row.Frame, track, int32(i)}
	}
	if twin := s.repeatedID(); twin != nil {
		return side{}, fmt.Errorf("frame %d has the id %d twice", twin.frame, rows[twin.row].ID)
	}
	return s, nil
}

// repeatedID returns a box whose track already has one in the same frame, or nil.
func (s side) repeatedID() *box {
	latest := make([]*box, len(s.lengths))
	for i := range s.boxes {
		b := &s.boxes[i]
		if previous := latest[b.track]; previous != nil && previous.frame == b.frame {
			return b
		}
		latest[b.track] = b
	}
	return nil
}

// positionsByFrame returns where each row lands in a stable sort by frame.
func positionsByFrame(rows []Row) []int32 {
	positions := make([]int32, len(rows))
	first, last := math.MaxInt, math.MinInt
	for i := range rows {
		first, last = min(first, rows[i].Frame), max(last, rows[i].Frame)
	}
	// A counting sort needs a slot for each frame number, so it suits dense ones only.
	if span := uint(last - first); span/4 < uint(len(rows)) {
		next := make([]int32, span+2)
		for i := range rows {
			next[rows[i].Frame-first+1]++
		}
		accumulate(next)
		for i := range rows {
			positions[i] = next[rows[i].Frame-first]
			next[rows[i].Frame-first]++
		}
		return positions
	}
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rows[a].Frame, rows[b].Frame) })
	for position, i := range order {
		positions[i] = int32(position)
	}
	return positions
}

// accumulate replaces counts with their running totals.
func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// zeroed returns n zero values, in buffer if it is large enough.
func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
