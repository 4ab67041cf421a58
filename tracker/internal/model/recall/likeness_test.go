package recall

import (
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/model/appearance"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestMeritByLikeness(t *testing.T) {
	// Matches have the cosine 1 and strangers 0, so likeness is the cosine, and the same looks earn 15·0.25.
	taught, spot := &appearance.Calibrated{}, geom.Box{Width: 100, Height: 100}
	taught.LearnMatch(facing(t, 0), &rfs.Measurement{Embedding: facing(t, 0), Quality: 1})
	for name, c := range map[string]struct {
		model               *appearance.Calibrated
		box, image          geom.Box
		degrees, rate, want float64
	}{
		"same looks":  {taught, spot, geom.Box{}, 0, 10, 3.75},
		"other looks": {taught, spot, geom.Box{}, 60, 10, -3.75},
		"untaught":    {&appearance.Calibrated{}, spot, geom.Box{}, 0, 10, 0},
		"at the edge": {taught, spot, geom.Box{Width: 50, Height: 500}, 0, 10, 3.75 - 2},
		// Ten frames count as 1 + 1 s, in which the way has a deviation of 100, or as 1 + 3 s.
		"moved":        {taught, geom.Box{Left: 60, Top: 80, Width: 100, Height: 100}, geom.Box{}, 0, 10, 3.75 - 0.5},
		"slower video": {taught, geom.Box{Left: 60, Top: 80, Width: 100, Height: 100}, geom.Box{}, 0, 10.0 / 3, 3.75 - 0.125},
		"grown":        {taught, geom.Box{Top: -25, Width: 100, Height: 150}, geom.Box{}, 0, 10, 3.75 - 1}, // (50/125/0.2)² / 2 / 2
	} {
		l := ended(1, 14, facing(t, 0))
		l.Last.Misses = 4
		got := ByLikeness{c.model, pixels}.Merit(&rfs.Context{Frame: 20, FrameRate: c.rate, Image: c.image}, l, &rfs.Measurement{Box: c.box, Embedding: facing(t, c.degrees)})
		if !scalar.EqualWithinAbs(got, c.want, 1e-5) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}
