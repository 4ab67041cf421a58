package metrics

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/assign"
	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

const (
	// matchIoU is the overlap that a protocol, CLEAR and Identity ask of a match.
	matchIoU = 0.5
	// epsilon is the slack that TrackEval gives its comparisons.
	epsilon = 0x1p-52
	// cachedPerBox bounds the overlaps kept for HOTA's second pass. Those
	// beyond it are found again, so a pile of boxes costs time and not memory.
	cachedPerBox = 8
)

// overlap is a true box and a result that intersect, by their indices in the frame.
type overlap struct {
	truth, result int32
	link          int32 // set by links.add
	iou           float64
}

func (o overlap) matchable() bool { return o.iou >= matchIoU-epsilon }

func (o overlap) edge(weight float64) assign.Edge {
	return assign.Edge{Row: o.truth, Col: o.result, Weight: weight}
}

// overlaps returns the frame's overlaps, sorted by true box and valid until the next call.
func (s *scene) overlaps(f *frame) []overlap {
	s.indexResults(f)
	return s.overlapsOf(f.truth)
}

func (s *scene) indexResults(f *frame) {
	s.rects = s.results.appendRects(s.rects[:0], f.results)
	s.finder.index(s.rects)
}

// overlapsOf is overlaps for some true boxes of the frame that was indexed last.
func (s *scene) overlapsOf(truth []box) []overlap {
	s.rects = s.truth.appendRects(s.rects[:0], truth)
	return s.finder.find(s.rects)
}

func (s *side) appendRects(rects []rect, boxes []box) []rect {
	for _, b := range boxes {
		rects = append(rects, cornersOf(&s.rows[b.row].Box))
	}
	return rects
}

// cacheOverlaps keeps a copy of a frame's overlaps while there is room.
// That makes HOTA's second pass over twice as fast in BenchmarkOverlapCache.
func (s *scene) cacheOverlaps(f *frame, overlaps []overlap) {
	if len(overlaps) <= s.cacheRoom {
		f.cached, s.cacheRoom = slices.Clone(overlaps), s.cacheRoom-len(overlaps)
	}
}

// overlapFinder sorts a frame's results into as many vertical strips as there
// are boxes, so that each true box is compared with its neighbours only.
// That is 3 times as fast as a sort and a binary search in BenchmarkFindOverlaps.
type overlapFinder struct {
	origin, scale float64
	widest        float64
	starts        []int32 // where each strip begins in sorted
	sorted        []candidate
	hits          []int32
	found         []overlap
}

type candidate struct {
	rect
	index int32
}

// find returns the overlaps with the results that were indexed last.
func (o *overlapFinder) find(truth []rect) []overlap {
	found := o.found[:0]
	for i := range truth {
		t := &truth[i]
		near := o.sorted[o.starts[o.strip(t.left-o.widest)]:o.starts[o.strip(t.right)+1]]
		for _, j := range o.touching(t, near) {
			r := &near[j]
			if a, b := t.area(), r.area(); a > epsilon && b > epsilon {
				shared := intersection(t, &r.rect)
				found = append(found, overlap{truth: int32(i), result: r.index, iou: shared / (a + b - shared)})
			}
		}
	}
	o.found = found
	return found
}

// touching returns the indices of the candidates that intersect t. It has no branch, as a processor cannot foresee which do.
func (o *overlapFinder) touching(t *rect, near []candidate) []int32 {
	hits, n := o.hits, 0
	for j := range near {
		r := &near[j]
		hits[n] = int32(j)
		n += branchless.OneIf(r.right > t.left) & branchless.OneIf(r.left < t.right) & branchless.OneIf(r.bottom > t.top) & branchless.OneIf(r.top < t.bottom)
	}
	return hits[:n]
}

func (o *overlapFinder) index(results []rect) {
	first, last, widest := math.Inf(1), math.Inf(-1), 0.0
	for i := range results {
		r := &results[i]
		first, last, widest = min(first, r.left), max(last, r.left), max(widest, r.right-r.left)
	}
	o.hits = buffer.Resized(o.hits, len(results))
	// The extra pixel covers rounding, and boxes that all share one left edge.
	o.origin, o.scale, o.widest = first, float64(len(results))/(last-first+1), widest+1
	o.starts, o.sorted = buffer.Zeroed(o.starts, len(results)+1), buffer.Resized(o.sorted, len(results))
	for i := range results {
		o.starts[o.strip(results[i].left)]++
	}
	accumulate(o.starts)
	for i := range results {
		start := &o.starts[o.strip(results[i].left)]
		*start--
		o.sorted[*start] = candidate{results[i], int32(i)}
	}
}

func (o *overlapFinder) strip(x float64) int {
	position, last := (x-o.origin)*o.scale, len(o.sorted)-1
	switch {
	case position <= 0:
		return 0
	case position >= float64(last):
		return last
	}
	return int(position)
}

func intersection(a, b *rect) float64 {
	width := min(a.right, b.right) - max(a.left, b.left)
	height := min(a.bottom, b.bottom) - max(a.top, b.top)
	if width <= 0 || height <= 0 {
		return 0
	}
	return float64(width * height)
}
