package offline

import (
	"slices"
	"testing"
)

func TestConfidentIsTheRunOfGreatestQuality(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		frames []int
	}{
		"weak ends":       {[]float64{0.1, 0.29, 0.9, 0.9, 0.29}, []int{2, 3}},
		"fair ends":       {[]float64{0.31, 1, 1, 1, 0.31}, []int{0, 1, 2, 3, 4}},
		"a dip":           {[]float64{1, 0.2, 1}, []int{0, 1, 2}},
		"a deep dip":      {[]float64{0.9, 0, 0, 1}, []int{3}},
		"a mean over 0.6": {[]float64{0.1, 0.6, 0.62}, []int{1, 2}},
		"a mean under it": {[]float64{0.1, 0.6, 0.58}, nil},
		"all weak":        {[]float64{0.1, 0.2}, nil},
	} {
		var all []sighting
		for i, value := range c.values {
			all = append(all, seen(1+i, 0))
			all[i].Confidence, all[i].Score = 0, value
		}
		r, paths := film{frameRate: 10, relinking: true, paths: [][]sighting{all}}.readBack()
		var got []int
		r.trim(paths[0], nil)
		for _, i := range paths[0].detections {
			got = append(got, int(i))
		}
		if !slices.Equal(got, c.frames) {
			t.Errorf("%s: got %v, want %v", name, got, c.frames)
		}
	}
}

func TestConfidenceVouchesForWeakScores(t *testing.T) {
	// The quality is 0.5 + 0.5·(confidence − 0.5), and must reach 0.6.
	for confidence, want := range map[float64]int{0.69: 0, 0.71: 3} {
		path := pathOf(seen(1, 0), seen(2, 0), seen(3, 0))
		for i := range path {
			path[i].Score, path[i].Confidence = 0.5, confidence
		}
		r, paths := film{frameRate: 10, relinking: true, paths: [][]sighting{path}}.readBack()
		if r.trim(paths[0], nil); len(paths[0].detections) != want {
			t.Errorf("a confidence of %g: want %d detections kept", confidence, want)
		}
	}
}

func TestWhatFliesByIsNoFlicker(t *testing.T) {
	for _, c := range []struct {
		detections int
		speed      float64
		want       bool
	}{{4, 410, false}, {4, 390, true}, {3, 900, true}} {
		var path []sighting
		for i := range c.detections {
			path = append(path, seen(1+i, c.speed*float64(i)))
		}
		if r, paths := (film{frameRate: 30, relinking: true, paths: [][]sighting{path}}).readBack(); r.isFlicker(paths[0]) != c.want {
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
