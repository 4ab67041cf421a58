package offline

import (
	"maps"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func labelAfter(observations ...*rfs.Observation) *rfs.Label {
	return &rfs.Label{Last: rfs.Component{Observations: historyOf(observations...)}}
}

func TestRecordKeepsCameraSpareDetectionsAndEmbeddings(t *testing.T) {
	r, l := recorderOf(10), &rfs.Label{Embedding: &embedding.Vector{Samples: 3}}
	record(r, 1, rfs.Identity(), []*rfs.Label{l}, nil)
	l.Embedding.Samples, l.Embedding = 9, nil // The pool has reused it.
	record(r, 2, shift(5), []*rfs.Label{l}, map[*rfs.Observation]rfs.Claim{seen(2, 10): {Any: 1, Reported: 0.49}, seen(2, 20): {Any: 1, Reported: 0.5}})
	expectPaths(t, "spare", []*trajectory{pathOf(r.spare[2]...)}, "[2:10]")
	if !maps.Equal(r.camera, map[int]rfs.Affine{2: shift(5)}) || len(r.all) != 1 || r.all[0].embedding.Samples != 3 || r.now.Frame != 2 {
		t.Errorf("got %+v", r)
	}
}

func TestReadBackTakesTheLatestHistory(t *testing.T) {
	r := recorderOf(10)
	early, emptied, late := labelAfter(seen(1, 0), seen(2, 5), seen(3, 0)), labelAfter(seen(4, 5)), labelAfter(seen(2, 99))
	record(r, 4, rfs.Identity(), []*rfs.Label{early, emptied, late}, nil)
	// A later frame revises the past, and takes a detection from each of the others.
	late.Last.Observations = historyOf(seen(2, 5), seen(4, 5), seen(5, 6), seen(5, 7))
	early.Last.Observations = nil // No longer reported, so not read.
	record(r, 5, rfs.Identity(), []*rfs.Label{late}, nil)
	r.readBack()
	expectPaths(t, "paths", r.all, "[1:0 3:0] [2:5 4:5 5:6]")
}

func TestFlickerIsUnderAQuarterSecondOfConfidence(t *testing.T) {
	for _, c := range []struct {
		frameRate, confidence float64
		frames                int
		want                  bool
	}{{8, 1, 200, false}, {8, 0.9, 200, true}, {9, 1, 200, true}, {4, 0.5, 200, false}, {30, 1, 8, false}, {30, 1, 9, true}} {
		r, path := recorderOf(c.frameRate), pathOf(seen(1, 0), seen(2, 0))
		r.now.Frame, path.observations[0].Confidence, path.observations[1].Confidence = c.frames, c.confidence, c.confidence
		if r.isFlicker(path) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func TestExtendBack(t *testing.T) {
	otherClass, taken := seen(9, 0), seen(9, 0.5)
	otherClass.Class = 1
	for name, c := range map[string]struct {
		frameRate float64
		spare     []*rfs.Observation
		camera    map[int]rfs.Affine
		want      string
	}{
		// The ratio 100/(1+d) exceeds 30 up to d = 2.33.
		"near":        {10, []*rfs.Observation{seen(9, 2.3)}, nil, "[9:2.3 10:0]"},
		"far":         {10, []*rfs.Observation{seen(9, 2.4)}, nil, "[10:0]"},
		"the nearest": {10, []*rfs.Observation{seen(9, 2), seen(9, 1), seen(9, -1.5)}, nil, "[9:1 10:0]"},
		"not its own": {10, []*rfs.Observation{otherClass, taken}, nil, "[10:0]"},
		"not earlier": {10, []*rfs.Observation{seen(10, 1), seen(11, 1)}, nil, "[10:0]"},
		// After the first, the state is at 4/3 and moves by 2/3 a frame.
		"following": {10, []*rfs.Observation{seen(9, 2), seen(8, 4)}, nil, "[8:4 9:2 10:0]"},
		// 0.3 s are three frames without a detection, counted afresh from each.
		"gaps":         {10, []*rfs.Observation{seen(6, 0), seen(2, 0), seen(1, 0), seen(0, 0)}, nil, "[1:0 2:0 6:0 10:0]"},
		"long gap":     {10, []*rfs.Observation{seen(5, 0)}, nil, "[10:0]"},
		"faster video": {20, []*rfs.Observation{seen(3, 0)}, nil, "[3:0 10:0]"},
		"camera":       {10, []*rfs.Observation{seen(9, 0), seen(9, -40), seen(9, 40)}, map[int]rfs.Affine{10: shift(40)}, "[9:-40 10:0]"},
	} {
		path := pathOf(seen(10, 0))
		r := recorderOf(c.frameRate)
		r.camera, r.taken[taken.Hash], path.head = c.camera, true, r.stateAfter(path.observations, false)
		for _, s := range c.spare {
			r.spare[s.Frame] = append(r.spare[s.Frame], s)
		}
		r.extendBack(path)
		expectPaths(t, name, []*trajectory{path}, c.want)
		if first := path.observations[0]; first.Frame < 10 && !r.taken[first.Hash] {
			t.Errorf("%s: another path could take the detection too", name)
		}
	}
}

func TestRowsTakeEveryStep(t *testing.T) {
	r := recorderOf(8)
	first, second := labelAfter(seen(2, 0), seen(3, 0)), labelAfter(seen(6, 0))
	other, flicker := labelAfter(seen(3, 500), seen(4, 500)), labelAfter(seen(3, 900))
	record(r, 1, rfs.Identity(), nil, map[*rfs.Observation]rfs.Claim{seen(1, 0): {}})
	record(r, 20, rfs.Identity(), []*rfs.Label{second, other, flicker, first}, nil)
	rows := r.Rows()
	if !slices.IsSortedFunc(rows, func(a, b Row) int { return a.Frame - b.Frame }) {
		t.Errorf("the rows are out of order: %v", rows)
	}
	of := map[*rfs.Label][]Row{}
	for _, row := range rows {
		of[row.Label] = append(of[row.Label], row)
	}
	expectRows(t, "extended, joined and bridged", of[first], map[int]float64{1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0})
	expectRows(t, "other", of[other], map[int]float64{3: 500, 4: 500})
	expectRows(t, "absorbed or dropped", append(of[second], of[flicker]...), nil)
	if steps := r.motion.(toy).steps; !maps.Equal(steps, map[float64]bool{0.125: true}) {
		t.Errorf("the time steps were %v", steps)
	}
}

func TestSkippedFrameLeavesOnlyItsTimeAndCamera(t *testing.T) {
	r := NewRecorder(straight(), nil, false)
	r.Record(&rfs.Context{Frame: 1}, 0.5, shift(5), nil, []rfs.Estimate{{Label: &rfs.Label{}}})
	if !slices.Equal(r.seconds, []float64{0.5}) || r.camera[1] != shift(5) || len(r.all) != 0 || r.now.Frame != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestFrameRateIsTheMeanOfTheVideo(t *testing.T) {
	for _, c := range []struct {
		given   float64
		seconds []float64
		want    float64
	}{{10, slices.Repeat([]float64{0.1}, 3), 10}, {0.5, []float64{2}, 1}, {8, []float64{0.125, 0.375}, 4}, {10, []float64{0.1, 9}, 1}} {
		r := recorderOf(c.given)
		r.frameRate, r.seconds = 0, c.seconds
		if r.Rows(); r.frameRate != c.want {
			t.Errorf("%+v: got %v", c, r.frameRate)
		}
	}
}

func TestSelectiveRecorderKeepsTheConfidentPart(t *testing.T) {
	// At 40 frames a second, 10 sure detections are no flicker, and 7.5 if it is selective. The margins would be of 4 frames.
	for _, c := range []struct {
		selective  bool
		sure, weak int
		confidence float64
		rows       int
	}{{false, 9, 0, 1, 0}, {false, 10, 2, 1, 20}, {true, 7, 0, 1, 0}, {true, 10, 0, 0.76, 10}, {true, 10, 2, 1, 10}, {true, 20, 0, 0.6, 0}} {
		r := recorderOf(40)
		var all []*rfs.Observation
		for i := range c.sure + c.weak {
			all = append(all, seen(50+i, 0))
			if all[i].Confidence = c.confidence; i >= c.sure {
				all[i].Confidence = 0.2
			}
		}
		r.selective = c.selective
		if record(r, 200, rfs.Identity(), []*rfs.Label{labelAfter(all...)}, nil); len(r.Rows()) != c.rows {
			t.Errorf("%+v: got another number of rows", c)
		}
	}
}

func TestObservationKeepsItsScoreAndCrowding(t *testing.T) {
	m := recorderOf(10).measurementOf(&rfs.Observation{Confidence: 0.75, Score: 0.5, Crowding: 0.25})
	expect(t, "measurement", []float64{m.Confidence, m.Score, m.Crowding}, 0.75, 0.5, 0.25)
}
