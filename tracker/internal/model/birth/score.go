package birth

import (
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/model/score"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// evenOdds are the odds that an unclaimed detection of even confidence is a new object.
	// They grow with this power of its confidence's odds, so that weak detections start no track.
	evenOdds, power = 0.001, 3.5
	// firstFrameOdds multiplies them in the first frame, where every object is new.
	firstFrameOdds = 20.0
	// rawShare is the share of its score's existence that a birth keeps whatever the calibration
	// says. Without it, a calibration that had come to doubt every score could never recover.
	rawShare = 0.1
)

type byScore struct{ unclaimed, minExistence float64 }

// NewByScore returns the model in which a measurement whose association probability is under
// unclaimed starts a track at once, if its confidence gives that track at least minExistence.
func NewByScore(unclaimed, minExistence float64) Model { return &byScore{unclaimed, minExistence} }

func (*byScore) Delayed() bool { return false }

func (b *byScore) Propose(dst []Candidate, now *rfs.Context, _ *rfs.Predicted, measurements []rfs.Measurement, claims []rfs.Claim) []Candidate {
	for j, claim := range claims {
		if claim.Any >= b.unclaimed {
			continue
		}
		m := &measurements[j]
		existenceAt := func(confidence float64) float64 {
			odds := evenOdds * math.Pow(numeric.Odds(confidence), power) * numeric.Square(numeric.Square(1-m.Overlap))
			if now.Frame == 1 {
				odds *= firstFrameOdds
			}
			return (1 - claim.Any) * odds / (1 + odds)
		}
		if existence := max(existenceAt(m.Confidence), rawShare*existenceAt(min(m.Score, score.MaxConfidence))); existence >= b.minExistence {
			dst = append(dst, Candidate{Measurement: m, Existence: existence})
		}
	}
	return dst
}
