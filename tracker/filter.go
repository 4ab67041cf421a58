package tracker

import "github.com/rfstrack/rfstrack/tracker/internal/ranked"

// filter is the recursion that GLMB and LMB share. They differ in update alone.
type filter struct {
	config config
	video  Video
	frame  int
	// censuses numbers the latest census, which the births of the first frame precede.
	censuses int

	scores      scoreScale
	calibration calibration
	motion      motionModel
	appearance  appearanceModel
	detection   detectionModel
	camera      cameraModel
	solver      ranked.Solver
	embeddings  embeddings

	prior, posterior density
	// alive holds the labels of the latest density, and ended those that can be recalled.
	alive, ended []*label
	estimates    []estimate
	// meanArea is that of the latest estimates, or 0 before the first.
	meanArea float64

	measurements []measurement // Ordered by the centre's x.
	measured     uint64        // Measurements so far.
	predictions  []prediction  // One for each track of the prior.
	outcomes     []outcome

	// Each stage keeps its working memory.
	occlusion   occlusionBuffers
	gating      gatingBuffers
	clustering  clusterBuffers
	association associationBuffers
	splitting   splitBuffers
	mixing      []blend
	births      birthBuffers
	counting    cardinalityBuffers
	previous    []*label
	sorter      sorter
}

func newFilter(c config, video Video) *filter {
	f := &filter{config: c, video: video, censuses: 1, solver: &ranked.Murty{}}
	if c.solver == solverGibbs {
		f.solver = ranked.NewGibbs(uint64(c.seed))
	}
	f.scores.stretch = c.score.calibrate
	f.appearance = newAppearanceModel(&f.config)
	f.motion = newMotionModel(&f.config, video)
	f.detection = newDetectionModel(&f.config)
	f.embeddings.ignored = c.appearance.model == modelOff
	return f
}

// step is one cycle of the paper's diagram.
func (f *filter) step(frame Frame) {
	f.frame++
	f.measure(frame.Detections)
	if f.frame == 1 && f.config.birth.model == modelAdaptive {
		f.bear() // The first detections are births at once.
	}
	f.prior, f.posterior = f.posterior, f.prior
	f.posterior.reset()

	f.predict(frame.Camera)
	f.occlude()
	f.gate()
	for _, cluster := range f.cluster() {
		children := f.truncate(cluster, f.associate(cluster))
		if f.config.filter == filterGLMB {
			f.updateGLMB(cluster, children)
		} else {
			f.updateLMB(cluster)
		}
	}
	f.learn()
	f.retire()
	f.bear()
	f.estimate()
	f.embeddings.collect(&f.posterior, f.ended)
}

// learn shows the models what the posterior believes about the reported tracks.
func (f *filter) learn() {
	for i := range f.outcomes {
		o := &f.outcomes[i]
		t := &f.prior.tracks[o.track]
		if o.measurement == absent || !t.label.reported {
			continue
		}
		m := &f.measurements[o.measurement]
		m.confirmed += o.weight
		if o.weight > likely {
			f.motion.learn(f.prior.lead(t), m)
			f.appearance.learnMatch(t.look, m)
		}
	}
	if f.config.score.calibrate {
		f.calibration.learn(f.measurements)
	}
}
