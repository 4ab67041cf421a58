package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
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
	// clutterRarity is the inverse intensity of false detections of even odds, in units of the box's size.
	clutterRarity = 0.001

	// firstStep and lastStep are the rates of learning at the start and in the long run.
	firstStep, lastStep = 0.02, 0.002
	// wantedSurprise is less than the 1 of maximum likelihood: too much noise costs less than too little.
	wantedSurprise = 0.42
	// wantedAgreement is above the 0 of white innovations, since a detector repeats its errors.
	wantedAgreement = 0.33
	// The learnt factors stay within these bounds.
	minAgility, maxAgility, maxJitter = 0.5, 30.0, 10.0
)

const (
	// heightsPerWidth makes a standing person's horizontal and vertical sizes alike.
	heightsPerWidth = 2.5
	// degrees of freedom of the residuals' Student distribution.
	degrees = 5
)

// scaledMotion is a nearly constant velocity model whose noise is in proportion to the box and
// to the frame time, has heavy tails, and is learnt from the innovations.
type scaledMotion struct {
	learning bool
	axes     [4]axisNoise
	matches  float64
}

// axisNoise holds variances for a box of size 1.
type axisNoise struct {
	drift, acceleration, birthSpeed float64
	rateKept                        float64
	// agility multiplies the process noise, and jitter the measurement noise.
	agility, jitter float64
}

func newScaledMotion(c *config, video Video) *scaledMotion {
	dt := defaultFrameRate / video.FrameRate
	noise := func(acceleration, birthSpeed, kept float64) axisNoise {
		return axisNoise{
			drift: square(drift) * dt, acceleration: square(acceleration*dt) * dt, birthSpeed: square(birthSpeed * dt),
			rateKept: math.Pow(kept, dt), agility: 1, jitter: 1,
		}
	}
	return &scaledMotion{learning: c.motion.learn, axes: [4]axisNoise{
		centreX: noise(accelerationX, birthSpeedX, rateKept),
		width:   noise(acceleration, birthSpeed, widthRateKept),
		top:     noise(acceleration, birthSpeed, rateKept),
		bottom:  noise(acceleration, birthSpeed, rateKept),
	}}
}

// squaredSizes returns what each axis's variances are in proportion to.
func squaredSizes(w, h float64) [4]float64 {
	across, down := square(heightsPerWidth*w), square(h)
	return [4]float64{across, across, down, down}
}

func sizeOf(c *component) (w, h float64) {
	return clamp(c.axes[width].Value, minSize, maxCoordinate), clamp(c.axes[bottom].Value-c.axes[top].Value, minSize, maxCoordinate)
}

func (s *scaledMotion) measure(m *measurement) {
	b := m.box
	m.value = [4]float64{b.Left + b.Width/2, b.Width, b.Top, b.Top + b.Height}
	sizes, variance := squaredSizes(b.Width, b.Height), square(scatter*(1+weakScatter*(1-m.confidence)))
	for axis := range m.noise {
		m.noise[axis] = variance * s.axes[axis].jitter * sizes[axis]
	}
	m.rarity = clutterRarity * sizes[centreX] * sizes[top]
}

func (s *scaledMotion) begin(m *measurement) (c component) {
	for axis, size := range squaredSizes(m.box.Width, m.box.Height) {
		c.axes[axis] = kalman.Axis{Value: m.value[axis], Var: kalman.Covariance{Value: m.noise[axis], Rate: s.axes[axis].birthSpeed * size}}
	}
	return c
}

func (s *scaledMotion) predict(c *component) {
	for axis, size := range squaredSizes(sizeOf(c)) {
		n := &s.axes[axis]
		c.axes[axis].Predict(n.rateKept, kalman.Covariance{Value: n.drift * n.agility * size, Rate: n.acceleration * math.Sqrt(n.agility) * size})
	}
}

func (s *scaledMotion) rateKept(axis int) float64 { return s.axes[axis].rateKept }

func (*scaledMotion) move(c *component, camera *Affine) {
	upper, lower, scale := &c.axes[top].Value, &c.axes[bottom].Value, zoom(camera)
	x, y := transform(camera, c.axes[centreX].Value, (*upper+*lower)/2)
	w, h := sizeOf(c)
	c.axes[centreX].Value, c.axes[width].Value, *upper, *lower = x, w*scale, y-h*scale/2, y+h*scale/2
}

func (*scaledMotion) window(c *component) (left, right, peak float64) {
	const deviations = 3.5
	x := &c.axes[centreX]
	reach := max(c.axes[width].Value, 0)/2 + deviations*math.Sqrt(x.Var.Value)
	return x.Value - reach, x.Value + reach, 1 / math.Sqrt(x.Var.Value*c.axes[width].Var.Value*c.axes[top].Var.Value*c.axes[bottom].Var.Value)
}

// likelihood is a product of Student densities, up to a constant that clutterRarity absorbs.
func (*scaledMotion) likelihood(c *component, m *measurement) (density float64, inGate bool) {
	if m.value[top] > c.axes[bottom].Value || m.value[bottom] < c.axes[top].Value {
		return 0, false
	}
	misfit, determinant := 1.0, 1.0
	for axis := range c.axes {
		variance := c.axes[axis].Var.Value + m.noise[axis]
		misfit *= variance + square(m.value[axis]-c.axes[axis].Value)/degrees
		determinant *= variance
	}
	fit := determinant / misfit
	return fit * fit * fit / math.Sqrt(determinant), true // The power is (degrees + 1) / 2.
}

func (*scaledMotion) update(c *component, m *measurement) {
	for axis := range c.axes {
		c.ahead[axis] = m.value[axis] > c.axes[axis].Value
		c.axes[axis].Update(m.value[axis], m.noise[axis])
	}
}

// learn tells motion from detector noise. Large innovations raise the process noise. Innovations
// that alternate in sign show that the filter follows noise, and raise the measurement noise.
func (s *scaledMotion) learn(c *component, m *measurement) {
	if !s.learning || c.misses > 0 {
		return
	}
	s.matches++
	step := max(lastStep, 1/(1/firstStep+s.matches/4))
	for axis := range c.axes {
		n, innovation := &s.axes[axis], m.value[axis]-c.axes[axis].Value
		squared := square(innovation) / (c.axes[axis].Var.Value + m.noise[axis])
		surprise := (degrees + 1) * squared / (degrees + squared)
		n.agility = clamp(n.agility*(1+step*(surprise/wantedSurprise-1)), minAgility, maxAgility)
		agreement := -1.0
		if c.ahead[axis] == (innovation > 0) {
			agreement = 1
		}
		n.jitter = clamp(n.jitter*(1+2*step*(wantedAgreement-agreement)), 1/maxJitter, maxJitter)
	}
}

func (*scaledMotion) box(c *component) Box {
	w, h := sizeOf(c)
	return Box{Left: c.axes[centreX].Value - w/2, Top: (c.axes[top].Value + c.axes[bottom].Value - h) / 2, Width: w, Height: h}
}

func (*scaledMotion) shrinking(c *component) bool { return c.axes[bottom].Rate < c.axes[top].Rate }
