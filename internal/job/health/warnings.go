package health

import (
	"fmt"

	"github.com/rfstrack/rfstrack/internal/plural"
)

const (
	// leastEvidence is how many detections or boxes a share must rest on to draw a warning.
	leastEvidence = 30
	// A healthy sequence has at least leastExplained, and at most mostFragments.
	leastExplained, mostFragments = 0.4, 0.7
	// lowTop is the highest score of a detector that is sure of nothing.
	lowTop = 0.35
)

// fragmentBoxes is the most detections that a very short track has. In a video of a few frames, no track can have many.
func (m *Monitor) fragmentBoxes() int { return min(3, m.busyFrames/4) }

func (m *Monitor) warnings(h *Health) []string {
	var symptom string
	switch {
	case h.Detections == 0:
		return []string{"there are no detections, so nothing was tracked; if the video shows objects, check the detector's output and --classes"}
	case h.Tracks == 0:
		symptom = fmt.Sprintf("no track came of %s", plural.Count(h.Detections, "detection"))
	case h.Confident >= leastEvidence && h.Explained < leastExplained:
		symptom = fmt.Sprintf("only %.0f%% of the %d confident detections ended in a track", 100*h.Explained, h.Confident)
	case m.taken.count >= leastEvidence && h.Fragments > mostFragments:
		symptom = fmt.Sprintf("the tracks are mostly fragments: %.0f%% of their detections lie in tracks of at most %d", 100*h.Fragments, m.fragmentBoxes())
	default:
		return nil
	}
	return []string{symptom + "; " + m.cause()}
}

func (m *Monitor) cause() string {
	if top := m.all.top(); top > 0 && top < lowTop {
		return fmt.Sprintf("the scores hardly pass %.2g, so either the scene is empty or the detector is too unsure; if these are objects, multiply the scores so that sure ones lie near 1", top)
	}
	return "the boxes do not follow on from frame to frame, so they may be false detections, or the frames out of order or far apart; check the detector's boxes and the column of frames, and give the true rate with --frame-rate"
}
