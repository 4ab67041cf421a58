package camera

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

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

// estimator estimates the image's motion as the shift that the tracks have in common.
type estimator struct {
	motion rfs.Motion
	// shake is the variance of the shift in x and y. It falls to 0 under a fixed camera, and the estimate with it.
	shake  [2]float64
	voters []voter
	votes  []vote
}

// voter is a track that was just seen, with the variance of its own motion.
type voter struct {
	votes    rfs.Span
	variance float64
}

// vote is the offset from a voter's prediction to a measurement that may be its own.
type vote struct {
	offset [2]float64
	fit    float64
}

// NewEstimator returns the model that finds the camera's motion from the tracks, whose boxes it gets from m.
func NewEstimator(m rfs.Motion) Model { return &estimator{motion: m} }

func (cam *estimator) Motion(in Input) rfs.Affine {
	cam.collectVotes(in)
	shift := cam.commonShift()
	return rfs.Affine{1, 0, shift[0], 0, 1, shift[1]}
}

func (cam *estimator) collectVotes(in Input) {
	const deviations = 3
	centres := in.Measurements.Centres
	cam.voters, cam.votes = cam.voters[:0], cam.votes[:0]
	shake := math.Sqrt(max(cam.shake[0], cam.shake[1]))
	for _, l := range in.Alive {
		lead := in.Predicted.Lead(l.Best)
		if !l.Reported || lead.Misses > 0 {
			continue
		}
		box, start := cam.motion.Box(lead), len(cam.votes)
		x, y := rfs.Centre(box)
		reach := voteReach*box.Height + deviations*shake
		for j := order.FirstFrom(centres, x-reach); j < len(centres) && centres[j].Key <= x+reach; j++ {
			m := &in.Measurements.All[j]
			mx, my := rfs.Centre(m.Box)
			misfit := (numeric.Square(m.Box.Height-box.Height) + numeric.Square(m.Box.Width-box.Width)) / numeric.Square(sizeChange*box.Height)
			if m.Class == l.Class && misfit < numeric.Square(deviations) && math.Abs(my-y) < reach {
				cam.votes = append(cam.votes, vote{[2]float64{mx - x, my - y}, m.Confidence * lead.Quality / numeric.Square(1+misfit)})
			}
		}
		if len(cam.votes) > start {
			cam.voters = append(cam.voters, voter{rfs.Since(cam.votes, start), numeric.Square(ownMotion*box.Height) + 1})
		}
	}
}

// poll sums the voters' weights and weighted offsets, and the squares of both.
type poll struct {
	weight, weightSquared float64
	offset, offsetSquared [2]float64
}

// poll lets each voter favour its votes near shift, which is known to within the variance doubt.
func (cam *estimator) poll(shift [2]float64, doubt float64) (p poll) {
	// abstention is the weight of a voter's having no detection.
	const abstention = 0.1
	for _, v := range cam.voters {
		total, sum := abstention, [2]float64{}
		for _, candidate := range rfs.Within(cam.votes, v.votes) {
			distance := (numeric.Square(candidate.offset[0]-shift[0]) + numeric.Square(candidate.offset[1]-shift[1])) / (v.variance + doubt)
			weight := candidate.fit / numeric.Square(1+distance/4)
			total, sum[0], sum[1] = total+weight, sum[0]+weight*candidate.offset[0], sum[1]+weight*candidate.offset[1]
		}
		scale := 1 / (total * v.variance)
		weight := (total - abstention) * scale
		p.weight, p.weightSquared = p.weight+weight, p.weightSquared+numeric.Square(weight)
		for axis := range sum {
			p.offset[axis] += sum[axis] * scale
			p.offsetSquared[axis] += numeric.Square(sum[axis] * scale)
		}
	}
	return p
}

// commonShift finds the shift by expectation-maximisation over which votes are true, and shrinks it by the learnt shake.
func (cam *estimator) commonShift() (shift [2]float64) {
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
	pairs := numeric.Square(p.weight) - p.weightSquared
	for axis := range shift {
		shake := &cam.shake[axis]
		if pairs > leastPairs*numeric.Square(p.weight) {
			*shake = max(0, *shake+shakeRate*((numeric.Square(p.offset[axis])-p.offsetSquared[axis])/pairs-*shake))
		}
		shift[axis] = p.offset[axis] * *shake / (1 + p.weight**shake)
	}
	return shift
}
