package offline

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/identity"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
)

// Parameters choose the steps by which trajectories are revised, and hold their tuned numbers.
type Parameters struct {
	// join, if not nil, keeps the filter's trajectories and only joins and extends them. Otherwise all detections are linked anew.
	join   *joinParameters
	relink relink.Parameters
	// A window is relinked at once, and the archive is read in parts.
	window, part windowParameters
	delay        delayParameters
	ends         endParameters
	rows         rowParameters
	pieces       pieceParameters
	identity     identity.Parameters
}

// Default links the detections anew, and keeps only the confident part of each trajectory.
func Default() Parameters {
	return Parameters{
		relink:   relink.Default(),
		window:   windowParameters{boxes: 20_000, seconds: 30, mostBoxes: 60_000, leastFrames: 32},
		part:     windowParameters{mostBoxes: 50_000, seconds: 30, leastFrames: 12},
		delay:    delayParameters{closedShare: 0.25, recent: 30},
		ends:     endParameters{flickerSeconds: 0.25, fastestRate: 30, flyingDetections: 4, flyingSizes: 10, confidenceShare: 0.6, leastEnd: 0.35, leastMean: 0.65},
		rows:     rowParameters{weakSeconds: 2, errorRatio: 2, usualError: 0.02, bridgeSeconds: 3, around: 20},
		pieces:   pieceParameters{contestSeconds: 0.12, longestSeconds: 2, hintWeight: 1.5},
		identity: identity.Default(),
	}
}

// Paper suits the paper's estimators, which ignore scores, and find objects late. Each trajectory is kept whole, and drawn out at its ends.
func Paper() Parameters {
	p := Default()
	p.join = &joinParameters{seconds: 4, endDetections: 60, earlierOdds: 30, earlierSeconds: 0.3}
	p.ends = endParameters{flickerSeconds: 0.25, fastestRate: math.Inf(1), flyingSizes: math.Inf(1), leastEnd: -1, leastMean: -1}
	p.rows = rowParameters{usualError: math.Inf(1), bridgeSeconds: 1.5, marginSeconds: 0.1, around: 60}
	p.window.seconds = 120 // A join takes the filter's word, which may change long after.
	return p
}
