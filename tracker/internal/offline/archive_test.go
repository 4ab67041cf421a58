package offline

import (
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestASegmentGetsItsOwnSketchesAndContests(t *testing.T) {
	var v video
	var a archive
	defer a.close()
	// Each frame has one detection, and is a part. Its contest reaches four frames back.
	for i := range int32(10) {
		v.add(&rfs.Measurement{}, i, false)
		v.sketch(relink.Sketch{uint8(i + 1)})
		v.frames = append(v.frames, frameEntry{end: int(i + 1)})
		a.add(&v, v.last(), []relink.Contest{{Links: [2]relink.Rival{{From: max(0, i-4), To: i}, {From: relink.None}}}}, &windowParameters{}, 1)
		v.forget(v.last())
	}
	if v.sketches[0] != (relink.Sketch{10}) {
		t.Errorf("the frame that is left has the sketch %v", v.sketches[0])
	}
	a.load(segment{3, 6}, &v)
	contests := a.loadEvidence(segment{3, 6}, &v)
	if v.first() != 3 || v.last() != 7 || len(contests) != 1 || contests[0].Links[0] != (relink.Rival{From: 0, To: 4}) {
		t.Errorf("the frames %d to %d have the contests %v", v.first(), v.last(), contests)
	}
	for frame := 4; frame <= 7; frame++ {
		if got := v.sketches[v.start(frame)]; got != (relink.Sketch{uint8(frame)}) {
			t.Errorf("frame %d has the sketch %v", frame, got)
		}
	}
}
