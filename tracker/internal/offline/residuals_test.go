package offline

import (
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
)

func TestResidualsBeyondTheDetectorsErrorAreRestored(t *testing.T) {
	smoothed := geom.Box{Left: 10, Top: 20, Width: 100, Height: 200}
	var r residuals
	// A box before, without weight, tells how much the size has changed.
	small := geom.Box{Width: 10, Height: 10}
	for name, c := range map[string]struct{ before, detected, want geom.Box }{
		"within the usual error": {small, geom.Box{Left: 14, Top: 20, Width: 100, Height: 208}, smoothed},
		"a poor detector":        {small, geom.Box{Left: 15, Top: 30, Width: 110, Height: 250}, smoothed},
		"boxes of a fixed size":  {smoothed, geom.Box{Left: 40, Top: 70, Width: 100, Height: 200}, smoothed},
		// A residual of twice the usual error keeps 1 − (1/2)², and one of four times 1 − (1/4)².
		"a lower top edge": {small, geom.Box{Left: 10, Top: 60, Width: 100, Height: 160}, geom.Box{Left: 10, Top: 20 + 0.75*20 + 0.9375*20, Width: 100, Height: 200 - 0.9375*40}},
		// The least residual is 0.1 of a side, so the detector's error is at most 0.3, and that is half of the width's.
		"a wider box of a poor detector": {small, geom.Box{Left: -10, Top: 30, Width: 160, Height: 220}, geom.Box{Left: 10 - 0.75*30, Top: 20, Width: 145, Height: 200}},
	} {
		got := smoothed
		r.add(new(smoothed), c.before, 0)
		r.add(&got, c.detected, 0.5)
		r.restore(&own(true).rows)
		expect(t, name, []float64{got.Left, got.Top, got.Width, got.Height}, c.want.Left, c.want.Top, c.want.Width, c.want.Height)
	}
}

func TestRowsFollowAWidthThatBeats(t *testing.T) {
	var path []sighting
	for frame := 1; frame <= 40; frame++ {
		s := seen(frame, 0)
		s.Box.Width += 80 * float64(frame%2)
		path = append(path, s)
	}
	r, paths := film{frameRate: 10, relinking: true, paths: [][]sighting{path}}.readBack()
	for i, row := range rowsOf(r, paths) {
		if want := path[i].Box.Width; math.Abs(row.Box.Width-want) > 2 {
			t.Errorf("frame %d has the width %.1f, want %g", row.Frame, row.Box.Width, want)
		}
	}
}
