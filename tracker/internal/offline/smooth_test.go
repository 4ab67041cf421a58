package offline

import (
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestSmoothing(t *testing.T) {
	// For detections at 0 and, two frames on, at 12, the line x + v·t minimises x² + v² + (x + 2v − 12)²: x = 2 and v = 4.
	for name, c := range map[string]struct {
		frameRate float64
		path      *trajectory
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
		r := recorderOf(c.frameRate)
		r.camera = c.camera
		expectRows(t, name, r.appendSmoothed(nil, c.path), c.want)
	}
}

func TestMarginsStayInTheImage(t *testing.T) {
	r := recorderOf(10)
	r.now.Image, r.camera = geom.Box{Width: 500, Height: 500}, map[int]rfs.Affine{5: shift(100), 6: shift(-100)}
	expectRows(t, "rows", r.appendSmoothed(nil, pathOf(seen(5, 60))), map[int]float64{5: 60})
}

func TestEachFrameHasItsOwnTime(t *testing.T) {
	r := recorderOf(10)
	r.motion, r.seconds = clocked{r.motion}, []float64{1, 2, 3, 4, 5}
	states := r.smooth([]*rfs.Observation{seen(2, 0), seen(4, 70)})
	expect(t, "x", []float64{states[1].Axes[0].Value, states[2].Axes[0].Value}, 30, 70)
	expect(t, "only the detected frame is widened", []float64{states[0].Axes[1].Rate, states[1].Axes[1].Rate, states[2].Axes[1].Rate}, 0, 4, 100)
	back := reversed(states[2])
	r.stepBack(&back, 4)
	expect(t, "a step back, and the times beyond the video", []float64{back.Axes[0].Value, r.secondsBefore(0), r.secondsBefore(6)}, 30, 1, 5)
}
