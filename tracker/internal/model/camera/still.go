package camera

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// A camera is still once stillAfter estimates in a row have shown less shake than the voters can measure.
	stillAfter = 10
	// Its motion is then estimated only every stillSeconds. In between, checkedTracks voters are looked for.
	stillSeconds  = 0.22
	checkedTracks = 3
	// One is in place if a detection's centre lies within this share of its width and height.
	inPlace = 0.15
)

// staysStill reports whether a still camera can be taken to have stayed so. That costs a fraction of an estimate.
func (e *estimator) staysStill(in Input) bool {
	if e.stillEstimates < stillAfter || in.Now.Time-e.estimated > stillSeconds {
		return false
	}
	checked, found := 0, 0
	for k := 0; k < len(in.Alive) && checked < checkedTracks; k++ {
		l := in.Alive[(k+in.Now.Steps)%len(in.Alive)]
		if lead := in.Predicted.Lead(l.Best); canVote(l, lead) {
			if checked++; e.isInPlace(lead, in.Measurements) {
				found++
			}
		}
	}
	return 2*found > checked
}

func (e *estimator) isInPlace(c *rfs.Component, measurements rfs.Measurements) bool {
	box, centres := e.motion.Box(c), measurements.Centres
	x, y := rfs.Centre(box)
	for j := order.FirstFrom(centres, x-inPlace*box.Width); j < len(centres) && centres[j].Key <= x+inPlace*box.Width; j++ {
		if _, seen := rfs.Centre(measurements.All[j].Box); math.Abs(seen-y) <= inPlace*box.Height {
			return true
		}
	}
	return false
}
