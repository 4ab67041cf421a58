package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/fuzzy"
)

// detectionModel returns the probability that an existing object is detected,
// from its area ratio, the share of it that is covered and its run of misses.
type detectionModel func(areaRatio, covered float64, misses int) float64

var (
	// coveredDetection is the detection probability of a wholly covered object that was just seen.
	coveredDetection = 0.3
	// missPersistence shrinks the detection probability with each miss, since what hid an object tends to last.
	missPersistence = 0.5
	// leastDetection is the detection probability of a long hidden object.
	leastDetection = 0.06
	hiddenFloor    = 1.0
)

func newDetectionModel(c *config, video Video) detectionModel {
	model := &c.detection
	switch model.model {
	case modelFuzzy:
		rules, _ := fuzzy.ParseRules(model.rules) // Settings are valid.
		surface := fuzzy.NewSurface(rules, model.low, model.high)
		return func(areaRatio, covered float64, _ int) float64 { return surface.Probability(areaRatio, covered) }
	case modelOcclusion:
		return func(_, covered float64, misses int) float64 {
			p := model.probability + (coveredDetection-model.probability)*covered
			if misses == 0 {
				return p
			}
			return max(leastDetection*(1+(hiddenFloor-1)*covered), p*math.Pow(missPersistence, float64(misses)))
		}
	}
	return func(float64, float64, int) float64 { return model.probability }
}
