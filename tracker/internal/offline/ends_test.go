package offline

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestConfidentIsTheRunOfGreatestMerit(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		frames []int
	}{
		"weak ends":        {[]float64{0.1, 0.34, 0.9, 0.9, 0.34}, []int{2, 3}},
		"fair ends":        {[]float64{0.36, 1, 1, 1, 0.36}, []int{0, 1, 2, 3, 4}},
		"a dip":            {[]float64{1, 0.2, 1}, []int{0, 1, 2}},
		"a deep dip":       {[]float64{0.9, 0, 0, 1}, []int{3}},
		"a mean over 0.65": {[]float64{0.1, 0.6, 0.72}, []int{1, 2}},
		"a mean under it":  {[]float64{0.1, 0.6, 0.68}, nil},
		"all weak":         {[]float64{0.1, 0.2}, nil},
	} {
		var all []sighting
		for i, value := range c.values {
			all = append(all, seen(1+i, 0))
			all[i].Confidence, all[i].Score = 0, value
		}
		r, paths := film{frameRate: 10, paths: [][]sighting{all}}.readBack()
		var got []int
		for _, i := range r.confident(paths[0].detections) {
			got = append(got, int(i))
		}
		if !slices.Equal(got, c.frames) {
			t.Errorf("%s: got %v, want %v", name, got, c.frames)
		}
	}
}

func TestConfidenceVouchesForWeakScores(t *testing.T) {
	// The merit is 0.5 + 0.6·(confidence − 0.5), and must reach 0.65.
	for confidence, want := range map[float64]int{0.74: 0, 0.76: 3} {
		path := pathOf(seen(1, 0), seen(2, 0), seen(3, 0))
		for i := range path {
			path[i].Score, path[i].Confidence = 0.5, confidence
		}
		if r, paths := (film{frameRate: 10, paths: [][]sighting{path}}).readBack(); len(r.confident(paths[0].detections)) != want {
			t.Errorf("a confidence of %g: want %d detections kept", confidence, want)
		}
	}
}

func TestWhatFliesByIsNoFlicker(t *testing.T) {
	for _, c := range []struct {
		detections int
		speed      float64
		want       bool
	}{{4, 340, false}, {4, 330, true}, {3, 900, true}} {
		var path []sighting
		for i := range c.detections {
			path = append(path, seen(1+i, c.speed*float64(i)))
		}
		if r, paths := (film{frameRate: 30, selective: true, paths: [][]sighting{path}}).readBack(); r.isFlicker(paths[0]) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func TestFlickerIsUnderAQuarterSecondOfConfidence(t *testing.T) {
	for _, c := range []struct {
		frameRate, confidence float64
		frames                int
		want                  bool
	}{{8, 1, 200, false}, {8, 0.9, 200, true}, {9, 1, 200, true}, {4, 0.5, 200, false}, {30, 1, 8, false}, {30, 1, 9, true}} {
		path := pathOf(seen(1, 0), seen(2, 0))
		path[0].Confidence, path[1].Confidence = c.confidence, c.confidence
		if r, paths := (film{frameRate: c.frameRate, frames: c.frames, paths: [][]sighting{path}}).readBack(); r.isFlicker(paths[0]) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func TestExtendBack(t *testing.T) {
	otherClass, taken := seen(9, 0), seen(9, 0.5)
	otherClass.Class = 1
	for name, c := range map[string]struct {
		frameRate float64
		spare     []sighting
		camera    map[int]rfs.Affine
		want      string
	}{
		// The ratio 100/(1+d) exceeds 30 up to d = 2.33.
		"near":        {10, []sighting{seen(9, 2.3)}, nil, "[9:2.3 10:0]"},
		"far":         {10, []sighting{seen(9, 2.4)}, nil, "[10:0]"},
		"the nearest": {10, []sighting{seen(9, 2), seen(9, 1), seen(9, -1.5)}, nil, "[9:1 10:0]"},
		"not its own": {10, []sighting{otherClass}, nil, "[10:0]"},
		"not earlier": {10, []sighting{seen(10, 1), seen(11, 1)}, nil, "[10:0]"},
		// After the first, the state is at 4/3 and moves by 2/3 a frame.
		"following": {10, []sighting{seen(9, 2), seen(8, 4)}, nil, "[8:4 9:2 10:0]"},
		// 0.3 s are three frames without a detection, counted afresh from each.
		"gaps":         {10, []sighting{seen(6, 0), seen(2, 0), seen(1, 0)}, nil, "[1:0 2:0 6:0 10:0]"},
		"long gap":     {10, []sighting{seen(5, 0)}, nil, "[10:0]"},
		"faster video": {20, []sighting{seen(3, 0)}, nil, "[3:0 10:0]"},
		"camera":       {10, []sighting{seen(9, 0), seen(9, -40), seen(9, 40)}, map[int]rfs.Affine{10: shift(40)}, "[9:-40 10:0]"},
	} {
		r, paths := film{frameRate: c.frameRate, camera: c.camera, spare: c.spare, paths: [][]sighting{{taken}, {seen(10, 0)}, {seen(10, 0)}}}.readBack()
		r.extendBack(paths[1])
		expectPaths(t, name, r, paths[1:2], c.want)
		if r.extendBack(paths[2]); paths[2].detections[0] == paths[1].detections[0] {
			t.Errorf("%s: another path took the detection too", name)
		}
	}
}
