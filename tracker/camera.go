package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
)

var (
	camRate  = 0.1
	camGain  = 1.0
	camNoise = 0.02
	camKeep  = 0.0
	camSize  = 0.1
)

// cameraModel estimates the image's motion as the shift that the tracks have in common.
type cameraModel struct {
	// applied is the motion of the latest frame, from either source.
	applied Affine
	// variance is that of the shift in x and y, learnt from the earlier frames.
	variance [2]float64
	last     [2]float64
	votes    []vote
}

// vote is the offset from a track's prediction to a measurement that may be its own.
type vote struct {
	voter    int
	offset   [2]float64
	variance float64
	fit      float64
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
	cam, order := &f.camera, f.gating.order
	cam.votes = cam.votes[:0]
	for voter, l := range f.alive {
		lead := f.prior.lead(&f.prior.tracks[l.best])
		if !l.reported || lead.misses > 0 {
			continue
		}
		box := f.motion.box(lead)
		x, y := box.Left+box.Width/2, box.Top+box.Height/2
		reach := box.Height/4 + 3*math.Sqrt(cam.variance[0])
		for j := firstFrom(order, x-reach); j < len(order) && order[j].key <= x+reach; j++ {
			m := &f.measurements[j]
			dy := m.box.Top + m.box.Height/2 - y
			misfit := (square(m.box.Height-box.Height) + square(m.box.Width-box.Width)) / square(camSize*box.Height)
			if m.class == l.class && misfit < 9 && math.Abs(dy) < reach {
				cam.votes = append(cam.votes, vote{voter, [2]float64{order[j].key - x, dy}, square(camNoise*box.Height) + 1, m.confidence * lead.confidence / square(1+misfit)})
			}
		}
	}
}

// commonShift finds the shift by expectation-maximisation over which votes are true.
func (cam *cameraModel) commonShift() (shift [2]float64) {
	var precision, precision2 float64
	var sum, own [2]float64
	shift = [2]float64{camKeep * cam.last[0], camKeep * cam.last[1]}
	prior := shift
	doubt := cam.variance[0] + cam.variance[1] + 4
	for range 3 {
		precision, precision2, sum, own = 0, 0, [2]float64{}, [2]float64{}
		for start := 0; start < len(cam.votes); {
			total, mean := 0.0, [2]float64{}
			first := cam.votes[start]
			for ; start < len(cam.votes) && cam.votes[start].voter == first.voter; start++ {
				v := &cam.votes[start]
				w := v.fit / square(1+(square(v.offset[0]-shift[0])+square(v.offset[1]-shift[1]))/(4*(v.variance+doubt)))
				total += w
				mean[0] += w * (v.offset[0] - prior[0])
				mean[1] += w * (v.offset[1] - prior[1])
			}
			w := total / (total + 0.1) / first.variance
			precision += w
			precision2 += w * w
			for a := range 2 {
				sum[a] += w * mean[a] / total
				own[a] += square(w * mean[a] / total)
			}
		}
		if precision == 0 {
			return [2]float64{}
		}
		for a := range 2 {
			shift[a] = prior[a] + sum[a]/precision
		}
		doubt /= 4
	}
	for a := range 2 {
		// The mean product of two tracks' offsets is the variance of what they share.
		if pairs := precision*precision - precision2; pairs > 0.2*precision*precision {
			cam.variance[a] = max(0, cam.variance[a]+camRate*((square(sum[a])-own[a])/pairs-cam.variance[a]))
		}
		shift[a] = prior[a] + camGain*sum[a]*cam.variance[a]/(1+precision*cam.variance[a])
	}
	cam.last = shift
	return shift
}

func moveCentre(x, y *kalman.Axis, m *Affine) {
	x.Value, y.Value = clamp(m[0]*x.Value+m[1]*y.Value+m[2], -2*maxCoordinate, 2*maxCoordinate), clamp(m[3]*x.Value+m[4]*y.Value+m[5], -2*maxCoordinate, 2*maxCoordinate)
}

func zoom(m *Affine) float64 { return math.Sqrt(math.Abs(m[0]*m[4] - m[1]*m[3])) }
