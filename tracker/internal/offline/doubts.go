package offline

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
)

// Doubt says that an object, or its rival, may pass to another identity near a frame. Rival may be nil.
type Doubt struct {
	Frame         int
	Object, Rival *Object
	Probability   float64
}

const (
	// The log-odds of a doubt are linear in these. The weights are a logistic regression on half of the real sequences of docs/accuracy.md.
	// A margin counts for far less than its face value, since the models take the errors of successive boxes to be independent.
	evenOdds, perMargin, perLength, perExposure, perTangle = -5.7, -0.23, 1.95, -1.5, 1.3
	// longEnough is the number of detections on each side of a link beyond which more make it no likelier that an error lasts.
	longEnough = 20.0
	// leastProbability is that of a doubt which is worth listing.
	leastProbability = 0.05
)

// encounterFrames is how far apart the contests of a trajectory are taken for one doubt.
const encounterFrames = 20

// doubts turns the contests within the finished trajectories into one doubt for each encounter, the likeliest first.
func (r *Recorder) doubts(contests *buffer.List[relink.Contest], l links, paths []*trajectory) (doubts []Doubt) {
	pathOf := func(detection int32) *trajectory {
		if detection == relink.None {
			return nil
		}
		return paths[l.path[detection]]
	}
	var ranking []order.Keyed
	for k := range contests.Len() {
		c := contests.At(k)
		if odds := logOdds(c, pathOf(c.Detection)); numeric.Logistic(odds+perTangle) >= leastProbability {
			ranking = append(ranking, order.Keyed{Key: -odds, Index: k})
		}
	}
	order.Sort(ranking)
	for _, entry := range ranking {
		c := contests.At(entry.Index)
		path, rival, frame, odds := pathOf(c.Detection), pathOf(c.Rival), r.video.frameOf(c.Detection), -entry.Key
		if path.doubtedNear(frame) {
			continue
		}
		doubt := Doubt{Frame: frame, Object: &path.Object}
		if rival != nil && rival != path && len(rival.detections) > 0 {
			if doubt.Rival = &rival.Object; rival.doubtedNear(frame) {
				odds += perTangle // Where three or more meet, errors are likelier than any one contest shows.
			}
		}
		if doubt.Probability = numeric.Logistic(odds); doubt.Probability >= leastProbability {
			doubts = append(doubts, doubt)
			if path.addDoubt(frame); doubt.Rival != nil {
				rival.addDoubt(frame)
			}
		}
	}
	return doubts
}

// logOdds returns those of a lasting error at a contested link. They are −∞ if the trajectory has lost the link with one of its ends.
func logOdds(c *relink.Contest, path *trajectory) float64 {
	before, kept := slices.BinarySearch(path.detections, c.Detection)
	if !kept {
		return math.Inf(-1)
	}
	length := min(float64(min(before, len(path.detections)-before)), longEnough)
	return evenOdds + perMargin*float64(max(c.Margin, 0)) + perLength*math.Log(length) + perExposure*float64(c.Exposure)
}

func (p *trajectory) doubtedNear(frame int) bool {
	at, _ := slices.BinarySearch(p.doubted, frame-encounterFrames)
	return at < len(p.doubted) && p.doubted[at] <= frame+encounterFrames
}

func (p *trajectory) addDoubt(frame int) {
	at, _ := slices.BinarySearch(p.doubted, frame)
	p.doubted = slices.Insert(p.doubted, at, frame)
}
