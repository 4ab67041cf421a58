package tracker

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/linking"
)

// Doubts returns the moments at which an identity is uncertain, ordered by frame and id. There are none
// without the setting offline, nor before Finish has returned or FinishByFrame has yielded its last frame.
func (t *Tracker) Doubts() (all []Doubt) {
	for _, d := range t.result.Doubts {
		doubt := Doubt{Frame: d.Frame, ID: t.result.Objects[d.Individual].ID, Probability: d.Probability}
		if d.Rival >= 0 {
			doubt.OtherID = t.result.Objects[d.Rival].ID
		}
		if doubt.ID != 0 {
			all = append(all, doubt)
		}
	}
	slices.SortStableFunc(all, func(a, b Doubt) int { return cmp.Or(a.Frame-b.Frame, a.ID-b.ID) })
	return all
}

func init() {
	linking.Collect = func(tracker any, each func(linking.Example)) { tracker.(*Tracker).recorder.Collect = each }
}
