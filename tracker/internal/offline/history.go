package offline

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// history is what the filter last believed of a label.
type history struct {
	// order counts the labels that were first reported before it.
	order, class int
	existence    float64
	// embedding is only for joining, and for a known number of objects under a delay.
	embedding *embedding.Vector
	// latest is the observation that the label had when it was last reported, in the frame reported.
	latest   *rfs.Observation
	reported int
	// closedTrack has the label's latest closed detection, which is in closedFrame.
	closedTrack *track
	closedFrame int
}

// trajectory is the path of one object through the frames at hand.
type trajectory struct {
	// detections are indices into the video, in order of time.
	detections []int32
	// track is its closed part, which may still be empty.
	track *track
	// history is nil unless it is as the filter left it.
	*history
	// hintedOnly is whether it would have been dropped without hints.
	hintedOnly bool
	// hiddenUntil is the frame up to which it is predicted after its last detection, or 0.
	hiddenUntil int
}

// noteHistories lets each reported label's history replace its earlier one, and so revise the past. It counts those with a detection.
func (r *Recorder) noteHistories(estimates []rfs.Estimate) (detected int) {
	for _, e := range estimates {
		h, known := e.Label.History.(*history)
		if !known {
			h = &history{order: r.labels, class: e.Label.Class}
			e.Label.History, r.labels = h, r.labels+1
		}
		if h.latest == nil {
			r.histories = append(r.histories, h)
		}
		h.latest, h.reported, h.existence = e.Label.Last.Observations, r.now.Frame, e.Label.Peak
		if e.Label.Embedding != nil && (r.p.join != nil || (r.Delay > 0 && r.Objects > 0)) {
			h.embedding = h.embedding.CopyOf(e.Label.Embedding)
		}
		if e.Detection != 0 {
			detected++
		}
	}
	return detected
}

// readBack turns the open part of the histories into trajectories, ordered by their first
// frames. A detection that two labels claim goes to the one reported later, and so does a track.
func (r *Recorder) readBack() (paths []*trajectory) {
	slices.SortFunc(r.histories, func(a, b *history) int { return cmp.Or(b.reported-a.reported, a.order-b.order) })
	start := r.video.start(r.open)
	r.taken, r.readings = buffer.Zeroed(r.taken, len(r.video.detections)-int(start)), r.readings+1
	all := make([]int32, 0, len(r.taken))
	for _, h := range r.histories {
		from, s := len(all), h.latest
		for ; s != nil && s.Frame >= r.open; s = s.Previous {
			if i := r.video.start(s.Frame) + s.Index; !r.taken[i-start] {
				r.taken[i-start], r.video.detections[i].existence, all = true, h.existence, append(all, i)
			}
		}
		found := all[from:]
		slices.Reverse(found)
		// The paper's first births see their own frame again.
		found = slices.CompactFunc(found, func(a, b int32) bool { return r.video.frameOf(a) == r.video.frameOf(b) })
		if len(found) == 0 {
			continue
		}
		t := r.trackEndingAt(s, h)
		if t == nil || t.continued == r.readings {
			t = &track{}
		}
		t.continued, paths = r.readings, append(paths, &trajectory{detections: slices.Clip(found), track: t, history: h})
	}
	slices.SortStableFunc(paths, func(a, b *trajectory) int { return r.first(a) - r.first(b) })
	return paths
}

// trackEndingAt returns the track that ends in a closed observation of a label, or nil.
func (r *Recorder) trackEndingAt(s *rfs.Observation, h *history) (t *track) {
	switch {
	case s == nil:
		return nil
	case s.Frame >= r.video.first():
		t = r.tracks[r.video.start(s.Frame)+s.Index]
	case s.Frame == h.closedFrame:
		t = h.closedTrack
	}
	if t == nil || t.frame != s.Frame {
		return nil
	}
	return t
}

// closeHistories tells the histories which tracks have their detections up to a frame, and drops those without later ones.
func (r *Recorder) closeHistories(paths []*trajectory, until int) {
	for _, path := range paths {
		if n := r.countBefore(path.detections, until); n > 0 {
			t := r.tracks[path.detections[n-1]]
			path.closedTrack, path.closedFrame, t.history = t, r.video.frameOf(path.detections[n-1]), path.history
		}
	}
	r.histories = slices.DeleteFunc(r.histories, func(h *history) bool {
		if h.latest != nil && h.latest.Frame < until {
			h.latest = nil
		}
		return h.latest == nil
	})
}

// countBefore returns how many of a trajectory's detections come before a frame.
func (r *Recorder) countBefore(detections []int32, frame int) int {
	n, _ := slices.BinarySearchFunc(detections, frame, func(i int32, frame int) int { return r.video.frameOf(i) - frame })
	return n
}

// recent returns up to so many of a track's last detections.
func (r *Recorder) recent(t *track, most int) (detections []int32) {
	for i := r.end(t); r.video.holds(i) && len(detections) < most; i = r.previous(i) {
		detections = append(detections, i)
	}
	slices.Reverse(detections)
	return detections
}

// end returns a track's last detection, or None if it has none, or Outside if that has been forgotten.
func (r *Recorder) end(t *track) int32 {
	if t.frame == 0 {
		return relink.None
	}
	if t.frame < r.video.first() {
		return relink.Outside
	}
	return int32(t.last - r.video.before.detections)
}

// previous does the same for the detection before a closed one.
func (r *Recorder) previous(i int32) int32 {
	switch back := r.video.detections[i].back; {
	case back == 0:
		return relink.None
	case back > i:
		return relink.Outside
	default:
		return i - back
	}
}

func (r *Recorder) first(p *trajectory) int { return r.video.frameOf(p.detections[0]) }
func (r *Recorder) last(p *trajectory) int  { return r.video.frameOf(p.detections[len(p.detections)-1]) }
