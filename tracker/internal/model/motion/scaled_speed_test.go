package motion

import (
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestBirthStartsLikeItsNeighbours(t *testing.T) {
	// The one sample moves at 3 sizes a second along x, with a variance of 1. The prior adds 2.5 samples of 1.5².
	const anywhereX, anywhereY = (10 + 5.625) / 3.5, 5.625 / 3.5
	s := newScaled(false)
	s.speeds.add(geom.Box{Width: 200, Height: 50}, &rfs.Component{Axes: [4]kalman.Axis{{Rate: 300, Var: kalman.Covariance{Rate: 1e4}}}})
	for name, e := range map[string]struct{ x, y, size, weight float64 }{
		"on the spot":         {100, 25, 100, 1},
		"1.5 sizes away":      {190, 145, 100, 1.0 / 4},
		"four times as large": {100, 25, 400, 1.0 / 25}, // 4·300² / (1.5²·400·100) = 4
	} {
		c := s.Begin(measured(s, e.x-e.size/2, e.y-e.size/2, e.size, e.size, 1))
		x, y, own, area := c.Axes[centreX], c.Axes[centreY], e.weight/(e.weight+0.5), e.size*e.size
		expect(t, name, []float64{x.Rate / e.size, y.Rate, x.Var.Rate / area, y.Var.Rate / area},
			3*own, 0, 2*(10*own+anywhereX*(1-own)-9*own*own)+0.0225, 2*anywhereY*(1-own)+0.0225)
	}
}

func TestSpeedFieldKeepsTheLatest64(t *testing.T) {
	var f speedField
	box := geom.Box{Width: 1, Height: 1}
	for i := range 100 {
		f.add(box, &rfs.Component{Axes: [4]kalman.Axis{centreY: {Rate: float64(i)}}})
	}
	mean, _ := f.near(box)
	expect(t, "mean", mean[:], 0, 32*(36+99)/64.5)
}
