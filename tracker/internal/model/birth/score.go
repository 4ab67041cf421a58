package birth

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// evenOdds are the odds that an unclaimed detection of even confidence is a new object, for each thirtieth of a second
	// since the last frame. They grow with this power of its confidence's odds, so that a weak detection is not reported at once.
	evenOdds = 0.025
	power    = 2.5
	// firstFrameOdds multiplies them in the first frame, where every object is new.
	firstFrameOdds = 25.0
	// touchPenalty lowers them by this times the share that another detection overlaps.
	touchPenalty = 0.65
	// A lone detection of tentativeScore starts a track with the probability tentative, whatever its
	// confidence. So an object that moves like one is found, even if the sequence has taught to doubt its score.
	tentative      = 0.04
	tentativeScore = 0.6
)

type byScore struct{ unclaimed, minExistence float64 }

// NewByScore returns the model in which a measurement whose association probability is under
// unclaimed starts a track at once, if its confidence gives that track at least minExistence.
func NewByScore(unclaimed, minExistence float64) Model { return &byScore{unclaimed, minExistence} }

func (*byScore) Delayed() bool { return false }

func (b *byScore) Propose(dst []Candidate, now *rfs.Context, _ *rfs.Predicted, measurements []rfs.Measurement, claims []rfs.Claim) []Candidate {
	even := evenOdds * now.Thirtieths()
	if now.Steps == 1 {
		even *= firstFrameOdds
	}
	for j, claim := range claims {
		if claim.Any >= b.unclaimed {
			continue
		}
		m := &measurements[j]
		alone := numeric.Power(1-m.Overlap, 4) * (1 - touchPenalty*m.Touching)
		odds := even * math.Pow(numeric.Odds(m.Confidence), power) * alone
		existence := (1 - claim.Any) * max(odds/(1+odds), tentative*alone*numeric.Power(min(1, m.Score/tentativeScore), 4))
		if existence >= b.minExistence {
			dst = append(dst, Candidate{Measurement: m, Existence: existence})
		}
	}
	return dst
}
