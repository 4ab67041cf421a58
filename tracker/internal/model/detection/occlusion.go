package detection

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// missFactor multiplies the probability for each miss in a row, since what hid an object tends to last.
	missFactor = 0.75
	// hiddenCover is how much less likely a hidden track is to be found again while it is wholly covered.
	hiddenCover = 0.9
	// The setting counts as trust trials, and what is learnt of the detector lasts for memory trials.
	trust  = 30.0
	memory = 1000.0
)

// OcclusionSettings are the probabilities in the clear, when wholly covered, and in a thirtieth of a second after a long run of misses.
type OcclusionSettings struct{ Clear, Covered, Hidden float64 }

type occlusion struct {
	OcclusionSettings
	patience float64
	// clear is the learnt probability in the clear.
	clear, trials float64
	// hidden is Hidden for a step of this many seconds.
	seconds, hidden float64
}

// NewOcclusion returns the default model, in which the probability falls with the covered share and with each miss,
// down to a rate in time at which hidden objects are found again. It learns if the detector misses more than Clear says.
func NewOcclusion(s OcclusionSettings, hiddenSeconds float64) Model {
	return &occlusion{OcclusionSettings: s, patience: rfs.Patience(hiddenSeconds), clear: s.Clear, trials: trust}
}

func (o *occlusion) Probability(now *rfs.Context, _, covered float64, c *rfs.Component) float64 {
	p := o.clear + (o.Covered-o.clear)*covered
	if c.Misses == 0 {
		return p
	}
	if now.Seconds != o.seconds {
		o.seconds, o.hidden = now.Seconds, max(1e-9, 1-math.Pow(1-o.Hidden, now.Thirtieths()/o.patience))
	}
	return max(p*numeric.Power(missFactor, float64(min(c.Misses, 60))), min(p, o.hidden*(1-hiddenCover*covered)*now.Fading(c)))
}

func (o *occlusion) Learn(detected float64) {
	o.trials = min(o.trials+1, memory)
	o.clear = numeric.Clamp(o.clear+(detected-o.clear)/o.trials, min(o.Clear, 0.5), o.Clear)
}
