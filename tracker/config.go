package tracker

import (
	"github.com/rfstrack/rfstrack/tracker/internal/model/appearance"
	"github.com/rfstrack/rfstrack/tracker/internal/model/birth"
	"github.com/rfstrack/rfstrack/tracker/internal/model/detection"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/model/survival"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// The values of settings that the code refers to. models.go has the others.
const (
	filterGLMB, filterLMB      = "glmb", "lmb"
	presetDefault, presetPaper = "default", "paper"
	modelOff                   = "off"
)

const maxRecallFrames = 10_000_000

// maxDelay is in seconds. A longer delay would gain nothing, as no link spans more than a few.
const maxDelay = 60

// config holds the value of every setting; definitions gives their keys and meanings.
type config struct {
	preset, filter, solver, camera, class string
	offline, skipFrames                   bool
	seed, objects                         int
	delay                                 float64
	recursion                             rfs.Settings

	score struct {
		min, evidence float64
		calibrate     bool
	}
	motion struct {
		model string
		learn bool
		motion.PixelSettings
	}
	appearance struct {
		model  string
		update float64
		appearance.TwoModeSettings
	}
	detection struct {
		model, rules    string
		low, high, edge float64
		detection.OcclusionSettings
	}
	survival struct {
		model     string
		minAspect float64
		survival.Settings
	}
	birth struct {
		model     string
		unclaimed float64
		birth.AdaptiveSettings
	}
	recall struct {
		frames            int
		seconds, distance float64
	}
	estimate struct {
		model              string
		peak, existence    float64
		minArea, maxAspect float64
	}
}

// paperConfig holds the values of Ma et al. and of their implementation.
func paperConfig(filter string) config {
	c := config{preset: presetPaper, filter: filter, camera: modelOff, solver: "murty", class: "separate"}
	c.recursion = rfs.Settings{
		Hypotheses: 500, Prune: 1e-10, Tolerance: 1e-4, History: 8, MinExistence: 1e-10, MixtureSize: 10, MixturePrune: 1e-5, Reweight: true, QualityRate: 0.1,
	}
	c.score.min = 0.5
	c.motion.model, c.motion.Gate, c.motion.Clutter = "pixels", 9.488, 0.5/(1920*1080)
	c.motion.Process, c.motion.ProcessAspect = 9, 1e-4
	c.motion.Measurement, c.motion.MeasurementAspect = 50, 1e-3
	c.motion.Birth, c.motion.BirthAspect = 50, 1
	c.appearance.model, c.appearance.update = "two-mode", 0.1
	c.appearance.Steady, c.appearance.Power, c.appearance.Gate = 0.9, 15, 0.3
	c.detection.model, c.detection.rules = "fuzzy", "R1"
	c.detection.Clear, c.detection.low, c.detection.high = 0.9, 0.2, 0.95
	c.detection.edge, c.detection.Covered, c.detection.Hidden = 0.3, 0.3, 0.03
	c.survival.model, c.survival.Inside, c.survival.Outside = "lifespan", 0.95, 0.1
	c.survival.AgeRate, c.survival.SizeRate, c.survival.SizeKnee, c.survival.minAspect = 0.75, 3.5, 0.1, 0.2
	c.birth.model, c.birth.unclaimed, c.birth.Rate, c.birth.MaxExistence = "adaptive", 0.95, 0.1, 5e-4
	c.birth.DuplicateIoU, c.birth.DuplicateDistance = 0.2, 0.2
	c.recall.frames, c.recall.distance = 50, 0.25
	c.estimate.model, c.estimate.peak, c.estimate.existence = "cardinality", 0.7, 0.1
	c.estimate.minArea, c.estimate.maxAspect = 10, 1.6
	if filter == filterLMB {
		c.recursion.MinExistence = 1e-3
		c.motion.Birth, c.motion.Gate = 0, 13.277
		c.detection.low, c.detection.high = 0.4, 0.99
		c.survival.model, c.survival.Inside, c.survival.Outside = "constant", 0.99, 0.99
		c.birth.MaxExistence = 0.03
	}
	return c
}

// defaultConfig keeps the paper's filters and replaces its models.
func defaultConfig(filter string) config {
	c := paperConfig(filter)
	c.preset, c.camera, c.skipFrames = presetDefault, "auto", true
	c.recursion = rfs.Settings{Hypotheses: 8, Prune: 0.01, Tolerance: 0.005, History: 2, MinExistence: 0.02, MixtureSize: 4, MixturePrune: 0.02, QualityRate: c.recursion.QualityRate}
	c.score.min, c.score.evidence, c.score.calibrate = 0.1, 2, true
	c.motion.model, c.motion.learn = "scaled", true
	c.appearance.model, c.appearance.update = "calibrated", 0.07
	c.detection.model, c.detection.Clear = "occlusion", 0.95
	c.survival.model, c.survival.Inside, c.survival.Outside, c.survival.HiddenSeconds = "timed", 0.99, 0.5, 4
	c.birth.model, c.birth.unclaimed = "score", 0.5
	c.recall.frames, c.recall.seconds = maxRecallFrames, 5
	c.estimate.model, c.estimate.existence = "visible", 0.4
	c.estimate.minArea, c.estimate.maxAspect = 0, 0
	return c
}

// revises reports whether tracks are revised with what comes after them.
func (c *config) revises() bool { return c.offline || c.delay > 0 }
