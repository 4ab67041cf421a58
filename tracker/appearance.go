package tracker

import "math"

// appearanceModel says how much an embedding speaks for an association. A nil embedding says nothing.
type appearanceModel interface {
	// learnStrangers is shown each frame's measurements.
	learnStrangers(measurements []measurement)
	// likelihood returns the factor on a pair's weight, and whether the pair passes the gate by its looks alone.
	likelihood(look *embedding, m *measurement) (factor float64, alike bool)
	// ceiling bounds that factor, for any track.
	ceiling(m *measurement) float64
	// updateWeight returns the weight of m's embedding in the track's next one.
	updateWeight(look *embedding, m *measurement) float64
	// learnMatch is told that the track with this look was most likely detected as m.
	learnMatch(look *embedding, m *measurement)
}

func newAppearanceModel(c *config) appearanceModel {
	if c.appearance.model == modelCalibrated {
		return &calibratedAppearance{update: c.appearance.update}
	}
	return twoModeAppearance{c}
}

// twoModeAppearance is the paper's model. With d the distance of unit vectors, the factor is
//
//	steady·(2−d)^power + (1−steady)·d^power.
type twoModeAppearance struct {
	config *config
}

func (twoModeAppearance) learnStrangers([]measurement)        {}
func (twoModeAppearance) learnMatch(*embedding, *measurement) {}

func (a twoModeAppearance) likelihood(look *embedding, m *measurement) (factor float64, alike bool) {
	if look == nil || m.look == nil {
		return 1, false
	}
	model := &a.config.appearance
	dissimilarity := clamp(1-cosine(look, m.look), 0, 2)
	d := math.Sqrt(2 * dissimilarity)
	return model.steady*power(2-d, model.power) + (1-model.steady)*power(d, model.power), dissimilarity < model.gate
}

func (a twoModeAppearance) ceiling(*measurement) float64 { return power(2, a.config.appearance.power) }

func (a twoModeAppearance) updateWeight(*embedding, *measurement) float64 {
	return a.config.appearance.update
}
