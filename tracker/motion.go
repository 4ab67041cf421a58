package tracker

// motionModel says how boxes move and how detections scatter around them.
// Axis 0 of a component is always the centre's x.
type motionModel interface {
	// measure sets the value, noise and rarity of m from its box and confidence.
	measure(m *measurement)
	// begin returns the state of a track that starts at m.
	begin(m *measurement) component
	predict(c *component)
	// rateKept is the share of an axis's rate that predict keeps.
	rateKept(axis int) float64
	// move carries c along with the image.
	move(c *component, camera *Affine)
	// window bounds the centre's x of the measurements that can matter to c, and their density.
	window(c *component) (left, right, peak float64)
	// likelihood returns the density of m under c, and whether m lies in c's gate.
	likelihood(c *component, m *measurement) (density float64, inGate bool)
	update(c *component, m *measurement)
	// learn is told that the predicted c was most likely detected as m.
	learn(c *component, m *measurement)
	box(c *component) Box
	shrinking(c *component) bool
}

func newMotionModel(c *config, video Video) motionModel {
	if c.motion.model == modelPixels {
		return newPixelMotion(c)
	}
	return newScaledMotion(c, video)
}
