package motion

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Three signs in the innovations tell the three kinds of noise apart. If they are large, all noise is too low.
// If they alternate in sign, the filter follows the detector's errors, so the measurement noise is too low
// and the drift too high. If they keep their sign for long, the filter lags, so the acceleration is too low.
const (
	// The rate of learning starts at firstStep. Its inverse grows by 1 in stepDecay matches, until the rate is lastStep.
	firstStep = 0.045
	lastStep  = 0.004
	stepDecay = 4.5

	// The wanted mean squares of the residuals are under the 1 of maximum likelihood: too much noise costs less than too little.
	wantedSurprise     = 0.6
	wantedSizeSurprise = 0.3
	// The wanted correlations of a residual's sign with the last one's are over 0, since a detector repeats its
	// errors. That holds between frames much closer than errorSeconds.
	wantedAgreement     = 0.6
	wantedSizeAgreement = 0.6
	errorSeconds        = 0.06
	// These are the wanted correlations with the sign of a running mean, in which a new residual has the weight trendRate.
	wantedTrend     = 0.008
	wantedSizeTrend = 0.09
	trendRate       = 0.15

	// The gains are the weights of the other signs and of what else is learnt, against that of the mean square.
	agreementGain = 1.5
	trendGain     = 2.0
	anchorGain    = 1.5
	jumpGain      = 0.6

	// Each match moves a track's own factor by ownStep times its excess surprise, and by ownReturn back to 1.
	// So a parked car and a passing one, or a bystander and a dancer, can share a picture.
	ownStep   = 0.09
	ownReturn = 0.08

	// The factors stay within these bounds.
	minDrift        = 0.12
	minAcceleration = 0.15
	maxProcess      = 1e4
	minMeasurement  = 0.009
	maxMeasurement  = 35.0
	minOwn          = 0.45
	maxOwn          = 100.0
	maxJumpChance   = 0.3
)

// noiseScales are the factors on the model's variances that a sequence has taught.
type noiseScales struct {
	axes       [4]struct{ measurement, drift, acceleration float64 }
	anchor     [directions]float64
	jumpChance float64
	matches    float64
}

func newNoiseScales() (n noiseScales) {
	for axis := range n.axes {
		n.axes[axis].measurement, n.axes[axis].drift, n.axes[axis].acceleration = 1, 1, 1
	}
	n.jumpChance = jumpChance
	return n
}

// residual is an innovation in deviations, with large ones drawn in as the Student distribution weights them.
func (e *innovation) residual(axis int) float64 {
	// Learning goes by signs, and that of a rounding error would make a box's tracks depend on whether it came as corners or as a size.
	const roundingPixels = 1e-9
	if math.Abs(e.value[axis]) < roundingPixels {
		return 0
	}
	return e.value[axis] * math.Sqrt((degrees+1)/(degrees*e.variance[axis]+numeric.Square(e.value[axis])))
}

// remember keeps what learning needs of a track's innovations, and adapts the track's own process noise.
func remember(memory *rfs.MotionMemory, e *innovation) {
	var surprise float64
	for axis := range e.value {
		r := e.residual(axis)
		memory.Trend[axis] += float32(trendRate) * (memory.Residual[axis] - memory.Trend[axis])
		memory.Residual[axis] = float32(r)
		if axis < directions {
			surprise += r * r / (directions * wantedSurprise)
		}
	}
	own := float64(memory.Noise) * (1 + ownStep*(surprise-1))
	memory.Noise = float32(numeric.Clamp(own+ownReturn*(1-own), minOwn, maxOwn))
}

// learn takes one step towards the noise that would have given the wanted innovations.
func (n *noiseScales) learn(memory *rfs.MotionMemory, e *innovation) {
	n.matches++
	step := max(lastStep, 1/(1/firstStep+n.matches/stepDecay))
	lasting := errorSeconds / (errorSeconds + float64(memory.Unseen))
	grow := func(scale *float64, by, low, high float64) {
		*scale = numeric.Clamp(*scale*max(0.5, 1+step*by), low, high)
	}
	for d := range directions {
		if e.clipped[d] > 0 {
			continue
		}
		var residuals [2]float64
		for i, axis := range [2]int{d, directions + d} {
			wanted := [3]float64{wantedSurprise, wantedAgreement, wantedTrend}
			if axis >= directions {
				wanted = [3]float64{wantedSizeSurprise, wantedSizeAgreement, wantedSizeTrend}
			}
			r, a := e.residual(axis), &n.axes[axis]
			surprise := r*r/wanted[0] - 1
			agreement := agreementGain * (sign(r*float64(memory.Residual[axis])) - wanted[1]*lasting)
			trend := trendGain * (sign(r*float64(memory.Trend[axis])) - wanted[2])
			grow(&a.measurement, surprise-agreement, minMeasurement, maxMeasurement)
			grow(&a.drift, surprise+agreement-trend, minDrift, maxProcess)
			grow(&a.acceleration, surprise+trend, minAcceleration, maxProcess)
			residuals[i] = r
		}
		// A centre is no less precise than its size, whose noise is easier to tell from motion.
		n.axes[d].measurement = min(n.axes[d].measurement, n.axes[directions+d].measurement+1)
		// The anchor is right when the residuals of place and size are uncorrelated.
		n.anchor[d] = numeric.Clamp(n.anchor[d]-anchorGain*step*residuals[0]*residuals[1], -0.5, 0.5)
	}
	n.jumpChance = numeric.Clamp(n.jumpChance+jumpGain*step*(e.jumped()-n.jumpChance), jumpChance, maxJumpChance)
}

func sign(x float64) float64 { return math.Copysign(1, x) }
