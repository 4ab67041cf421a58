package tracker

import "math"

// The constants of the camera's estimate. Lengths are in heights of the track.
const (
	// voteReach is how far a track looks for its detection, beyond three deviations of the shift.
	voteReach = 0.25
	// ownMotion is the deviation of an offset that has nothing to do with the camera.
	ownMotion = 0.04
	// sizeChange is the deviation between the sizes of a track and its detection.
	sizeChange = 0.1
	// shakeRate is the weight of a frame in the learnt variance of the shift.
	shakeRate = 0.2
)

// cameraModel estimates the image's motion as the shift that the tracks have in common.
type cameraModel struct {
	// applied is the motion of the latest frame, from either source.
	applied Affine
	// shake is the variance of the shift in x and y. It falls to 0 under a fixed camera, and the estimate with it.
	shake  [2]float64
	voters []voter
	votes  []vote
}

// voter is a track that was just seen, with the variance of its own motion.
type voter struct {
	votes    span
	variance float64
}

// vote is the offset from a voter's prediction to a measurement that may be its own.
type vote struct {
	offset [2]float64
	fit    float64
}

func identity() Affine { return Affine{1, 0, 0, 0, 1, 0} }

// followCamera moves the predicted components with the image.
func (f *filter) followCamera(given *Affine) {
	source, motion := f.config.camera, identity()
	switch {
	case given != nil && (source == cameraAuto || source == cameraFile):
		motion = *given
	case source == cameraAuto || source == cameraEstimate:
		f.collectVotes()
		shift := f.camera.commonShift()
		motion[2], motion[5] = shift[0], shift[1]
	}
	if f.camera.applied = motion; motion == identity() {
		return
	}
	for k := range f.prior.components {
		f.motion.move(&f.prior.components[k], &f.camera.applied)
	}
	for _, l := range f.ended {
		f.motion.move(&l.last, &f.camera.applied)
	}
}

func (f *filter) collectVotes() {
	const deviations = 3
	cam, order := &f.camera, f.gating.order
	cam.voters, cam.votes = cam.voters[:0], cam.votes[:0]
	shake := math.Sqrt(max(cam.shake[0], cam.shake[1]))
	for _, l := range f.alive {
		lead := f.prior.lead(&f.prior.tracks[l.best])
		if !l.reported || lead.misses > 0 {
			continue
		}
		box, start := f.motion.box(lead), len(cam.votes)
		x, y := centre(box)
		reach := voteReach*box.Height + deviations*shake
		for j := firstFrom(order, x-reach); j < len(order) && order[j].key <= x+reach; j++ {
			m := &f.measurements[j]
			mx, my := centre(m.box)
			misfit := (square(m.box.Height-box.Height) + square(m.box.Width-box.Width)) / square(sizeChange*box.Height)
			if m.class == l.class && misfit < square(deviations) && math.Abs(my-y) < reach {
				cam.votes = append(cam.votes, vote{[2]float64{mx - x, my - y}, m.confidence * lead.quality / square(1+misfit)})
			}
		}
		if len(cam.votes) > start {
			cam.voters = append(cam.voters, voter{since(cam.votes, start), square(ownMotion*box.Height) + 1})
		}
	}
}

// poll sums the voters' weights and weighted offsets, and the squares of both.
type poll struct {
	weight, weightSquared float64
	offset, offsetSquared [2]float64
}

// poll lets each voter favour its votes near shift, which is known to within the variance doubt.
func (cam *cameraModel) poll(shift [2]float64, doubt float64) (p poll) {
	// abstention is the weight of a voter's having no detection.
	const abstention = 0.1
	for _, v := range cam.voters {
		total, sum := abstention, [2]float64{}
		for _, candidate := range within(cam.votes, v.votes) {
			distance := (square(candidate.offset[0]-shift[0]) + square(candidate.offset[1]-shift[1])) / (v.variance + doubt)
			weight := candidate.fit / square(1+distance/4)
			total, sum[0], sum[1] = total+weight, sum[0]+weight*candidate.offset[0], sum[1]+weight*candidate.offset[1]
		}
		scale := 1 / (total * v.variance)
		weight := (total - abstention) * scale
		p.weight, p.weightSquared = p.weight+weight, p.weightSquared+square(weight)
		for axis := range sum {
			p.offset[axis] += sum[axis] * scale
			p.offsetSquared[axis] += square(sum[axis] * scale)
		}
	}
	return p
}

// commonShift finds the shift by expectation-maximisation over which votes are true, and shrinks it by the learnt shake.
func (cam *cameraModel) commonShift() (shift [2]float64) {
	const rounds, narrowing = 3, 4
	var p poll
	doubt := cam.shake[0] + cam.shake[1]
	for range rounds {
		if p = cam.poll(shift, doubt); p.weight == 0 {
			return [2]float64{}
		}
		shift, doubt = [2]float64{p.offset[0] / p.weight, p.offset[1] / p.weight}, doubt/narrowing
	}
	// The mean product of two voters' offsets is the variance of what they share. One voter alone tells nothing.
	const leastPairs = 0.2
	pairs := square(p.weight) - p.weightSquared
	for axis := range shift {
		shake := &cam.shake[axis]
		if pairs > leastPairs*square(p.weight) {
			*shake = max(0, *shake+shakeRate*((square(p.offset[axis])-p.offsetSquared[axis])/pairs-*shake))
		}
		shift[axis] = p.offset[axis] * *shake / (1 + p.weight**shake)
	}
	return shift
}

// transform maps a point, and keeps it where arithmetic stays finite.
func transform(m *Affine, x, y float64) (float64, float64) {
	const limit = 2 * maxCoordinate
	return clamp(m[0]*x+m[1]*y+m[2], -limit, limit), clamp(m[3]*x+m[4]*y+m[5], -limit, limit)
}

// zoom returns the factor by which m changes lengths.
func zoom(m *Affine) float64 { return math.Sqrt(math.Abs(m[0]*m[4] - m[1]*m[3])) }
