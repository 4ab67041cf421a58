package pipeline

import (
	"math/rand/v2"
	"testing"

	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/tracker"
)

func TestPendingGivesEachFrameBackAndHoldsOnlyThoseThatWait(t *testing.T) {
	const frames, mostBoxes = 2000, 40
	for _, lag := range []int{0, 1, 7, 400, frames} { // the last two reach a file
		random := rand.New(rand.NewPCG(1, uint64(lag)))
		p := pending{shape: tracker.Upright, sources: true}
		starts := []int{0}
		check := func(frame int) {
			must(0, p.advance(frame))
			if first := starts[frame-1]; p.first != first || len(p.current) != (starts[frame]-first)*p.size() {
				t.Fatalf("lag %d: frame %d starts at detection %d, and has %d bytes", lag, frame, p.first, len(p.current))
			}
			for n := p.first; n < starts[frame]; n++ {
				if got := p.source(n - p.first); got != (export.Detection{Position: 2 * n, Score: float64(n), Values: [5]float64{float64(frame), 2, 3, 4}}) {
					t.Fatalf("lag %d: detection %d, of frame %d, is %+v", lag, n, frame, got)
				}
			}
		}
		for frame := 1; frame <= frames; frame++ {
			detections := make([]tracker.Detection, random.IntN(2)*random.IntN(mostBoxes))
			var positions []int
			for i := range detections {
				n := starts[frame-1] + i
				detections[i], positions = tracker.Detection{Box: tracker.Box{Left: float64(frame), Top: 2, Width: 3, Height: 4}, Score: float64(n)}, append(positions, 2*n)
			}
			starts = append(starts, starts[frame-1]+len(detections))
			p.add(detections, positions)
			if frame > lag && frame%5 != 0 { // at uneven times, several frames become final at once
				check(frame - lag)
			}
			if held := p.unread.Size() + p.written.Size(); held > int64(2*(lag+1)*mostBoxes*p.size()) {
				t.Fatalf("lag %d: %d bytes are held at frame %d", lag, held, frame)
			}
		}
		check(frames - 1)
		check(frames)
		must(0, p.close())
	}
}
