package tracker

import "math"

// definition ties a key to a field of a config.
type definition struct {
	key   string
	field field
	doc   string
}

// most and least bound the settings that have no bound of their own.
const most, least = 1e9, 1e-12

// probability leaves out 0 and 1, as a certain event would leave a track with no possible outcome.
func probability(p *float64) field { return number{p, least, 1 - 1e-6} }
func share(p *float64) field       { return number{p, 0, 1} }
func positive(p *float64) field    { return number{p, least, most} }
func nonNegative(p *float64) field { return number{p, 0, most} }

// definitions lists every setting, bound to the fields of c, in the order of the manual.
func definitions(c *config) []definition {
	return []definition{
		{"preset", oneOf(&c.preset, presetDefault, presetPaper), "The values that the other settings start from."},
		{"filter", oneOf(&c.filter, filters.names()...), "GLMB keeps joint hypotheses over time; LMB reduces them to one mixture per track in every frame."},
		{"offline", toggle{&c.offline}, "Use the whole sequence: decide identities from both sides, fill gaps, smooth, and list the doubts."},
		{"delay", number{&c.delay, 0, maxDelay}, "Seconds for which a frame's tracks are held back and revised as offline does; 0 gives them at once."},
		{"objects", integer{&c.objects, 0, 1_000_000}, "Most individuals in a sequence, and so most ids; 0 takes objects from seqinfo.ini, or sets no limit."},

		{"hypotheses", integer{&c.recursion.Hypotheses, 1, 1_000_000}, "Most hypotheses in a group of interacting tracks."},
		{"truncation.solver", oneOf(&c.solver, solvers.names()...), "Ranked assignment or Gibbs sampling; without detection.reweight, only for large groups."},
		{"truncation.seed", integer{&c.seed, 0, math.MaxInt32}, "Seed of the Gibbs sampler."},
		{"truncation.prune", number{&c.recursion.Prune, 1e-100, 0.5}, "Drop hypotheses that weigh less than this share of the best."},
		{"truncation.tolerance", number{&c.recursion.Tolerance, 0, 0.1}, "Associations and dependences less likely than this do not tie tracks into a group; 0 keeps the scene as one group."},
		{"truncation.history", integer{&c.recursion.History, 1, 64}, "Merge hypotheses that agree on this many latest detections of every track."},
		{"truncation.existence", number{&c.recursion.MinExistence, 1e-100, 0.5}, "Drop tracks that are less likely to exist."},
		{"mixture.size", integer{&c.recursion.MixtureSize, 1, 10_000}, "LMB: most Gaussians in a track."},
		{"mixture.prune", share(&c.recursion.MixturePrune), "LMB: drop Gaussians of less weight."},

		{"score.min", share(&c.score.min), "Ignore detections whose score is not above this."},
		{"score.evidence", number{&c.score.evidence, 0, 5}, "Weight of a detection's log odds in its likelihood; 0 leaves the score out."},
		{"score.calibrate", toggle{&c.score.calibrate}, "Learn from the sequence how far each score can be trusted."},
		{"class.model", oneOf(&c.class, classModels.names()...), "A track keeps to one class, or may cross classes and reports the one that its detections vote for."},
		{"camera", oneOf(&c.camera, cameraModels.names()...), "Source of camera motion; auto takes the file, and estimates where there is none."},

		{"motion.model", oneOf(&c.motion.model, motionModels.names()...), "Heavy-tailed noise in proportion to the box, or the paper's Gaussian noise in pixels."},
		{"motion.learn", toggle{&c.motion.learn}, "Scaled: learn the noise and the speeds from the sequence."},
		{"motion.process", nonNegative(&c.motion.Process), "Pixels: variance of the acceleration of centre and height."},
		{"motion.process_aspect", nonNegative(&c.motion.ProcessAspect), "Pixels: the same for width over height."},
		{"motion.measurement", positive(&c.motion.Measurement), "Pixels: variance of a detection's centre and height."},
		{"motion.measurement_aspect", positive(&c.motion.MeasurementAspect), "Pixels: the same for width over height."},
		{"motion.birth", nonNegative(&c.motion.Birth), "Pixels: variance of a new track's centre, height and their rates; 0 takes the mean of its width and height."},
		{"motion.birth_aspect", positive(&c.motion.BirthAspect), "Pixels: the same for width over height."},
		{"motion.gate", positive(&c.motion.Gate), "Pixels: a pair is considered under this squared Mahalanobis distance, or under appearance.gate."},
		{"motion.clutter", positive(&c.motion.Clutter), "Pixels: intensity of false detections."},

		{"appearance.model", oneOf(&c.appearance.model, appearanceModels.names()...), "A likelihood ratio learnt from the sequence, the paper's two modes, or no embeddings (and so no recall)."},
		{"appearance.update", share(&c.appearance.update), "Weight of a new embedding in a track's."},
		{"appearance.steady", share(&c.appearance.Steady), "Two-mode: probability that appearance does not change."},
		{"appearance.power", number{&c.appearance.Power, 0, 50}, "Two-mode: exponent of the likelihood."},
		{"appearance.gate", number{&c.appearance.Gate, 0, 2}, "Two-mode: a pair under this cosine distance is considered outside motion.gate too."},

		{"detection.model", oneOf(&c.detection.model, detectionModels.names()...), "Detection probability by occlusion and misses, by the paper's fuzzy system, or fixed."},
		{"detection.skipped", toggle{&c.skipFrames}, "Predict the boxes of a frame that the detector skipped; false counts it as a miss for every track."},
		{"detection.probability", probability(&c.detection.Clear), "Occlusion and constant: detection probability in the clear; occlusion learns if it is lower."},
		{"detection.covered", probability(&c.detection.Covered), "Occlusion: the same for a wholly covered object."},
		{"detection.hidden", probability(&c.detection.Hidden), "Occlusion: the same after a long run of misses, for a thirtieth of a second."},
		{"detection.rules", fuzzyRules{&c.detection.rules}, "Fuzzy: R1 to R5, or a table such as MLL/MML/HHL (groups by area ratio, letters by occlusion)."},
		{"detection.edge", number{&c.detection.edge, 0.05, 0.5}, "Fuzzy: share of a variable's range that its low and its high set each cover."},
		{"detection.low", probability(&c.detection.low), "Fuzzy: lower end of the output."},
		{"detection.high", probability(&c.detection.high), "Fuzzy: upper end of the output."},
		{"detection.reweight", toggle{&c.recursion.Reweight}, "Weight each hypothesis with the occluders that exist in it; false takes them from the estimate."},

		{"survival.model", oneOf(&c.survival.model, survivalModels.names()...), "By the time that passes, fixed for a frame, or lower for young and for small shrinking tracks."},
		{"survival.probability", probability(&c.survival.Inside), "Probability that a track lives to the next frame; timed: for a thirtieth of a second."},
		{"survival.outside", probability(&c.survival.Outside), "The same for a track wholly outside the image."},
		{"survival.hidden_seconds", nonNegative(&c.survival.HiddenSeconds), "End a track that goes undetected for longer; 0 sets no limit."},
		{"survival.age_rate", positive(&c.survival.AgeRate), "Lifespan: growth of survival with age in frames."},
		{"survival.size_rate", number{&c.survival.SizeRate, 0, 50}, "Lifespan: growth of a shrinking track's survival with its area ratio."},
		{"survival.size_knee", number{&c.survival.SizeKnee, 0, 2}, "Lifespan: area ratio at which a shrinking track's survival is halved."},
		{"survival.min_aspect", nonNegative(&c.survival.minAspect), "Width over height counts as at least this in area ratios."},

		{"birth.model", oneOf(&c.birth.model, birthModels.names()...), "Start tracks at once, by their detection's confidence, or a frame later as in the paper."},
		{"birth.unclaimed", share(&c.birth.unclaimed), "A detection can start a track if its association probability is under this."},
		{"birth.rate", positive(&c.birth.Rate), "Adaptive: expected births per frame."},
		{"birth.max_existence", probability(&c.birth.MaxExistence), "Adaptive: greatest existence probability of a birth."},
		{"birth.duplicate_iou", share(&c.birth.DuplicateIoU), "Adaptive: no birth from a detection that overlaps a track by more than this and looks like it."},
		{"birth.duplicate_distance", number{&c.birth.DuplicateDistance, 0, 2}, "Adaptive: cosine distance under which it looks like it."},

		{"recall.frames", integer{&c.recall.frames, 0, maxRecallFrames}, "Most frames for which an ended track can be recalled by its appearance; 0 turns recall off."},
		{"recall.seconds", nonNegative(&c.recall.seconds), "The same in seconds; 0 sets no limit. Setting recall.frames alone makes it 0."},
		{"recall.distance", number{&c.recall.distance, 0, 2}, "Two-mode: cosine distance under which a track is recalled."},

		{"estimate.model", oneOf(&c.estimate.model, estimators.names()...), "Report likely tracks while their position is known, or use the paper's estimators."},
		{"estimate.existence", share(&c.estimate.existence), "Visible, and LMB's cardinality: existence probability over which a track is reported."},
		{"estimate.peak_existence", share(&c.estimate.peak), "LMB's cardinality: what that probability must once have exceeded."},
		{"estimate.min_area", nonNegative(&c.estimate.minArea), "Leave out boxes of up to this area."},
		{"estimate.max_aspect", nonNegative(&c.estimate.maxAspect), "Leave out boxes whose width over height is greater; 0 sets no limit."},
	}
}
