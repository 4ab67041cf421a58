package motion

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// A box of 40×100 has the size 100 on every axis.

func TestScaledNoiseGrowsWithSizeAndDoubt(t *testing.T) {
	s := NewScaled(false, 1.0/30)
	m := measured(s, 10, 20, 80, 100, 0.75) // Deviations of 0.012·(1 + 4·0.25), times 200 across and 100 down.
	expect(t, "value", m.Value[:], 50, 80, 20, 120)
	expect(t, "noise and clutter", append(m.Noise[:], m.InverseClutter), 4.8*4.8, 4.8*4.8, 2.4*2.4, 2.4*2.4, 0.001*200*200*100*100)
}

func TestScaledPredictionFollowsTheFrameRate(t *testing.T) {
	for _, dt := range []float64{1, 3} {
		s := NewScaled(false, dt/30)
		born := s.Begin(measured(s, 0, 0, 40, 100, 1))
		expect(t, "birth", []float64{born.Axes[centreX].Var.Value, born.Axes[centreX].Var.Rate, born.Axes[top].Var.Rate}, 1.44, 16*dt*dt, dt*dt)
		c := rfs.Component{Axes: [4]kalman.Axis{{Rate: 1}, {Value: 40, Rate: 1}, {}, {Value: 100}}}
		NewScaled(false, 1).Predict(&c, dt/30)
		expect(t, "x", entries(c.Axes[centreX]), 1, math.Pow(0.995, dt), 0.64*dt, 0, 0.0081*dt*dt*dt)
		expect(t, "width", entries(c.Axes[width]), 41, math.Pow(0.8, dt), 0.64*dt, 0, 0.0009*dt*dt*dt)
	}
}

func TestScaledLearnsItsNoise(t *testing.T) {
	const step = 1 / 50.25
	for name, e := range map[string]struct {
		learning, ahead      bool
		misses               int
		process, measurement float64
	}{
		// The innovation is one deviation, so its surprise is 6/6.
		"same sign":    {true, true, 0, 1 + step*(1/0.42-1), 1 + 2*step*(0.33-1)},
		"other sign":   {true, false, 0, 1 + step*(1/0.42-1), 1 + 2*step*(0.33+1)},
		"after a miss": {true, true, 1, 1, 1},
		"off":          {false, true, 0, 1, 1},
	} {
		s := NewScaled(e.learning, 1.0/30)
		c := rfs.Component{Axes: [4]kalman.Axis{{Value: 20, Var: kalman.Covariance{Value: 4 - 1.44}}, {Value: 40}, {}, {Value: 100}}, Misses: e.misses}
		c.Ahead[centreX] = e.ahead
		s.Learn(&c, measured(s, 2, 0, 40, 100, 1))
		c.Axes[centreX].Var.Value = 0
		s.Predict(&c, 1.0/30)
		x := c.Axes[centreX].Var
		expect(t, name, []float64{x.Value / 0.64, x.Rate / 0.0081, measured(s, 0, 0, 40, 100, 1).Noise[centreX] / 1.44}, e.process, math.Sqrt(e.process), e.measurement)
	}
}

func TestScaledWindowUpdateAndSmooth(t *testing.T) {
	s := NewScaled(false, 1.0/30)
	c := s.Begin(measured(s, 0, 0, 40, 100, 1)) // Each deviation is 1.2.
	left, right, peak := s.Window(&c)
	expect(t, "window", []float64{left, right, peak}, -4.2, 44.2, 1/(1.44*1.44))
	for _, top := range []float64{-101, 101} {
		if density, inGate := s.Likelihood(&c, measured(s, 0, top, 40, 100, 1)); density != 0 || inGate {
			t.Errorf("a box at %g, which is above or below, has the density %g", top, density)
		}
	}
	predicted := c
	s.Predict(&predicted, 1.0/30)
	next := predicted
	s.Update(&next, measured(s, 1.44+16+0.64+1.44, 0, 40, 100, 1)) // As far off as the innovation's variance is large.
	s.Smooth(&c, &predicted, &next, 1.0/30)
	expect(t, "updated and smoothed x", []float64{next.Axes[centreX].Value, c.Axes[centreX].Value}, 20+1.44+16+0.64, 20+1.44)
	if next.Ahead != [4]bool{centreX: true} {
		t.Errorf("ahead is %v", next.Ahead)
	}
}

func studentByAxis(c *rfs.Component, m *rfs.Measurement) float64 {
	var sum float64
	for axis, a := range c.Axes {
		sum += distuv.StudentsT{Mu: a.Value, Sigma: math.Sqrt(a.Var.Value + m.Noise[axis]), Nu: 5}.LogProb(m.Value[axis])
	}
	return math.Exp(sum)
}

func TestScaledLikelihoodIsStudentsUpToItsConstant(t *testing.T) {
	expectProportional(t, NewScaled(false, 1.0/30), studentByAxis, math.Pow(8/(3*math.Pi*math.Sqrt(5)), 4))
}

func BenchmarkStudent(b *testing.B) {
	benchmarkDensities(b, NewScaled(false, 1.0/30), studentByAxis)
}
