package tracker

// Names of the models that settings choose between.
const (
	filterGLMB = "glmb"
	filterLMB  = "lmb"

	presetDefault = "default"
	presetPaper   = "paper"

	solverMurty = "murty"
	solverGibbs = "gibbs"

	modelOff         = "off"
	modelConstant    = "constant"
	modelPixels      = "pixels"
	modelScaled      = "scaled"
	modelTwoMode     = "two-mode"
	modelCalibrated  = "calibrated"
	modelFuzzy       = "fuzzy"
	modelOcclusion   = "occlusion"
	modelLifespan    = "lifespan"
	modelAdaptive    = "adaptive"
	modelScore       = "score"
	modelCardinality = "cardinality"
	modelVisible     = "visible"

	cameraAuto     = "auto"
	cameraFile     = "file"
	cameraEstimate = "estimate"
)

// config holds the value of every setting; definitions gives their keys and meanings.
type config struct {
	preset, filter string
	offline        bool

	hypotheses       int
	solver           string
	seed             int
	prune, tolerance float64
	history          int
	minExistence     float64
	mixture          struct {
		size  int
		prune float64
	}

	score struct {
		min, evidence float64
		calibrate     bool
	}
	camera string
	motion struct {
		model                    string
		learn                    bool
		process, processAspect   float64
		measure, measureAspect   float64
		birth, birthAspect, gate float64
		clutter                  float64
	}
	appearance struct {
		model                       string
		update, steady, power, gate float64
	}
	detection struct {
		model, rules           string
		probability, low, high float64
		edge, covered, hidden  float64
		reweight               bool
	}
	survival struct {
		model                                  string
		probability, outside, hidden           float64
		ageRate, sizeRate, sizeKnee, minAspect float64
	}
	birth struct {
		model                           string
		unclaimed, rate, maxExistence   float64
		duplicateIoU, duplicateDistance float64
	}
	recall struct {
		frames   int
		distance float64
	}
	estimate struct {
		model              string
		peak, present      float64
		minArea, maxAspect float64
	}
}

// paperConfig holds the values of Ma et al. and of their implementation.
func paperConfig(filter string) config {
	c := config{
		preset: presetPaper, filter: filter, camera: modelOff,
		hypotheses: 500, solver: solverMurty, prune: 1e-10, tolerance: 1e-4, history: 8, minExistence: 1e-10,
	}
	c.mixture.size, c.mixture.prune = 10, 1e-5
	c.score.min = 0.5
	c.motion.model, c.motion.gate, c.motion.clutter = modelPixels, 9.488, 0.5/(1920*1080)
	c.motion.process, c.motion.processAspect = 9, 1e-4
	c.motion.measure, c.motion.measureAspect = 50, 1e-3
	c.motion.birth, c.motion.birthAspect = 50, 1
	c.appearance.model, c.appearance.update = modelTwoMode, 0.1
	c.appearance.steady, c.appearance.power, c.appearance.gate = 0.9, 15, 0.3
	c.detection.model, c.detection.rules, c.detection.reweight = modelFuzzy, "R1", true
	c.detection.probability, c.detection.low, c.detection.high = 0.9, 0.2, 0.95
	c.detection.edge, c.detection.covered, c.detection.hidden = 0.3, 0.3, 0.03
	c.survival.model, c.survival.probability, c.survival.outside = modelLifespan, 0.95, 0.1
	c.survival.ageRate, c.survival.sizeRate, c.survival.sizeKnee, c.survival.minAspect = 0.75, 3.5, 0.1, 0.2
	c.birth.model, c.birth.unclaimed, c.birth.rate, c.birth.maxExistence = modelAdaptive, 0.95, 0.1, 5e-4
	c.birth.duplicateIoU, c.birth.duplicateDistance = 0.2, 0.2
	c.recall.frames, c.recall.distance = 50, 0.25
	c.estimate.model, c.estimate.peak, c.estimate.present = modelCardinality, 0.7, 0.1
	c.estimate.minArea, c.estimate.maxAspect = 10, 1.6
	if filter == filterLMB {
		c.minExistence = 1e-3
		c.motion.birth, c.motion.gate = 0, 13.277
		c.detection.low, c.detection.high = 0.4, 0.99
		c.survival.model, c.survival.probability, c.survival.outside = modelConstant, 0.99, 0.99
		c.birth.maxExistence = 0.03
	}
	return c
}

// defaultConfig keeps the paper's filters and replaces its models.
func defaultConfig(filter string) config {
	c := paperConfig(filter)
	c.preset, c.camera = presetDefault, cameraAuto
	c.hypotheses, c.prune, c.tolerance, c.minExistence = 100, 1e-3, 3e-3, 0.02
	c.history = 4
	c.mixture.size, c.mixture.prune = 4, 0.02
	c.score.min, c.score.evidence, c.score.calibrate = 0.1, 2, true
	c.motion.model, c.motion.learn = modelScaled, true
	c.appearance.model, c.appearance.update = modelCalibrated, 0.07
	c.detection.model, c.detection.probability, c.detection.reweight = modelOcclusion, 0.95, false
	c.survival.model, c.survival.probability, c.survival.outside, c.survival.hidden = modelConstant, 0.99, 0.5, 4
	c.birth.model, c.birth.unclaimed = modelScore, 0.5
	c.recall.frames = 150
	c.estimate.model, c.estimate.present = modelVisible, 0.4
	c.estimate.minArea, c.estimate.maxAspect = 0, 0
	return c
}
