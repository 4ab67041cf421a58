package offline

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestSmoothing(t *testing.T) {
	// For detections at 0 and, two frames on, at 12, the line x + v·t minimises x² + v² + (x + 2v − 12)²: x = 2 and v = 4.
	for name, c := range map[string]struct {
		frameRate float64
		path      []sighting
		camera    map[int]rfs.Affine
		want      map[int]float64
	}{
		"no margin under 10 frames a second": {9, pathOf(seen(5, 0), seen(7, 12)), nil, map[int]float64{5: 2, 6: 6, 7: 10}},
		"margins of 0.1 s":                   {20, pathOf(seen(5, 0), seen(7, 12)), nil, map[int]float64{3: -6, 4: -2, 5: 2, 6: 6, 7: 10, 8: 14, 9: 18}},
		"at the video's start":               {20, pathOf(seen(2, 0)), nil, map[int]float64{1: 0, 2: 0, 3: 0, 4: 0}},
		"at the video's end":                 {20, pathOf(seen(199, 0)), nil, map[int]float64{197: 0, 198: 0, 199: 0, 200: 0}},
		// The normal equations are 3x + 3v = 15 and 3x + 6v = 27.
		"three detections":       {9, pathOf(seen(5, 0), seen(6, 3), seen(7, 12)), nil, map[int]float64{5: 1, 6: 5, 7: 9}},
		"a gap of 1.5 s":         {2, pathOf(seen(5, 0), seen(9, 0)), nil, map[int]float64{5: 0, 6: 0, 7: 0, 8: 0, 9: 0}},
		"a longer gap":           {2, pathOf(seen(5, 0), seen(10, 70), seen(11, 70)), nil, map[int]float64{5: 0, 10: 70, 11: 70}},
		"a camera that pans":     {10, pathOf(seen(5, 0), seen(7, 112)), map[int]rfs.Affine{5: shift(30), 6: shift(100), 8: shift(50)}, map[int]float64{4: -32, 5: 2, 6: 106, 7: 110, 8: 164}},
		"a camera that zooms in": {10, pathOf(seen(5, 40)), map[int]rfs.Affine{5: {2, 0, 0, 0, 2, 0}, 6: {2, 0, 0, 0, 2, 0}}, map[int]float64{4: 20, 5: 40, 6: 80}},
	} {
		r, paths := film{frameRate: c.frameRate, camera: c.camera, paths: [][]sighting{c.path}}.readBack()
		expectRows(t, name, rowsOf(r, paths), c.want)
	}
}

func TestMarginsStayInTheImage(t *testing.T) {
	r, paths := film{frameRate: 10, camera: map[int]rfs.Affine{5: shift(100), 6: shift(-100)}, paths: [][]sighting{{seen(5, 60)}}}.readBack()
	r.now.Image = geom.Box{Width: 500, Height: 500}
	expectRows(t, "rows", rowsOf(r, paths), map[int]float64{5: 60})
}

func TestEachFrameHasItsOwnTime(t *testing.T) {
	r, paths := film{frameRate: 10, frames: 5, paths: [][]sighting{{seen(2, 0), seen(4, 70)}}}.readBack()
	for i := range int32(5) {
		r.video.frames[i].seconds = float64(i + 1)
	}
	r.motion = clocked{r.motion}
	s := smoother{Recorder: r}
	states := s.smooth(paths[0].detections)
	expect(t, "x", []float64{states[1].Axes[0].Value, states[2].Axes[0].Value}, 30, 70)
	expect(t, "only the detected frame is widened", []float64{states[0].Axes[1].Rate, states[1].Axes[1].Rate, states[2].Axes[1].Rate}, 0, 4, 100)
	back := reversed(states[2])
	r.stepBack(&back, 4)
	expect(t, "a step back, and the times beyond the video", []float64{back.Axes[0].Value, r.video.secondsBefore(0), r.video.secondsBefore(6)}, 30, 1, 5)
}

func TestSmoothingGivesTheLineThroughAllDetections(t *testing.T) {
	// A third of the frames have no detection.
	const frames = 2*restoredFrames + 100
	var path []sighting
	var sums [5]float64 // These are of 1, t, t², x and t·x.
	for frame := 1; frame <= frames; frame++ {
		if at, x := float64(frame-1), float64(frame*frame%1000); frame%3 != 0 {
			path = append(path, seen(frame, x))
			floats.Add(sums[:], []float64{1, at, at * at, x, at * x})
		}
	}
	sums[2]++ // This is the rate's penalty.
	rate := (sums[0]*sums[4] - sums[1]*sums[3]) / (sums[0]*sums[2] - sums[1]*sums[1])
	r, paths := film{frameRate: 9, frames: frames, paths: [][]sighting{path}}.readBack()
	var got, want []float64
	for i, row := range rowsOf(r, paths) {
		got = append(got, float64(row.Frame), float64(row.Detection), row.Box.Left+50)
		want = append(want, float64(i+1), float64(min(1, (i+1)%3)), (sums[3]-rate*sums[1])/sums[0]+rate*float64(i))
	}
	if len(got) != 3*frames || !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("%d rows, as far as %g from the line", len(got)/3, floats.Distance(got, want, math.Inf(1)))
	}
}

func TestRelinkingRecorderBridgesThreeSecondsAndTrustsWeakDetectionsLess(t *testing.T) {
	for last, rows := range map[int]int{12: 8, 13: 2} {
		r, paths := film{frameRate: 2, relinking: true, paths: [][]sighting{{seen(5, 0), seen(last, 0)}}}.readBack()
		if got := len(rowsOf(r, paths)); got != rows {
			t.Errorf("up to frame %d: %d rows, want %d", last, got, rows)
		}
	}
	weak := seen(1, 0)
	weak.Score = 0.5
	for relinking, want := range map[bool]float64{false: 1, true: 21} {
		r, _ := film{frameRate: 20, relinking: relinking, spare: []sighting{weak}}.readBack()
		s := smoother{Recorder: r}
		expect(t, "variance", s.measurementOf(0).Noise[:1], want)
	}
}
