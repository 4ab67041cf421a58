package motion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// newScaled returns a model for a video so fast that its pace is 1, and of unknown size.
func newScaled(learning bool) *scaled {
	return NewScaled(learning, &rfs.Context{FrameRate: math.Inf(1)}).(*scaled)
}

func TestScaledNoiseGrowsWithSizeAndDoubt(t *testing.T) {
	s := newScaled(false)
	for axis := range s.noise.axes {
		s.noise.axes[axis].measurement = float64(2 + axis)
	}
	m := measured(s, 10, 20, 80, 100, 2.0/3) // Deviations of 0.015·(1 + 3/3) times each side, and 0.4 pixels.
	expect(t, "value", m.Value[:], 50, 70, 80, 100)
	expect(t, "noise", m.Noise[:], 2*5.76+0.16, 3*9+0.16, 4*5.76+0.16, 5*9+0.16)
	expect(t, "clutter", []float64{m.InverseClutter}, 0.025*8000*8000/0.5)
}

func TestBoxOnTheBorderIsClipped(t *testing.T) {
	s := newScaled(false)
	if m := measured(s, 0, 0, 100, 50, 1); m.Clipped != [2]int8{} {
		t.Errorf("in an image of unknown size: got %v", m.Clipped)
	}
	s.video.Image = geom.Box{Width: 600, Height: 400}
	// The tolerances are 1.5 + 4 and 1.5 + 2.
	for corner, want := range map[[2]float64][2]int8{
		{5.4, 3.6}: {-1, 0}, {5.6, -3.4}: {0, -1}, {494.6, 353.6}: {1, 0}, {494.4, 353.4}: {0, 1}, {-50, 200}: {},
	} {
		if m := measured(s, corner[0], corner[1], 100, 50, 1); m.Clipped != want {
			t.Errorf("at %v: got %v, want %v", corner, m.Clipped, want)
		}
	}
}

func TestScaledBegin(t *testing.T) {
	c := newScaled(false).Begin(&rfs.Measurement{
		Box: geom.Box{Width: 40, Height: 10}, Value: [4]float64{20, 5, 40, 10}, Noise: [4]float64{1, 2, 3, 4}, Score: 0.5, Clipped: [2]int8{-1, 1},
	})
	const speed = (2*1.5*1.5 + 0.15*0.15) * 400
	for axis, want := range [][]float64{{20, 0, 1, 0, speed}, {5, 0, 2, 0, speed}, {40, 0, 3, 0, 100}, {10, 0, 4, 0, 6.25}} {
		expect(t, fmt.Sprint("axis ", axis), entries(c.Axes[axis]), want...)
	}
	if c.Motion != (rfs.MotionMemory{Noise: 1, Jump: 0.5 * 0.5, Score: 0.5, Clipped: [2]int8{-1, 1}}) {
		t.Errorf("got %+v", c.Motion)
	}
}

func TestScaledPrediction(t *testing.T) {
	// At a pace of 0.6, 5 s count as 3. The squared speed is 2500/400 sizes, so the noise is 2·(1 + 0.64·6.25) = 10 times the usual.
	s := newScaled(false)
	s.video.FrameRate, s.noise.anchor[centreX] = 1/1.2, 0.5
	for axis := range s.noise.axes {
		s.noise.axes[axis].drift, s.noise.axes[axis].acceleration = 2, 5
	}
	c := rfs.Component{Axes: [4]kalman.Axis{{Rate: 30}, {Rate: 40}, {Value: 40, Rate: 4}, {Value: 10}}, Motion: rfs.MotionMemory{Noise: 2}}
	s.Predict(&c, 5)
	for axis, e := range []struct{ value, rate, square, drift, acceleration float64 }{
		{90 - 0.5*12, 30 * math.Exp(-0.3), 0.4*1600 + 0.6*400, 0.1, 0.07},
		{120, 40 * math.Exp(-0.3), 0.4*100 + 0.6*400, 0.1, 0.07},
		{52, 4 * math.Exp(-2.1), 1600, 0.09, 0.02},
		{10, 0, 100, 0.09, 0.02},
	} {
		walk, rateWalk := 10*2*e.square*e.drift*e.drift, 10*5*e.square*e.acceleration*e.acceleration
		expect(t, fmt.Sprint("axis ", axis), entries(c.Axes[axis]), e.value, e.rate, 3*walk+9*rateWalk, 4.5*rateWalk, 3*rateWalk)
	}
	expectRoughly(t, "time unseen and jump", []float64{float64(c.Motion.Unseen), float64(c.Motion.Jump)}, 3, 0.9*0.9+4*6.25)
	s.Predict(&c, 10)
	expectRoughly(t, "after a longer step", []float64{float64(c.Motion.Unseen)}, 9)
	expect(t, "the jump after a quarter second", []float64{jumpVariance(8, 0.25)}, 0.6*0.6+0.25*8)
}

func TestHiddenObjectThatStoodStillStays(t *testing.T) {
	// A squared speed of 25 against a quarter of the variances 100 + 200 keeps a quarter, at the first miss only.
	for _, e := range []struct {
		misses             int
		speed, kept, noise float64
	}{{0, 5, 1, 1}, {1, 5, 0.25, 0.5 * (0.15 + 0.85/4)}, {2, 5, 1, 0.5 * 0.15}, {1, 0, 0, 0.5 * 0.15}} {
		x, y := kalman.Axis{Rate: 0.6 * e.speed, Var: kalman.Covariance{Rate: 100}}, kalman.Axis{Rate: 0.8 * e.speed, Var: kalman.Covariance{Rate: 200}}
		c := rfs.Component{Axes: [4]kalman.Axis{x, y, {Value: 100}, {Value: 100}}, Misses: e.misses, Motion: rfs.MotionMemory{Noise: 1}}
		newScaled(false).Predict(&c, 1)
		way := e.kept * e.speed
		expectRoughly(t, fmt.Sprint(e), []float64{c.Axes[centreX].Value, c.Axes[centreY].Value, c.Axes[boxWidth].Var.Rate},
			0.6*way, 0.8*way, 4*e.noise*(1+0.64*way*way/1e4))
	}
}

func TestScaledSmootherFollowsTheAnchor(t *testing.T) {
	// The size turned out 4 greater, and so the anchor 2 + 4/2 farther. Each gains half of that, which leaves 2 − 2/2 to the centre.
	s := newScaled(false)
	s.noise.anchor = [2]float64{0.5, 0.5}
	var c, predicted, next rfs.Component
	for axis, change := range []float64{2, 2, 4, 4} {
		c.Axes[axis] = kalman.Axis{Value: 10, Var: kalman.Covariance{Value: 1, Rate: 1}}
		predicted.Axes[axis] = kalman.Axis{Value: 20, Var: kalman.Covariance{Value: 2, Rate: 4}}
		next.Axes[axis] = kalman.Axis{Value: 20 + change, Rate: 4}
	}
	s.Smooth(&c, &predicted, &next, 3)
	for d := range directions {
		expect(t, "centre", entries(c.Axes[d])[:2], 11, 6+math.Exp(-0.3))
		expect(t, "size", entries(c.Axes[directions+d])[:2], 12, 6+math.Exp(-2.1))
	}
}

func TestScaledTreatsXAndYAlike(t *testing.T) {
	// A box leaves a corner of the image, bounces, and is missed now and then.
	run := func(x, y int) (trace []float64) {
		random, s, image := rand.New(rand.NewPCG(1, 1)), newScaled(true), [2]float64{900, 500}
		s.video.Image = geom.Box{Width: image[x], Height: image[y]}
		var c rfs.Component
		for i := range 60 {
			corner := [2]float64{9*float64(min(i, 70-i)) + random.NormFloat64(), float64(i) + random.NormFloat64()}
			size := [2]float64{30 + random.NormFloat64(), 80 + 2*random.NormFloat64()}
			m := measured(s, corner[x], corner[y], size[x], size[y], 0.9)
			if i == 0 {
				c = s.Begin(m)
				continue
			}
			if s.Predict(&c, 0.04); i%10 > 7 {
				c.Misses++
				continue
			}
			density := densityOf(s)(&c, m)
			s.Learn(&c, m)
			s.Update(&c, m)
			c.Misses = 0
			trace = append(trace, math.Log(density), c.Axes[x].Value, c.Axes[y].Rate, c.Axes[directions+x].Value, c.Axes[directions+y].Var.Value)
		}
		return trace
	}
	expectRoughly(t, "swapped", run(1, 0), run(0, 1)...)
}
