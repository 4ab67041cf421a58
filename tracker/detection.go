package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/fuzzy"
)

// detectionModel returns the probability that an existing object is detected,
// from its area ratio, the share of it that is covered and its run of misses.
type detectionModel func(areaRatio, covered float64, misses int) float64

func newDetectionModel(c *config) detectionModel {
	model := &c.detection
	switch model.model {
	case modelFuzzy:
		rules, _ := fuzzy.ParseRules(model.rules) // Settings are valid.
		surface := fuzzy.NewSurface(rules, model.edge, model.low, model.high)
		return func(areaRatio, covered float64, _ int) float64 { return surface.Probability(areaRatio, covered) }
	case modelOcclusion:
		return func(_, covered float64, misses int) float64 {
			p := model.probability + (model.covered-model.probability)*covered
			// Each miss halves it, since what hid an object tends to last.
			return max(math.Ldexp(p, -misses), min(p, model.hidden))
		}
	}
	return func(float64, float64, int) float64 { return model.probability }
}
