package camera

import (
	"slices"
	"testing"
)

func TestStillCameraIsOnlyCheckedBetweenEstimates(t *testing.T) {
	still := make([][2]float64, 3)
	for name, c := range map[string]struct {
		before    int
		last, now [][2]float64
		seconds   float64
		estimates bool
	}{
		"still":               {10, still, still, 0.21, false},
		"not yet known to be": {8, still, still, 0.21, true},
		"due":                 {10, still, still, 0.23, true},
		"shaken":              {10, slices.Repeat([][2]float64{{40, 0}}, 3), still, 0.01, true},
		"after a jolt":        {10, slices.Repeat([][2]float64{{0, 400}}, 3), still, 0.01, true},
		"two in place":        {10, still, [][2]float64{{14, -14}, {-14, 14}, {50, 50}}, 0.01, false},
		"two to the side":     {10, still, [][2]float64{{16, 0}, {-16, 0}, {}}, 0.01, true},
		"two up and down":     {10, still, [][2]float64{{0, 16}, {0, -16}, {}}, 0.01, true},
	} {
		cam := newEstimator()
		for range c.before {
			cam.Motion(shifted(still...))
		}
		last, now := shifted(c.last...), shifted(c.now...)
		last.Now.Time, now.Now.Time = 1, 1+c.seconds
		cam.Motion(last)
		if cam.Motion(now); (cam.estimated == now.Now.Time) != c.estimates {
			t.Errorf("%s: the last estimate was at %g", name, cam.estimated)
		}
	}
}
