package estimate

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func newVisible() *Visible {
	return &Visible{Motion: motion.NewPixels(motion.PixelSettings{}, 1, 1), Existence: 0.4}
}

// placedAt returns the state of a box of 100×200.
func placedAt(x, deviation float64) [4]kalman.Axis {
	return [4]kalman.Axis{{Value: x, Var: kalman.Covariance{Value: deviation * deviation}}, {Value: 200}, {Value: 200}, {Value: 0.5}}
}

func TestVisible(t *testing.T) {
	for name, c := range map[string]struct {
		existence, quality, x, deviation float64
		hits, misses                     int
		reported, want                   bool
	}{
		"new":                 {0.9, 0.601, 0, 99, 1, 0, false, true},
		"new and poor":        {0.9, 0.599, 0, 99, 1, 0, false, false},
		"lasting":             {0.9, 0.466, 0, 99, 7, 0, false, true}, // Half way from 0.6 to 0.33.
		"lasting, poor":       {0.9, 0.464, 0, 99, 7, 0, false, false},
		"known":               {0.9, 0.2, 0, 99, 1, 0, true, true},
		"known, poor":         {0.9, 0.19, 0, 99, 1, 0, true, false},
		"unlikely":            {0.8, 1, 0, 99, 1, 0, true, false},
		"missed":              {0.9, 0.66, 200, 12.9, 4, 1, true, true},
		"missed, poor":        {0.9, 0.65, 200, 1, 4, 1, true, false},
		"missed, young":       {0.9, 1, 200, 1, 3, 1, true, false},
		"missed twice, young": {0.9, 1, 200, 1, 6, 2, true, false},
		"hard to place":       {0.9, 1, 200, 13.1, 4, 1, true, false},
		"leaving":             {0.9, 1, 0, 1, 4, 1, true, false},
	} {
		d := densityOf([]hypothesis{weighing(0.5, c.existence), weighing(0.5, 1)})
		d.Components[0] = rfs.Component{Axes: placedAt(c.x, c.deviation), Quality: c.quality, Hits: c.hits, Misses: c.misses}
		d.Tracks[0].Label.Reported, d.Components[1].Quality = c.reported, 1
		got := newVisible().Choose([]int32{9}, &rfs.Context{Image: geom.Box{Width: 500, Height: 500}}, d)
		if slices.Equal(got, []int32{9, 0}) != c.want || (!c.want && !slices.Equal(got, []int32{9})) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestHiddenTrackIsReportedLongerUnderCoverButNotAfterACut(t *testing.T) {
	// At a pace of 0.6 it has 0.1 s in the open, and 0.46/0.6 s when half covered. It is 10 s into the video, in steps of 0.2 s.
	for _, c := range []struct {
		misses               int
		hidden, covered, cut float64
		want                 bool
	}{
		{1, 9, 0, 10, true}, {2, 0.09, 0, 0, true}, {2, 0.11, 0, 0, false}, {2, 0.76, 0.5, 0, true}, {2, 0.77, 0.5, 0, false},
		{2, 0.4, 1, 9.69, true}, {2, 0.4, 1, 9.71, false},
	} {
		v, state := newVisible(), rfs.Component{Axes: placedAt(200, 1), Quality: 1, Hits: 99, Misses: c.misses, Hidden: c.hidden, Covered: c.covered}
		if v.cut = c.cut; v.isPlaced(&rfs.Context{FrameRate: 1 / 1.2, Time: 10, Seconds: 0.2}, &state) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func TestLosingMostTracksAtOnceIsACut(t *testing.T) {
	// Over 0.7 of those that were seen a frame earlier must be lost.
	for _, c := range []struct {
		misses []int
		cut    float64
	}{{[]int{1}, 10}, {[]int{0, 1, 1}, 0}, {[]int{0, 1, 1, 1}, 10}, {[]int{0, 2, 2, 2}, 0}, {[]int{1, 2, 2, 2}, 10}} {
		v, d := newVisible(), densityOf([]hypothesis{weighing(1, make([]float64, len(c.misses))...)})
		for i, misses := range c.misses {
			d.Tracks[i].Label.Reported, d.Components[i].Misses = true, misses
		}
		if v.Choose(nil, &rfs.Context{Time: 10}, d); v.cut != c.cut {
			t.Errorf("%+v: got %g", c, v.cut)
		}
	}
}

func TestOverlappedTracksNeedMoreQuality(t *testing.T) {
	// From 0.2 alone, it rises to 0.55 at an overlap of 0.2. A track that has lasted gets no first report below that.
	for touching, needed := range map[float64]float64{0.1: 0.375, 0.2: 0.55, 0.9: 0.55} {
		for _, reported := range []bool{true, false} {
			for margin, want := range map[float64]int{0.001: 1, -0.001: 0} {
				d := densityOf([]hypothesis{weighing(1, 1)})
				d.Components[0], d.Tracks[0].Label.Reported = rfs.Component{Quality: needed + margin, Touching: touching, Hits: 100}, reported
				if got := newVisible().Choose(nil, &rfs.Context{}, d); len(got) != want {
					t.Errorf("overlap %g, quality %g, reported %v: got %v", touching, needed+margin, reported, got)
				}
			}
		}
	}
}
