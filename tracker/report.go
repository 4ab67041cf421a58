package tracker

import (
	"iter"

	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// Finish ends the video. It returns the tracks that Step held back, ordered
// by frame and id: all of them with the setting offline, the last seconds' with delay, and else none.
func (t *Tracker) Finish() (all []Track) {
	for tracks := range t.FinishByFrame() {
		all = append(all, tracks...)
	}
	return all
}

// FinishByFrame is Finish for a long video, whose tracks need not all be in memory at once. It yields
// those of each frame that has any, ordered by id and valid until the next. It can be ranged over once.
func (t *Tracker) FinishByFrame() iter.Seq[[]Track] {
	t.finished = true
	return func(yield func([]Track) bool) {
		for rest := t.late.tracks; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].Frame == rest[0].Frame {
				n++
			}
			if t.late.tracks = nil; !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
		recorder := t.recorder
		if t.recorder = nil; recorder == nil {
			return
		}
		result, err := recorder.Finish()
		if err != nil {
			t.err = &HintError{Hints: err.Hints, Reason: err.Reason}
			return
		}
		t.result.Brief, t.result.Surplus = result.Brief, result.Surplus
		for rows := range result.Rows {
			for _, row := range rows {
				o := row.Object
				t.report(&o.ID, Track{Frame: row.Frame, Box: row.Box, Angle: row.Angle, Class: o.Class, Existence: o.Existence, Name: o.Name, Detection: int(row.Detection)})
			}
			if tracks := t.sorted(); len(tracks) > 0 && !yield(tracks) {
				return
			}
		}
		t.result, t.result.Rows = *result, nil
	}
}

// report adds a track, in the user's coordinates, unless its box is beyond the limits. It numbers the object if id is still 0.
func (t *Tracker) report(id *int, track Track) {
	track.Box, track.Angle = t.userBox(track.Box, track.Angle)
	limits, box := &t.config.estimate, track.Box
	if (box.Width*box.Height <= limits.minArea && t.video.Shape != Point) || (limits.maxAspect > 0 && box.Width > limits.maxAspect*box.Height) {
		return
	}
	if *id == 0 {
		t.lastID++
		*id = t.lastID
	}
	track.ID, track.Existence = *id, min(track.Existence, 1)
	t.reported = append(t.reported, track)
}

// sorted orders a frame's reported tracks by id.
func (t *Tracker) sorted() []Track {
	t.order, t.tracks = t.order[:0], t.tracks[:0]
	for i, track := range t.reported {
		t.order = append(t.order, order.Keyed{Key: float64(track.ID), Index: int32(i)})
	}
	t.sorter.Sort(t.order)
	for _, entry := range t.order {
		t.tracks = append(t.tracks, t.reported[entry.Index])
	}
	t.reported = t.reported[:0]
	return t.tracks
}
