package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/model/birth"
	"github.com/rfstrack/rfstrack/tracker/internal/model/camera"
	"github.com/rfstrack/rfstrack/tracker/internal/model/recall"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// longestPeriod is the most seconds that the period of a video counts as.
const longestPeriod = 0.9

// filter joins the stages of the recursion to the models.
type filter struct {
	models
	now rfs.Context
	// density is the latest posterior, and labels and ended hold its labels and those that can be recalled.
	density *rfs.Density
	labels  rfs.Labels
	ended   recall.Memory
	// keepObservations is whether tracks remember their detections.
	keepObservations bool
	// useAreas is whether a model goes by the paper's area ratio.
	useAreas bool
	// skipped is the time that frames without the detector have taken since the latest step.
	skipped float64
	// strided is whether such frames came before the latest step.
	strided bool

	measurer   measurer
	predictor  rfs.Predictor
	gater      rfs.Gater
	clusterer  rfs.Clusterer
	associator rfs.Associator
	updater    rfs.Updater

	moved      rfs.Affine
	candidates []birth.Candidate
	chosen     []int32
	estimates  []rfs.Estimate
	takenBy    []*rfs.Estimate
}

func newFilter(c *config, video Video) *filter {
	f := &filter{density: &rfs.Density{}, keepObservations: c.revises(), useAreas: c.detection.model == "fuzzy" || c.survival.model == "lifespan"}
	f.now = rfs.Context{
		Shape: video.Shape, FrameRate: video.FrameRate, LongestPeriod: longestPeriod, Image: Box{Width: video.Width, Height: video.Height}, Areas: rfs.Areas{MinAspect: c.survival.minAspect},
	}
	f.models = newModels(c, &f.now)
	f.ended = recall.Memory{Model: f.recall, Frames: c.recall.frames, Seconds: c.recall.seconds}
	f.measurer = measurer{
		models: &f.models, minScore: c.score.min, evidence: c.score.evidence, useEmbeddings: c.appearance.model != modelOff,
		allTeach: allTeach, teachingInFrame: teachingInFrame,
	}

	models, settings := rfs.Models{Shape: f.shape, Motion: f.motion, Appearance: f.appearance, Detection: f.detection, Survival: f.survival}, c.recursion
	settings.KeepObservations = c.revises()
	f.updater = filters.named(c.filter)(models, settings, &f.measurer.embeddings)
	f.predictor = rfs.Predictor{Models: models, CoverByDetections: c.detection.model == "occlusion" && !settings.Reweight}
	f.gater = rfs.Gater{Models: models, Settings: settings}
	f.clusterer = rfs.Clusterer{Settings: settings}
	f.associator = rfs.Associator{Models: models, Settings: settings, Solver: solvers.named(c.solver)(c), LeastWeight: f.updater.LeastWeight()}
	return f
}

// result is what one step found. It is valid until the next.
type result struct {
	camera     rfs.Affine
	associated *rfs.Associated
	estimates  []rfs.Estimate
}

// step is one cycle of the paper's diagram. embeddings has the vector of each detection, or nil.
func (f *filter) step(frame Frame, embeddings []*embedding.Vector, seconds float64) result {
	now := &f.now
	now.Frame, now.Steps, now.Time = now.Frame+1, now.Steps+1, now.Time+seconds
	if now.Shape != Upright && f.measurer.count == 0 {
		now.Steps = 1 // The first step is the first with a detection.
	}
	now.LastSeconds, now.Seconds, f.strided, f.skipped = now.Seconds, f.skipped+seconds, f.skipped > 0, 0
	measurements := f.measurer.measure(now, frame.Detections, embeddings, (*rfs.Affine)(frame.Camera))
	if now.Steps == 1 && f.birth.Delayed() { // The first detections have no earlier frame to be born in.
		f.addBirths(&rfs.Predicted{}, measurements.All, make([]rfs.Claim, len(measurements.All)))
	}

	predicted := f.predictor.Predict(now, f.density, now.Seconds)
	f.moved = f.camera.Motion(camera.Input{Now: now, Given: (*rfs.Affine)(frame.Camera), Predicted: predicted, Alive: f.labels.Alive, Measurements: measurements})
	predicted = f.predictor.Place(now, predicted, &f.moved, f.labels.Alive)
	f.ended.Move(f.shape, &f.moved)

	if f.points != nil {
		f.points.Flow(predicted, f.labels.Alive, measurements.All)
	}
	gated := f.gater.Gate(predicted, measurements)
	associated := f.associator.Associate(f.clusterer.Cluster(gated))
	f.density = f.updater.Update(now, associated)
	f.learn(associated)

	f.ended.Add(now, f.labels.Update(now, f.density))
	f.addBirths(predicted, measurements.All, associated.Claims)
	estimates := f.estimate()
	f.separateDetections(estimates, len(frame.Detections))
	if f.useAreas {
		now.Areas = now.Areas.After(estimates)
	}
	f.freeEmbeddings()
	return result{f.moved, associated, estimates}
}

// skip passes over a frame that the detector did not see. The density waits for the next step, and the latest estimates are predicted.
func (f *filter) skip(frame Frame, seconds float64) result {
	now := &f.now
	now.Frame, now.Time, f.skipped = now.Frame+1, now.Time+seconds, f.skipped+seconds
	moved := f.camera.Motion(camera.Input{Now: now, Given: (*rfs.Affine)(frame.Camera)})
	f.density.Move(f.shape, &moved)
	f.ended.Move(f.shape, &moved)
	f.estimates = f.estimates[:0]
	for _, i := range f.chosen {
		t, state := &f.density.Tracks[i], *f.density.Lead(i)
		// Until a stride has been seen through, nothing says how far a new object moves over one.
		if t.Pending || (state.Hits == 1 && !f.strided) || f.survival.Expired(now, math.MaxInt, state.Hidden+f.skipped) {
			continue
		}
		f.motion.Predict(&state, f.skipped)
		if box := f.shape.Box(&state); now.ShareInside(box) > 0 {
			f.estimates = append(f.estimates, rfs.Estimate{Label: t.Label, Box: box, Angle: state.Angle()})
		}
	}
	return result{camera: moved, estimates: f.estimates}
}

// learn shows the models what the posterior believes.
func (f *filter) learn(associated *rfs.Associated) {
	for i, m := range associated.Matches() {
		t := &associated.Tracks[i]
		t.Label.Votes.Add(m.Vote)
		if t.Label.Reported {
			f.motion.Learn(associated.Lead(i), m)
			f.appearance.LearnMatch(t.Embedding, m)
		}
	}
	for _, l := range f.labels.Alive {
		if l.Reported && l.Last.Misses == 0 && associated.Predictions[l.Best].Covered == 0 {
			f.detection.Learn(associated.Detected(l.Best))
		}
	}
	if f.points != nil {
		f.points.LearnClaims(associated.Claims)
	}
	if f.returns != nil {
		f.returns.LearnFrom(&f.now, associated, f.labels.Alive)
	}
	f.score.Learn(&f.now, associated.Measurements, associated.Claims)
}

// addBirths adds a track for each measurement that the others leave unexplained, under a recalled or a new label.
func (f *filter) addBirths(predicted *rfs.Predicted, measurements []rfs.Measurement, claims []rfs.Claim) {
	f.candidates = f.birth.Propose(f.candidates[:0], &f.now, predicted, measurements, claims)
	for i, label := range f.ended.Recall(&f.now, f.candidates) {
		c := f.candidates[i]
		if label == nil {
			if c.OnlyIfRecalled {
				continue
			}
			label = rfs.NewLabel(c.Measurement.Class, f.now.Frame)
		}
		if f.returns != nil {
			c.Existence = min(c.Existence, f.returns.Lasting())
		}
		first := f.motion.Begin(c.Measurement)
		if f.keepObservations {
			first.Observations = c.Measurement.After(label.Last.Observations, f.now.Frame)
		}
		f.labels.AddBirth(f.density, rfs.Track{Label: label, Existence: c.Existence, Pending: f.birth.Delayed()}, first, c.Measurement)
	}
}

// estimate returns the objects to report, and marks their labels.
func (f *filter) estimate() []rfs.Estimate {
	f.chosen, f.estimates = f.estimator.Choose(f.chosen[:0], &f.now, f.density), f.estimates[:0]
	for _, i := range f.chosen {
		if t := &f.density.Tracks[i]; !t.Pending {
			t.Label.Reported = true
			lead := f.density.Lead(i)
			f.estimates = append(f.estimates, rfs.Estimate{
				Label: t.Label, Box: f.shape.Box(lead), Angle: lead.Angle(), Detection: lead.Detection, Probability: t.Weight * t.Existence * lead.Weight,
			})
		}
	}
	return f.estimates
}

// separateDetections leaves a detection that several estimates took to the likeliest of them.
// That happens because LMB's labels, GLMB's groups and the births are each chosen without regard to the others.
func (f *filter) separateDetections(estimates []rfs.Estimate, detections int) {
	f.takenBy = buffer.Zeroed(f.takenBy, detections+1)
	for i := range estimates {
		e := &estimates[i]
		switch rival := f.takenBy[e.Detection]; {
		case rival == nil:
			f.takenBy[e.Detection] = e
		case e.Probability > rival.Probability:
			f.takenBy[e.Detection], rival.Detection = e, 0
		default:
			e.Detection = 0
		}
	}
}

// freeEmbeddings gives back the vectors that neither a track nor an ended label holds.
func (f *filter) freeEmbeddings() {
	for i := range f.density.Tracks {
		f.density.Tracks[i].Embedding.Hold()
	}
	for _, l := range f.ended.Ended {
		l.Embedding.Hold()
	}
	f.measurer.embeddings.Collect()
}
