package motion

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// The axes of the scaled model after centreX. Head and feet move, and are cut off, independently.
const (
	width = iota + 1
	top
	bottom
)

// Deviations are shares of the box's size, for one frame at 30 frames per second.
const (
	// drift is the random walk of each coordinate.
	drift = 0.008
	// Walkers change their pace sideways more than in any other coordinate.
	accelerationX, acceleration = 0.0009, 0.0003
	birthSpeedX, birthSpeed     = 0.04, 0.01
	// scatter is the error of a sure detection; it grows by weakScatter times the doubt.
	scatter, weakScatter = 0.012, 4.0
	// rateKept and widthRateKept are the shares of a rate that last a frame. The width swings with the stride.
	rateKept, widthRateKept = 0.995, 0.8
	// inverseClutter is the inverse intensity of false detections of even odds, in units of the box's size.
	inverseClutter = 0.001

	// firstStep and lastStep are the rates of learning at the start and in the long run.
	firstStep, lastStep = 0.02, 0.002
	// wantedSurprise is less than the 1 of maximum likelihood: too much noise costs less than too little.
	wantedSurprise = 0.42
	// wantedAgreement is above the 0 of white innovations, since a detector repeats its errors.
	wantedAgreement = 0.33
	// The learnt factors stay within these bounds.
	minProcessScale, maxProcessScale, maxMeasurementScale = 0.5, 30.0, 10.0
)

const (
	// heightsPerWidth makes a standing person's horizontal and vertical sizes alike.
	heightsPerWidth = 2.5
	// degrees of freedom of the residuals' Student distribution.
	degrees = 5
)

// scaled is a nearly constant velocity model whose noise is in proportion to the box and
// to the frame time, has heavy tails, and is learnt from the innovations.
type scaled struct {
	learning bool
	axes     [4]axisNoise
	matches  float64
	// seconds is the time step that the axes' variances are for.
	seconds float64
}

// axisNoise holds variances for a box of size 1.
type axisNoise struct {
	drift, acceleration, birthSpeed float64
	rateKept                        float64
	// processScale multiplies the process noise, and measurementScale the measurement noise.
	processScale, measurementScale float64
}

// NewScaled returns the default model, for frames that are this many seconds apart.
func NewScaled(learning bool, seconds float64) Model {
	s := &scaled{learning: learning}
	for axis := range s.axes {
		s.axes[axis].processScale, s.axes[axis].measurementScale = 1, 1
	}
	s.setStep(seconds)
	return s
}

func (s *scaled) setStep(seconds float64) {
	s.seconds = seconds
	dt := 30 * seconds
	set := func(axis int, acceleration, birthSpeed, kept float64) {
		n := &s.axes[axis]
		n.drift, n.acceleration = numeric.Square(drift)*dt, numeric.Square(acceleration*dt)*dt
		n.birthSpeed, n.rateKept = numeric.Square(birthSpeed*dt), math.Pow(kept, dt)
	}
	set(centreX, accelerationX, birthSpeedX, rateKept)
	set(width, acceleration, birthSpeed, widthRateKept)
	set(top, acceleration, birthSpeed, rateKept)
	set(bottom, acceleration, birthSpeed, rateKept)
}

// squaredSizes returns what each axis's variances are in proportion to.
func squaredSizes(w, h float64) [4]float64 {
	across, down := numeric.Square(heightsPerWidth*w), numeric.Square(h)
	return [4]float64{across, across, down, down}
}

func sizeOf(c *rfs.Component) (w, h float64) {
	return numeric.Clamp(c.Axes[width].Value, rfs.MinSize, rfs.MaxCoordinate), numeric.Clamp(c.Axes[bottom].Value-c.Axes[top].Value, rfs.MinSize, rfs.MaxCoordinate)
}

func (s *scaled) Measure(m *rfs.Measurement) {
	b := m.Box
	m.Value = [4]float64{b.Left + b.Width/2, b.Width, b.Top, b.Top + b.Height}
	sizes, variance := squaredSizes(b.Width, b.Height), numeric.Square(scatter*(1+weakScatter*(1-m.Confidence)))
	for axis := range m.Noise {
		m.Noise[axis] = variance * s.axes[axis].measurementScale * sizes[axis]
	}
	m.InverseClutter = inverseClutter * sizes[centreX] * sizes[top]
}

func (s *scaled) Begin(m *rfs.Measurement) (c rfs.Component) {
	for axis, size := range squaredSizes(m.Box.Width, m.Box.Height) {
		c.Axes[axis] = kalman.Axis{Value: m.Value[axis], Var: kalman.Covariance{Value: m.Noise[axis], Rate: s.axes[axis].birthSpeed * size}}
	}
	return c
}

func (s *scaled) Predict(c *rfs.Component, seconds float64) {
	if seconds != s.seconds {
		s.setStep(seconds)
	}
	for axis, size := range squaredSizes(sizeOf(c)) {
		n := &s.axes[axis]
		c.Axes[axis].Predict(n.rateKept, kalman.Covariance{Value: n.drift * n.processScale * size, Rate: n.acceleration * math.Sqrt(n.processScale) * size})
	}
}

func (s *scaled) Smooth(c, predicted, next *rfs.Component, _ float64) {
	for axis := range c.Axes {
		c.Axes[axis].Smooth(s.axes[axis].rateKept, &predicted.Axes[axis], &next.Axes[axis])
	}
}

func (*scaled) Move(c *rfs.Component, camera *rfs.Affine) {
	upper, lower, scale := &c.Axes[top].Value, &c.Axes[bottom].Value, camera.Zoom()
	x, y := camera.Apply(c.Axes[centreX].Value, (*upper+*lower)/2)
	w, h := sizeOf(c)
	c.Axes[centreX].Value, c.Axes[width].Value, *upper, *lower = x, w*scale, y-h*scale/2, y+h*scale/2
}

func (*scaled) Window(c *rfs.Component) (left, right, peak float64) {
	const deviations = 3.5
	x := &c.Axes[centreX]
	reach := max(c.Axes[width].Value, 0)/2 + deviations*math.Sqrt(x.Var.Value)
	return x.Value - reach, x.Value + reach, 1 / math.Sqrt(x.Var.Value*c.Axes[width].Var.Value*c.Axes[top].Var.Value*c.Axes[bottom].Var.Value)
}

// Likelihood is a product of Student densities, up to a constant that inverseClutter absorbs.
func (*scaled) Likelihood(c *rfs.Component, m *rfs.Measurement) (density float64, inGate bool) {
	if m.Value[top] > c.Axes[bottom].Value || m.Value[bottom] < c.Axes[top].Value {
		return 0, false
	}
	misfit, determinant := 1.0, 1.0
	for axis := range c.Axes {
		variance := c.Axes[axis].Var.Value + m.Noise[axis]
		misfit *= variance + numeric.Square(m.Value[axis]-c.Axes[axis].Value)/degrees
		determinant *= variance
	}
	fit := determinant / misfit
	return fit * fit * fit / math.Sqrt(determinant), true // The power is (degrees + 1) / 2.
}

func (*scaled) Update(c *rfs.Component, m *rfs.Measurement) {
	for axis := range c.Axes {
		c.Ahead[axis] = m.Value[axis] > c.Axes[axis].Value
		c.Axes[axis].Update(m.Value[axis], m.Noise[axis])
	}
}

// Learn tells motion from detector noise. Large innovations raise the process noise. Innovations
// that alternate in sign show that the filter follows noise, and raise the measurement noise.
func (s *scaled) Learn(c *rfs.Component, m *rfs.Measurement) {
	if !s.learning || c.Misses > 0 {
		return
	}
	s.matches++
	step := max(lastStep, 1/(1/firstStep+s.matches/4))
	for axis := range c.Axes {
		n, innovation := &s.axes[axis], m.Value[axis]-c.Axes[axis].Value
		squared := numeric.Square(innovation) / (c.Axes[axis].Var.Value + m.Noise[axis])
		surprise := (degrees + 1) * squared / (degrees + squared)
		n.processScale = numeric.Clamp(n.processScale*(1+step*(surprise/wantedSurprise-1)), minProcessScale, maxProcessScale)
		agreement := -1.0
		if c.Ahead[axis] == (innovation > 0) {
			agreement = 1
		}
		n.measurementScale = numeric.Clamp(n.measurementScale*(1+2*step*(wantedAgreement-agreement)), 1/maxMeasurementScale, maxMeasurementScale)
	}
}

func (*scaled) Box(c *rfs.Component) geom.Box {
	w, h := sizeOf(c)
	return geom.Box{Left: c.Axes[centreX].Value - w/2, Top: (c.Axes[top].Value + c.Axes[bottom].Value - h) / 2, Width: w, Height: h}
}

func (*scaled) Shrinking(c *rfs.Component) bool { return c.Axes[bottom].Rate < c.Axes[top].Rate }
