package offline

import (
	"maps"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// report shows r one more frame, in which the labels are reported and nothing is detected.
func report(r *Recorder, labels ...*rfs.Label) {
	var estimates []rfs.Estimate
	for _, l := range labels {
		estimates = append(estimates, rfs.Estimate{Label: l})
	}
	now := r.now
	now.Frame++
	r.Record(&now, &Frame{Seconds: 1 / now.FrameRate, Camera: rfs.Identity(), Associated: &rfs.Associated{}, Estimates: estimates})
}

// historyOf links pairs of a frame and an index in it, and returns the last.
func historyOf(places ...[2]int32) (latest *rfs.Observation) {
	for _, p := range places {
		latest = &rfs.Observation{Previous: latest, Frame: int(p[0]), Index: p[1]}
	}
	return latest
}

func TestRecordCopiesEmbeddings(t *testing.T) {
	r, l := film{frameRate: 10}.record(), &rfs.Label{Embedding: &embedding.Vector{Samples: 3}, Last: rfs.Component{Observations: historyOf([2]int32{1, 0})}}
	report(r, l)
	l.Embedding.Samples, l.Embedding = 9, nil // The pool has reused it.
	if report(r, l); len(r.histories) != 1 || r.histories[0].embedding.Samples != 3 {
		t.Errorf("got %+v", r.histories)
	}
}

func TestReadBackTakesTheLatestHistory(t *testing.T) {
	r := film{frameRate: 10, spare: []sighting{seen(1, 0), seen(2, 5), seen(2, 99), seen(3, 0), seen(4, 5), seen(5, 6), seen(5, 7)}}.record()
	early, emptied, late := &rfs.Label{}, &rfs.Label{}, &rfs.Label{Class: 3, Peak: 0.75}
	early.Last.Observations = historyOf([2]int32{1, 0}, [2]int32{2, 0}, [2]int32{3, 0})
	emptied.Last.Observations, late.Last.Observations = historyOf([2]int32{4, 0}), historyOf([2]int32{2, 1})
	report(r, early, emptied, late)
	// A later frame revises the past, and takes a detection from each of the others.
	late.Last.Observations = historyOf([2]int32{2, 0}, [2]int32{4, 0}, [2]int32{5, 0}, [2]int32{5, 1})
	early.Last.Observations = nil // No longer reported, so not read.
	report(r, late)
	paths := r.readBack()
	expectPaths(t, "paths", r, paths, "[1:0 3:0] [2:5 4:5 5:6]")
	if paths[1].class != 3 || r.video.detections[1].existence != 0.75 {
		t.Errorf("got %+v", paths[1].history)
	}
}

func TestFinishTakesEveryStep(t *testing.T) {
	first, second, other, flicker := pathOf(seen(2, 0), seen(3, 0)), pathOf(seen(6, 0)), pathOf(seen(3, 500), seen(4, 500)), pathOf(seen(3, 900))
	r := film{frameRate: 8, paths: [][]sighting{second, other, flicker, first}, spare: []sighting{seen(1, 0)}}.record()
	_, rows := finish(t, r)
	if !slices.IsSortedFunc(rows, func(a, b framed) int { return a.Frame - b.Frame }) {
		t.Errorf("the rows are out of order: %v", rows)
	}
	of := map[bool][]framed{}
	for _, row := range rows {
		of[row.Path == rows[0].Path] = append(of[row.Path == rows[0].Path], row)
	}
	expectRows(t, "extended, joined and bridged", of[true], map[int]float64{1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0})
	expectRows(t, "other", of[false], map[int]float64{3: 500, 4: 500})
	if steps := r.motion.(toy).steps; !maps.Equal(steps, map[float64]bool{0.125: true}) {
		t.Errorf("the time steps were %v", steps)
	}
}

func TestSkippedFrameLeavesOnlyItsTimeAndCamera(t *testing.T) {
	r := NewRecorder(straight(), nil, own(false))
	r.Record(&rfs.Context{Frame: 1}, &Frame{Seconds: 0.5, Camera: shift(5), Estimates: []rfs.Estimate{{Label: &rfs.Label{}}}})
	if r.video.secondsBefore(1) != 0.5 || *r.video.camera(1) != shift(5) || !r.video.frames[0].skipped || len(r.histories) != 0 || r.now.Frame != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestFrameRateIsTheMeanOfTheVideo(t *testing.T) {
	for _, c := range []struct {
		given   float64
		seconds []float64
		want    float64
	}{{10, slices.Repeat([]float64{0.1}, 3), 10}, {0.5, []float64{2}, 1}, {8, []float64{0.125, 0.375}, 4}, {10, []float64{0.1, 9}, 1}} {
		r := NewRecorder(straight(), nil, own(false))
		for i, seconds := range c.seconds {
			r.Record(&rfs.Context{Frame: i + 1, FrameRate: c.given}, &Frame{Seconds: seconds, Camera: rfs.Identity()})
		}
		if r.frameRate != c.want {
			t.Errorf("%+v: got %v", c, r.frameRate)
		}
	}
}

func TestRelinkingRecorderKeepsTheConfidentPart(t *testing.T) {
	// At 40 frames a second, 10 sure detections are no flicker, and 8 if it is relinking. The margins would be of 4 frames.
	for _, c := range []struct {
		relinking   bool
		sure, weak  int
		confidence  float64
		rows, brief int
	}{{false, 9, 0, 1, 0, 9}, {false, 10, 2, 1, 20, 0}, {true, 7, 0, 1, 0, 7}, {true, 10, 0, 0.81, 10, 0}, {true, 10, 2, 1, 10, 0}, {true, 20, 0, 0.59, 0, 0}} {
		var all []sighting
		for i := range c.sure + c.weak {
			all = append(all, seen(50+i, 0))
			if all[i].Confidence, all[i].Score = c.confidence, c.confidence; i >= c.sure {
				all[i].Confidence, all[i].Score = 0.2, 0.2
			}
		}
		r := film{frameRate: 40, relinking: c.relinking, paths: [][]sighting{all}}.record()
		if result, rows := finish(t, r); len(rows) != c.rows || result.Brief != c.brief {
			t.Errorf("%+v: got %d rows, and %d brief detections", c, len(rows), result.Brief)
		}
	}
}

func TestAnObjectHasItsDetectionsVotesAndExistence(t *testing.T) {
	var path []sighting
	for frame, vote := range []rfs.Vote{{Class: 7, Weight: 0.7}, {Class: 7, Weight: 0.7}, {Class: 7, Weight: 0.7}, {Class: 9, Weight: 1}, {Class: 9, Weight: 1}, {Class: 8, Weight: 1}} {
		path = append(path, seen(frame+1, 0))
		path[frame].Score, path[frame].Vote = vote.Weight, vote
	}
	if result, _ := finish(t, film{frameRate: 10, relinking: true, paths: [][]sighting{path}}.record()); !slices.Equal(result.Objects, []Object{{Class: 7, Existence: 0.75}}) {
		t.Errorf("got %+v", result.Objects)
	}
}
