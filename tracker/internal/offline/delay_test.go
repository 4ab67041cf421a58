package offline

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// late returns the rows of f under its delay. Their paths count the labels in order of appearance.
func (f film) late(each ...func(*Recorder)) (rows []framed) {
	paths := map[*rfs.Label]int32{}
	take := func(r *Recorder) {
		if r.now.Frame == 1 {
			stiff(r)
		}
		for _, frame := range r.Late() {
			for _, e := range frame.Estimates {
				if _, known := paths[e.Label]; !known {
					paths[e.Label] = int32(len(paths))
				}
				rows = append(rows, framed{Row{Box: e.Box, Path: paths[e.Label], Detection: e.Detection}, frame.Frame})
			}
		}
	}
	r := f.record(append(each, take)...)
	r.End()
	take(r)
	return rows
}

func TestADelayUndoesEverySwapAndForgetsOldFrames(t *testing.T) {
	f := swinging(3500)
	f.relinking, f.delay = true, 2
	var frames, observations int
	rows := f.late(func(r *Recorder) {
		count := 0
		for o := r.histories[0].latest; o != nil; o = o.Previous {
			count++
		}
		frames, observations = max(frames, len(r.video.frames)), max(observations, count)
	})
	if wrong := swapped(rows); wrong > 0 || len(rows) != 2*f.frames || slices.ContainsFunc(rows, func(row framed) bool { return row.Path > 1 }) {
		t.Errorf("%d of %d boxes are of the other object, or there are more than two", wrong, len(rows))
	}
	if window := own(true).window.boxes / 2; frames > window+60 || observations > window+60 {
		t.Errorf("%d frames and %d observations were kept at once", frames, observations)
	}
}

func TestADelayFillsGapsAndLeavesOutFlickers(t *testing.T) {
	run := func(from, until int, x float64) (path []sighting) {
		for frame := from; frame < until; frame++ {
			path = append(path, seen(frame, x))
		}
		return path
	}
	for name, c := range map[string]struct {
		path  []sighting
		rows  int
		brief int
	}{
		"a gap within the delay":         {slices.Concat(run(1, 50, 0), run(60, 100, 0)), 99, 0},
		"a longer one, that is reported": {slices.Concat(run(1, 50, 0), run(100, 150, 0)), 149, 0},
		"a flicker":                      {run(50, 54, 0), 0, 4},
		"a brief object":                 {run(50, 55, 0), 5, 0},
	} {
		var recorder *Recorder
		rows := film{frameRate: 20, relinking: true, delay: 1, paths: [][]sighting{c.path}}.late(func(r *Recorder) { recorder = r })
		if len(rows) != c.rows || recorder.Brief() != c.brief {
			t.Errorf("%s: %d rows, and %d brief detections", name, len(rows), recorder.Brief())
		}
	}
	if rows := (film{frameRate: 20, relinking: true, delay: 0.05, paths: [][]sighting{run(50, 60, 0)}}).late(); len(rows) != 10 {
		t.Errorf("a delay too short to tell a flicker leaves %d rows", len(rows))
	}
}
