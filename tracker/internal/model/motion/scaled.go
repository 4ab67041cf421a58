package motion

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Lengths are shares of the box's size, and times are seconds. Learning starts from these deviations.
const (
	// The place and the size each follow a random walk, and so do their rates.
	drift            = 0.1
	sizeDrift        = 0.09
	acceleration     = 0.07
	sizeAcceleration = 0.02
	// turning times the speed adds to the size that those are shares of, since fast objects change their speed more.
	turning = 0.8
	// Beyond maxTurningSpeed, in sizes a second, it adds no more: what flies that fast flies straight.
	maxTurningSpeed = 20.0
	// roundness is how far the centre's noise goes by the box's area, and not by its side in that direction.
	roundness = 0.6
	// The rates fade by these shares in a second.
	rateFading     = 0.1
	sizeRateFading = 0.7
	// birthGrowth is the deviation of a new track's rate of growth.
	birthGrowth = 0.25

	// scatter and sizeScatter are the errors of a sure detection. They grow by weakScatter times 1 − confidence.
	scatter     = 0.015
	sizeScatter = 0.015
	weakScatter = 3.0
	// pixelScatter is an error in pixels on top, which matters for tiny boxes.
	pixelScatter = 0.4

	// A speed counts as noise while its square is under stillness times its variance.
	stillness = 0.25
	// hiddenNoise multiplies the process noise of a hidden track, and stillNoise that of one that stood still.
	hiddenNoise = 0.5
	stillNoise  = 0.15

	// inverseClutter is the inverse intensity of unexplained detections of even odds at a crowding of 1, in the box's own units.
	inverseClutter = 0.025
	// maxDeviation is the deviation of the centre up to which a box is reported without a detection.
	maxDeviation = 0.2
	// sameState is the squared distance, in deviations, under which two states of a hidden object are indistinct.
	sameState = 0.5
)

// The axes of the scaled model: the centre in each direction, x and y, and then the size in each.
const (
	directions = 2
	boxWidth   = directions
	boxHeight  = directions + 1
)

// scaled is a nearly constant velocity model that treats x and y alike. Its noise is in proportion to the
// box and has heavy tails. A sequence teaches it that noise, and the speeds that new objects have.
//
// The state holds the centre, but the filter follows an anchor: the point of the box that moves least when its size
// changes, such as a walker's head. That keeps the errors of place and size independent, so that each axis is filtered alone.
type scaled struct {
	learning bool
	video    *rfs.Context
	noise    noiseScales
	speeds   speedField
	step     timeStep
}

// timeStep holds what follows from the length of a step.
type timeStep struct {
	seconds, dt            float64
	rateKept, sizeRateKept float64
}

// NewScaled returns the default model, for the video that the context describes.
func NewScaled(learning bool, video *rfs.Context) Model {
	return &scaled{learning: learning, video: video, noise: newNoiseScales()}
}

func (s *scaled) stepOf(seconds float64) *timeStep {
	if seconds != s.step.seconds {
		dt := seconds * s.video.Pace()
		s.step = timeStep{seconds, dt, math.Exp(-rateFading * dt), math.Exp(-sizeRateFading * dt)}
	}
	return &s.step
}

func sizesOf(c *rfs.Component) (width, height float64) {
	return numeric.Clamp(c.Axes[boxWidth].Value, rfs.MinSize, rfs.MaxCoordinate), numeric.Clamp(c.Axes[boxHeight].Value, rfs.MinSize, rfs.MaxCoordinate)
}

func squaredSpeed(c *rfs.Component) float64 {
	return numeric.Square(c.Axes[centreX].Rate) + numeric.Square(c.Axes[centreY].Rate)
}

func (s *scaled) Measure(m *rfs.Measurement) {
	b := m.Box
	m.Value = [4]float64{b.Left + b.Width/2, b.Top + b.Height/2, b.Width, b.Height}
	doubt := numeric.Square(1 + weakScatter*(1-m.Confidence))
	for d := range directions {
		size := numeric.Square(m.Value[directions+d]) * doubt
		m.Noise[d] = scatter*scatter*size*s.noise.axes[d].measurement + pixelScatter*pixelScatter
		m.Noise[directions+d] = sizeScatter*sizeScatter*size*s.noise.axes[directions+d].measurement + pixelScatter*pixelScatter
	}
	m.Clipped = [directions]int8{clippedSide(b.Left, b.Width, s.video.Image.Width), clippedSide(b.Top, b.Height, s.video.Image.Height)}
	m.InverseClutter = inverseClutter * numeric.Square(b.Width*b.Height) / m.Crowding
}

// clippedSide returns −1 or 1 if the low or the high end of a box lies on the image's border, and else 0.
func clippedSide(low, size, limit float64) int8 {
	tolerance := 1.5 + 0.04*size // About twice a detector's error.
	switch {
	case limit == 0:
		return 0
	case math.Abs(low) < tolerance:
		return -1
	case math.Abs(low+size-limit) < tolerance:
		return 1
	}
	return 0
}

func (s *scaled) Begin(m *rfs.Measurement) (c rfs.Component) {
	speed, variance := s.speeds.near(m.Box)
	for d := range directions {
		size := directions + d
		c.Axes[d] = kalman.Axis{Value: m.Value[d], Rate: speed[d], Var: kalman.Covariance{Value: m.Noise[d], Rate: variance[d]}}
		c.Axes[size] = kalman.Axis{Value: m.Value[size], Var: kalman.Covariance{Value: m.Noise[size], Rate: numeric.Square(birthGrowth * m.Value[size])}}
	}
	// A delayed birth meets its first detection without a prediction, and so needs a jump of its own.
	c.Motion = rfs.MotionMemory{Noise: 1, Jump: float32(jumpVariance(0, 0)), Score: float32(m.Score), Clipped: m.Clipped}
	return c
}

func (s *scaled) Predict(c *rfs.Component, seconds float64) {
	var sizes [directions]float64
	sizes[0], sizes[1] = sizesOf(c)
	step, memory := s.stepOf(seconds), &c.Motion
	dt, area := step.dt, sizes[0]*sizes[1]
	if c.Misses == 1 {
		stopIfStill(c)
	}
	const fastest = 1e8 // This keeps the variances of a box that has shrunk to nothing finite.
	speed := min(squaredSpeed(c)/area, fastest)
	own := float64(memory.Noise) * (1 + turning*turning*min(speed, maxTurningSpeed*maxTurningSpeed))
	if c.Misses > 0 {
		own *= hiddenNoise * (stillNoise + (1-stillNoise)*float64(memory.Moving))
	}
	for d := range directions {
		centre, size := &c.Axes[d], &c.Axes[directions+d]
		squared := sizes[d] * sizes[d]
		centre.Value -= s.noise.anchor[d] * size.Rate * dt
		n, scale := &s.noise.axes[d], own*(squared+roundness*(area-squared))
		centre.Predict(dt, step.rateKept, processNoise(drift*drift*n.drift*scale, acceleration*acceleration*n.acceleration*scale, dt))
		n, scale = &s.noise.axes[directions+d], own*squared
		size.Predict(dt, step.sizeRateKept, processNoise(sizeDrift*sizeDrift*n.drift*scale, sizeAcceleration*sizeAcceleration*n.acceleration*scale, dt))
	}
	memory.Unseen += float32(dt)
	memory.Jump = float32(jumpVariance(speed, float64(memory.Unseen)))
}

// processNoise is that of a random walk of the value and another of the rate, over the time dt.
func processNoise(drift, acceleration, dt float64) kalman.Covariance {
	return kalman.Covariance{Value: (drift + acceleration*(dt*dt*(1.0/3))) * dt, Cross: acceleration * dt * dt / 2, Rate: acceleration * dt}
}

// stopIfStill shrinks a speed that may be mere noise, so that a hidden object that stood still stays where it was.
func stopIfStill(c *rfs.Component) {
	if speed := squaredSpeed(c); speed > 0 {
		kept := speed / (speed + stillness*(c.Axes[centreX].Var.Rate+c.Axes[centreY].Var.Rate))
		c.Motion.Moving = float32(kept)
		c.Axes[centreX].Rate *= kept
		c.Axes[centreY].Rate *= kept
	}
}

func (s *scaled) Smooth(c, predicted, next *rfs.Component, seconds float64) {
	step := s.stepOf(seconds)
	for d := range directions {
		// The smoother, like the filter, follows the anchor.
		size, anchor, later := directions+d, s.noise.anchor[d], next.Axes[d]
		later.Value += anchor * (next.Axes[size].Value - predicted.Axes[size].Value)
		before := c.Axes[size].Value
		c.Axes[size].Smooth(step.dt, step.sizeRateKept, &predicted.Axes[size], &next.Axes[size])
		c.Axes[d].Smooth(step.dt, step.rateKept, &predicted.Axes[d], &later)
		c.Axes[d].Value -= anchor * (c.Axes[size].Value - before)
	}
}

func (*scaled) Move(c *rfs.Component, camera *rfs.Affine) {
	x, y, zoom := &c.Axes[centreX].Value, &c.Axes[centreY].Value, camera.Zoom()
	width, height := sizesOf(c)
	*x, *y = camera.Apply(*x, *y)
	c.Axes[boxWidth].Value, c.Axes[boxHeight].Value = width*zoom, height*zoom
}

func (*scaled) Box(c *rfs.Component) geom.Box {
	width, height := sizesOf(c)
	return geom.Box{Left: c.Axes[centreX].Value - width/2, Top: c.Axes[centreY].Value - height/2, Width: width, Height: height}
}

func (*scaled) Indistinct(a, b *rfs.Component) bool {
	var distance float64
	for axis := range a.Axes {
		distance += numeric.Square(a.Axes[axis].Value-b.Axes[axis].Value) / (a.Axes[axis].Var.Value + b.Axes[axis].Var.Value)
	}
	return distance < sameState
}

func (*scaled) Shrinking(c *rfs.Component) bool { return c.Axes[boxHeight].Rate < 0 }

func (*scaled) Placed(c *rfs.Component) bool {
	width, height := sizesOf(c)
	return c.Axes[centreX].Var.Value/numeric.Square(width)+c.Axes[centreY].Var.Value/numeric.Square(height) < maxDeviation*maxDeviation
}

func (*scaled) Agreement(a, b *rfs.Component) float64 {
	return rateAgreement(&a.Axes[centreX], &b.Axes[centreX]) * rateAgreement(&a.Axes[centreY], &b.Axes[centreY])
}
