package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
)

// The axes of the paper's state.
const (
	centreX = iota
	centreY
	height
	aspect
)

// pixelMotion is the paper's model: constant velocity with Gaussian noise in pixels, one step per frame.
type pixelMotion struct {
	config  *config
	process [4]kalman.Covariance
	noise   [4]float64
	// farthest is the squared Mahalanobis distance beyond which no appearance can lift a pair over the pruning threshold.
	farthest float64
}

func newPixelMotion(c *config) *pixelMotion {
	model := &c.motion
	p := &pixelMotion{config: c, noise: [4]float64{model.measure, model.measure, model.measure, model.measureAspect}}
	for axis, variance := range [4]float64{model.process, model.process, model.process, model.processAspect} {
		p.process[axis] = kalman.Covariance{Value: variance / 4, Cross: variance / 2, Rate: variance}
	}
	peak := gaussianPeak(p.noise[0]*p.noise[1]*p.noise[2]*p.noise[3]) * math.Pow(2, c.appearance.power) / model.clutter
	p.farthest = max(model.gate, 2*math.Log(peak/c.prune))
	return p
}

// gaussianPeak returns the greatest density of a four-dimensional Gaussian.
func gaussianPeak(determinant float64) float64 {
	return 1 / (4 * math.Pi * math.Pi * math.Sqrt(determinant))
}

func (p *pixelMotion) measure(m *measurement) {
	b := m.box
	m.value = [4]float64{b.Left + b.Width/2, b.Top + b.Height/2, b.Height, b.Width / b.Height}
	m.noise, m.rarity = p.noise, 1/p.config.motion.clutter
}

func (p *pixelMotion) begin(m *measurement) (c component) {
	variance := p.config.motion.birth
	if variance == 0 {
		variance = (m.box.Width + m.box.Height) / 2
	}
	for axis, v := range [4]float64{variance, variance, variance, p.config.motion.birthAspect} {
		c.axes[axis] = kalman.Axis{Value: m.value[axis], Var: kalman.Covariance{Value: v, Rate: v}}
	}
	return c
}

func (p *pixelMotion) predict(c *component) {
	for axis := range c.axes {
		c.axes[axis].Predict(1, p.process[axis])
	}
}

func (*pixelMotion) rateKept(int) float64 { return 1 }

func (*pixelMotion) move(c *component, camera *Affine) {
	x, y := &c.axes[centreX].Value, &c.axes[centreY].Value
	*x, *y = transform(camera, *x, *y)
	c.axes[height].Value = min(c.axes[height].Value*zoom(camera), maxCoordinate)
}

func (p *pixelMotion) window(c *component) (left, right, peak float64) {
	x := &c.axes[centreX]
	reach := math.Sqrt(p.farthest * (x.Var.Value + p.noise[centreX]))
	determinant := 1.0
	for axis := range c.axes {
		determinant *= c.axes[axis].Var.Value + p.noise[axis]
	}
	return x.Value - reach, x.Value + reach, gaussianPeak(determinant)
}

func (p *pixelMotion) likelihood(c *component, m *measurement) (density float64, inGate bool) {
	distance, determinant := 0.0, 1.0
	for axis := range c.axes {
		variance := c.axes[axis].Var.Value + m.noise[axis]
		distance += square(m.value[axis]-c.axes[axis].Value) / variance
		determinant *= variance
	}
	if distance > p.farthest {
		return 0, false
	}
	return gaussianPeak(determinant) * math.Exp(-distance/2), distance < p.config.motion.gate
}

func (*pixelMotion) update(c *component, m *measurement) {
	for axis := range c.axes {
		c.axes[axis].Update(m.value[axis], m.noise[axis])
	}
}

func (*pixelMotion) learn(*component, *measurement) {}

func (*pixelMotion) box(c *component) Box {
	h := max(c.axes[height].Value, minSize)
	w := max(c.axes[aspect].Value*h, minSize)
	return Box{Left: c.axes[centreX].Value - w/2, Top: c.axes[centreY].Value - h/2, Width: w, Height: h}
}

func (*pixelMotion) shrinking(c *component) bool { return c.axes[height].Rate < 0 }
