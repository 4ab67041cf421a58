package estimate

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestVisible(t *testing.T) {
	v := Visible{Motion: motion.NewPixels(motion.PixelSettings{}, 1, 1), Existence: 0.4}
	for name, c := range map[string]struct {
		existence, quality, x, deviation float64
		misses                           int
		reported, want                   bool
	}{
		"new":           {0.9, 0.6, 0, 99, 0, false, true},
		"new and poor":  {0.9, 0.59, 0, 99, 0, false, false},
		"known":         {0.9, 0.4, 0, 99, 0, true, true},
		"known, poor":   {0.9, 0.39, 0, 99, 0, true, false},
		"unlikely":      {0.8, 1, 0, 99, 0, true, false},
		"missed":        {0.9, 1, 200, 12.9, 1, true, true},
		"hard to place": {0.9, 1, 200, 13.1, 1, true, false},
		"leaving":       {0.9, 1, 0, 1, 1, true, false},
	} {
		d := densityOf([]hypothesis{weighing(0.5, c.existence), weighing(0.5, 1)})
		x := kalman.Axis{Value: c.x, Var: kalman.Covariance{Value: c.deviation * c.deviation}}
		d.Components[0] = rfs.Component{Axes: [4]kalman.Axis{x, {Value: 200}, {Value: 200}, {Value: 0.5}}, Quality: c.quality, Misses: c.misses}
		d.Tracks[0].Label.Reported, d.Components[1].Quality = c.reported, 1
		if got := v.Choose(nil, &rfs.Context{Image: geom.Box{Width: 500, Height: 500}}, d); slices.Equal(got, []int32{0}) != c.want || len(got) > 1 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
