package tracker

import "github.com/rfstrack/rfstrack/internal/geom"

// prediction is what the frame expects of one track of the prior.
type prediction struct {
	box       Box
	areaRatio float64
	// presence is the probability that the track exists in this frame, given a hypothesis that holds it.
	presence float64
	// endCost is the negative logarithm of 1 − presence; only reweighting needs it.
	endCost float64
	// chance holds the detection probability among the estimated occluders,
	// or with reweighting, among those outside the track's cluster.
	chance chance
	// covers are the greater occlusions by tracks of the cluster, greatest first.
	covers span
	// outcomes starts with the miss, and goes on with the gated measurements.
	outcomes span
	cluster  int32
}

// predict moves the prior's components to this frame, in place.
func (f *filter) predict(camera *Affine) {
	f.predictions = resized(f.predictions, len(f.prior.tracks))
	for i := range f.prior.tracks {
		t, p := &f.prior.tracks[i], &f.predictions[i]
		p.presence = t.existence
		if t.pending {
			continue
		}
		p.presence *= f.survival(t)
		for k := t.mixture.start; k < t.mixture.end; k++ {
			f.motion.predict(&f.prior.components[k])
		}
	}
	f.followCamera(camera)
	for i := range f.prior.tracks {
		p := &f.predictions[i]
		p.box = f.motion.box(f.prior.lead(&f.prior.tracks[i]))
		p.areaRatio = f.areaRatio(p.box)
	}
}

// survival returns the probability that t lives on to this frame.
func (f *filter) survival(t *track) float64 {
	model, lead := &f.config.survival, f.prior.lead(t)
	box := f.motion.box(lead)
	if f.shareInside(box) == 0 {
		return model.outside
	}
	probability := model.probability
	if model.model == modelLifespan {
		probability *= logistic(model.ageRate * float64(f.frame-t.label.born))
		if f.motion.shrinking(lead) {
			probability *= logistic(model.sizeRate * (f.areaRatio(box) - model.sizeKnee))
		}
	}
	return probability
}

// shareInside returns the share of b that lies in the image, or 1 if the image's size is unknown.
func (f *filter) shareInside(b Box) float64 {
	if f.video.Width == 0 || f.video.Height == 0 {
		return 1
	}
	return geom.Intersection(b, Box{Width: f.video.Width, Height: f.video.Height}) / geom.Area(b)
}

func (f *filter) area(b Box) float64 {
	return max(b.Width, f.config.survival.minAspect*b.Height) * b.Height
}

func (f *filter) areaRatio(b Box) float64 {
	if f.meanArea == 0 {
		return 1
	}
	return f.area(b) / f.meanArea
}
