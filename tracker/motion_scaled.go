package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
)

// The axes of the scaled model after centreX.
const (
	width = iota + 1
	top
	bottom
)

var (
	qX, qW, qT, qB      = 0.008, 0.008, 0.008, 0.008
	vX, vW, vT, vB      = 0.001, 0.0003, 0.0005, 0.0005
	rX, rW, rT, rB      = 0.012, 0.018, 0.012, 0.014
	bX, bY              = 0.03, 0.01
	keepX, keepW, keepY = 0.995, 0.9, 0.97
	weakNoise           = 3.0
	tails               = 4.0
	gainLog             = 8.0
	windowSigma         = 7.0
	wScale              = 0.5
	learnRate           = 0.02
	learnFloor          = 0.002
	learnTarget         = 0.4
	learnLow, learnHigh = 0.3, 30.0
	learnR, learnV      = 0.3, 1.0
	unrestRate          = 0.1
	unrestPow           = 0.5
	robust              = 0.0
	confSigma           = 0.15
	confWeight          = 0.0
	overlapNoise        = 0.0
	hiddenKeep          = 1.0
	dtPow               = 1.0
	shapeKeep           = 0.9
	mixT                = 0.0
	weakRate            = 0.0
)

type scaledMotion struct {
	config                *config
	position, rate        [4]float64
	noise, keep           [4]float64
	birthRate             [4]float64
	agility               [4]float64
	agR, agV              [4]float64
	seen                  float64
	shapeKeep, hiddenKeep float64
}

func newScaledMotion(c *config, video Video) *scaledMotion {
	dt := defaultFrameRate / clamp(video.FrameRate, 1, 1000)
	s := &scaledMotion{config: c, agility: [4]float64{1, 1, 1, 1}}
	s.agR, s.agV = s.agility, s.agility
	for a := range 4 {
		s.position[a] = square([4]float64{qX, qW, qT, qB}[a]) * math.Pow(dt, dtPow)
		s.rate[a] = square([4]float64{vX, vW, vT, vB}[a]) * math.Pow(dt, 2+dtPow)
		s.noise[a] = square([4]float64{rX, rW, rT, rB}[a])
		s.keep[a] = math.Pow([4]float64{keepX, keepW, keepY, keepY}[a], dt)
		s.birthRate[a] = square([4]float64{bX, bY / 2, bY, bY}[a] * dt)
	}
	s.shapeKeep, s.hiddenKeep = math.Pow(shapeKeep, dt), math.Pow(hiddenKeep, dt)
	return s
}

// scales returns the squared lengths that each axis's variances are in proportion to.
func scales(w, h float64) [4]float64 {
	across := h * h * math.Pow(w/h*2.5, 2*wScale)
	return [4]float64{across, across, h * h, h * h}
}

func sizeOf(c *component) (w, h float64) {
	return clamp(c.axes[width].Value, minSize, maxCoordinate), clamp(c.axes[bottom].Value-c.axes[top].Value, minSize, maxCoordinate)
}

func (s *scaledMotion) measure(m *measurement) {
	b := m.box
	m.value = [4]float64{b.Left + b.Width/2, b.Width, b.Top, b.Top + b.Height}
	scale, weakness := scales(b.Width, b.Height), square(1+weakNoise*(1-m.confidence)+overlapNoise*m.overlap)
	for a := range m.noise {
		m.noise[a] = s.noise[a] * s.agR[a] * scale[a] * weakness
	}
	m.rarity = math.Exp(gainLog) * 1e-7 * scale[centreX] * scale[top]
}

func (s *scaledMotion) begin(m *measurement) (c component) {
	scale := scales(m.box.Width, m.box.Height)
	for a := range c.axes {
		c.axes[a] = kalman.Axis{Value: m.value[a], Var: kalman.Covariance{Value: m.noise[a], Rate: s.birthRate[a] * scale[a]}}
	}
	c.unrest = 1
	return c
}

func (s *scaledMotion) predict(c *component) {
	scale := scales(sizeOf(c))
	unrest := math.Pow(c.unrest, unrestPow)
	growth := (c.axes[bottom].Rate - c.axes[top].Rate) / 2 * (1 - s.shapeKeep)
	c.axes[top].Rate += growth
	c.axes[bottom].Rate -= growth
	for a := range c.axes {
		keep := s.keep[a]
		if c.misses > 0 {
			keep *= s.hiddenKeep
		}
		c.axes[a].Predict(keep, kalman.Covariance{Value: s.position[a] * s.agility[a] * scale[a] * unrest, Rate: s.rate[a] * s.agV[a] * scale[a] * unrest})
	}
}

func (*scaledMotion) move(c *component, camera *Affine) {
	x, upper, lower := &c.axes[centreX], &c.axes[top], &c.axes[bottom]
	y := kalman.Axis{Value: (upper.Value + lower.Value) / 2}
	scale := zoom(camera)
	half := min((lower.Value-upper.Value)/2*scale, maxCoordinate)
	moveCentre(x, &y, camera)
	upper.Value, lower.Value = y.Value-half, y.Value+half
	c.axes[width].Value = min(c.axes[width].Value*scale, maxCoordinate)
}

func (s *scaledMotion) window(c *component) (left, right float64) {
	x := &c.axes[centreX]
	w, _ := sizeOf(c)
	reach := w/2 + 0.5*windowSigma*math.Sqrt(x.Var.Value)
	return x.Value - reach, x.Value + reach
}

func (s *scaledMotion) likelihood(c *component, m *measurement) (density float64, inGate bool) {
	if m.value[top] > c.axes[bottom].Value || m.value[bottom] < c.axes[top].Value {
		return 0, false
	}
	misfit, determinant, sum := 1.0, 1.0, 0.0
	for a := range c.axes {
		variance := c.axes[a].Var.Value + m.noise[a]
		z := square(m.value[a]-c.axes[a].Value) / variance
		misfit *= 1 + z/tails
		sum += z
		determinant *= variance
	}
	l := -(1-mixT)*(tails+1)/2*math.Log(misfit) - mixT*(tails+4)/2*math.Log(1+sum/tails)
	if confWeight > 0 {
		v := square(confSigma) * (1 + float64(c.misses)*0.3)
		l -= confWeight * (math.Log(1+square(m.confidence-c.confidence)/v) + 0.5*math.Log(1+float64(c.misses)*0.3))
	}
	return math.Exp(l) / math.Sqrt(determinant), true
}

func (s *scaledMotion) update(c *component, m *measurement) {
	var surprise float64
	for a := range c.axes {
		z := square(m.value[a]-c.axes[a].Value) / (c.axes[a].Var.Value + m.noise[a])
		surprise += (tails + 1) * z / (tails + z) / 4
		rate := c.axes[a].Rate
		c.axes[a].Update(m.value[a], m.noise[a]*(1+robust*z))
		c.axes[a].Rate += (rate - c.axes[a].Rate) * weakRate * (1 - m.confidence)
	}
	if s.config.motion.learn {
		c.unrest = clamp(c.unrest*(1+unrestRate*(min(surprise/learnTarget, 4)-1)), 0.1, 10)
	}
}

func (s *scaledMotion) learn(c *component, m *measurement) {
	if !s.config.motion.learn || c.misses > 0 {
		return
	}
	s.seen++
	step := max(learnFloor, learnRate/(1+s.seen*learnRate/4))
	unrest := math.Pow(c.unrest, unrestPow)
	for a := range c.axes {
		z := square(m.value[a]-c.axes[a].Value) / (c.axes[a].Var.Value/unrest + m.noise[a])
		s.agility[a] = clamp(s.agility[a]*math.Exp(step*((tails+1)*z/(tails+z)/learnTarget-1)), learnLow, learnHigh)
		s.agR[a], s.agV[a] = math.Pow(s.agility[a], learnR), math.Pow(s.agility[a], learnV)
	}
}

func (*scaledMotion) box(c *component) Box {
	w, h := sizeOf(c)
	return Box{Left: c.axes[centreX].Value - w/2, Top: (c.axes[top].Value + c.axes[bottom].Value - h) / 2, Width: w, Height: h}
}

func (*scaledMotion) shrinking(c *component) bool { return c.axes[bottom].Rate < c.axes[top].Rate }
