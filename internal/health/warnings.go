package health

import (
	"fmt"
	"strings"

	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	// leastEvidence is how many detections a share must rest on to draw a warning.
	leastEvidence = 15
	// A healthy sequence has at least leastExplained, and at most mostFragments.
	leastExplained, mostFragments = 0.5, 0.7
	// mostBrief is the share of the confident detections that --offline or --delay may leave out for their brief tracks without a warning.
	mostBrief = 0.2
	// Smooth tracks of some length that explain this share have found an order that the frames alone do not show, as on a fast belt of like parcels.
	convincing = 0.8
	// lowTop is the highest score of a detector that is sure of nothing.
	lowTop = 0.5
)

// fragmentBoxes is the most detections that a very short track has. In a video of a few frames, no track can have many.
func (m *Monitor) fragmentBoxes() int { return min(3, m.order.frames/4) }

// warnings has at most one, since the symptoms of one cause come together.
func (m *Monitor) warnings(h *Health) []string {
	warning := m.warning(h)
	if warning == "" {
		return nil
	} else if m.video.Shape == tracker.Point {
		warning = strings.NewReplacer("boxes", "points", "box", "point").Replace(warning)
	}
	return []string{warning}
}

func (m *Monitor) warning(h *Health) string {
	var symptom string
	switch surplus := share(h.Learnt.Surplus, h.Boxes+h.Learnt.Surplus); {
	case h.Detections == 0:
		return "there are no detections, so nothing was tracked; if the video shows objects, check the detector's output and --classes"
	case surplus > bounds.MostSurplus:
		return fmt.Sprintf("%s left out as surplus (%.0f%%), since the known number of objects was in view already; that number is probably too low, "+
			"so raise objects in --set or seqinfo.ini", plural.Count(h.Learnt.Surplus, "box was"), 100*surplus)
	case h.Tracks == 0:
		symptom = "no track came of " + plural.Count(h.Detections, "detection")
	case h.Confident >= leastEvidence && h.Explained < leastExplained:
		symptom = fmt.Sprintf("only %d%% of the %d confident detections ended in a track", int(100*h.Explained), h.Confident)
	case h.Confident >= leastEvidence && h.Fragments > mostFragments:
		symptom = fmt.Sprintf("the tracks are mostly fragments, as %.0f%% of their detections lie in tracks of at most %d", 100*h.Fragments, m.fragmentBoxes())
	case m.order.isUnordered() && (h.useful() < convincing || !m.order.hasSmoothTracks() || h.Detections == m.order.frames):
		symptom = "the tracks may be chains of unrelated boxes"
	case h.Learnt.Brief >= leastEvidence && m.lostBriefTracks(h):
		symptom = "some objects may be missing"
	default:
		return ""
	}
	return symptom + "; " + m.cause(h)
}

// lostBriefTracks tells brief objects from a detector's flicker by their scores, which are as high as those of the tracked objects.
func (m *Monitor) lostBriefTracks(h *Health) bool {
	high := m.taken.median()
	lostHigh := h.Tracks == 0 || float64(m.taken.atLeast(high)) < (1-mostBrief/2)*float64(m.all.atLeast(high))
	return lostHigh && float64(h.Learnt.Brief) > mostBrief*float64(h.Confident)
}

// cause says what is likeliest to be wrong, and what to try.
func (m *Monitor) cause(h *Health) string {
	rate := "check that --frame-rate is the rate of the frames that the detector saw"
	if m.video.FrameRate == 0 {
		rate = "give the rate of the frames that the detector saw with --frame-rate, as 30 was assumed"
	}
	switch top := m.all.top(); {
	case top >= 0 && top < lowTop:
		return "the scores stay low, so either the scene is empty or the detector is unsure of it; if these are objects, multiply the scores so that sure ones lie near 1"
	case m.order.frames == 1:
		return "only one frame has any; check that the column of frames is the right one, and name it in a header or with --columns"
	case m.lostBriefTracks(h) && !m.order.isUnordered():
		return "--offline or --delay left out " + plural.Count(h.Learnt.Brief, "detection") + " in tracks too brief to tell from a detector's flicker; " +
			"if objects are in view for only a few frames, track without it, and " + rate
	case h.Tracks == 0 && h.Detections < leastEvidence:
		return "they are too few to tell an object from clutter; if the video shows objects, let the detector keep its boxes down to a score of 0.1"
	case m.order.isUnordered() && h.Detections == m.order.frames:
		return "each frame has one box, unrelated to that of the frame before, so the boxes may be false or the column of frames may number the rows; check the detector's boxes, and that column"
	case m.order.isUnordered():
		return "a frame is no more like the previous one than like any other, so the boxes may be false detections, or the frames shuffled or seconds apart; " +
			"draw the boxes on a few frames, and check the order and the numbers of the frames"
	case m.preset == "paper":
		return "the preset paper is made for upright people at about 30 frames a second, and leaves out wide boxes; try --preset default"
	case m.order.isLoose():
		return "most boxes are far from any of the previous frame, so many may be false, or the objects may move far between frames; " + rate + ", or detect in more of the frames"
	}
	return "the boxes do follow on from frame to frame, so the detector may give an object several, or the settings may not suit it; " +
		"apply non-maximum suppression, try the default settings, and " + rate
}
