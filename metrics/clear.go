package metrics

import "github.com/rfstrack/rfstrack/internal/assign"

const (
	// continuityBonus makes the previous frame's pairs outweigh any gain in overlap.
	continuityBonus = 1000
	// An object is mostly tracked above the first share of its life, and mostly lost below the second.
	mostlyTrackedShare = 0.8
	mostlyLostShare    = 0.2
)

type clearCounts struct {
	Matches       int     `json:"matches"`
	Switches      int     `json:"switches"`
	Fragments     int     `json:"fragments"`
	MostlyTracked int     `json:"mostlyTracked"`
	PartlyTracked int     `json:"partlyTracked"`
	MostlyLost    int     `json:"mostlyLost"`
	IoUSum        float64 `json:"iouSum"`
}

func (c *clearCounts) add(other clearCounts) {
	c.Matches += other.Matches
	c.Switches += other.Switches
	c.Fragments += other.Fragments
	c.MostlyTracked += other.MostlyTracked
	c.PartlyTracked += other.PartlyTracked
	c.MostlyLost += other.MostlyLost
	c.IoUSum += other.IoUSum
}

// objectState is what CLEAR keeps of a true object from frame to frame.
type objectState struct {
	matches int
	track   int32 // the result track of its last match
	step    int   // the step of its last match
}

// clearMatcher matches frame by frame. It is stepped only through frames in
// which both sides have boxes, so the others leave its pairs as they are.
type clearMatcher struct {
	counts  clearCounts
	lengths []int
	objects []objectState
	steps   int

	matcher assign.Matcher
	edges   []assign.Edge
	ious    []float64
	pairs   []Pair
}

func newClearMatcher(s *scene) *clearMatcher {
	return &clearMatcher{lengths: s.truth.lengths, objects: make([]objectState, len(s.truth.lengths))}
}

// step returns the frame's pairs by their indices in it, valid until the next call.
func (c *clearMatcher) step(f *frame, overlaps []overlap) []Pair {
	c.steps++
	c.edges, c.ious, c.pairs = c.edges[:0], c.ious[:0], c.pairs[:0]
	for _, o := range overlaps {
		if !o.matchable() {
			continue
		}
		weight := o.iou
		if h := &c.objects[f.truth[o.truth].track]; c.matchedInLastStep(h) && h.track == f.results[o.result].track {
			weight += continuityBonus
		}
		c.edges, c.ious = append(c.edges, o.edge(weight)), append(c.ious, o.iou)
	}
	for _, chosen := range c.matcher.MatchLikeSciPy(len(f.truth), len(f.results), c.edges) {
		e := c.edges[chosen]
		switched := c.record(&c.objects[f.truth[e.Row].track], f.results[e.Col].track, c.ious[chosen])
		c.pairs = append(c.pairs, Pair{int(e.Row), int(e.Col), switched})
	}
	return c.pairs
}

func (c *clearMatcher) matchedInLastStep(h *objectState) bool {
	return h.matches > 0 && h.step == c.steps-1
}

func (c *clearMatcher) record(h *objectState, track int32, iou float64) (switched bool) {
	switched = h.matches > 0 && h.track != track
	if switched {
		c.counts.Switches++
	}
	if h.matches > 0 && !c.matchedInLastStep(h) {
		c.counts.Fragments++
	}
	c.counts.Matches++
	c.counts.IoUSum += iou
	*h = objectState{h.matches + 1, track, c.steps}
	return switched
}

func (c *clearMatcher) finish() clearCounts {
	counts := c.counts
	for track, h := range c.objects {
		switch share := float64(h.matches) / float64(c.lengths[track]); {
		case share > mostlyTrackedShare:
			counts.MostlyTracked++
		case share < mostlyLostShare:
			counts.MostlyLost++
		default:
			counts.PartlyTracked++
		}
	}
	return counts
}
