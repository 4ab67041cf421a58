package tracker

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/offline"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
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
		if t.recorder == nil {
			return
		}
		defer t.Close()
		if t.config.offline {
			t.yieldSolved(yield)
			return
		}
		t.recorder.End()
		for rest := t.late(); len(rest) > 0; {
			n, _ := slices.BinarySearchFunc(rest, rest[0].Frame+1, func(track Track, frame int) int { return track.Frame - frame })
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

func (t *Tracker) yieldSolved(yield func([]Track) bool) {
	if t.Solve(context.Background(), nil) != nil {
		return
	}
	for frame, rows := range t.solved.Rows() {
		for _, row := range rows {
			o := &t.solved.Objects[row.Path]
			t.report(&o.ID, Track{Frame: frame, Box: row.Box, Angle: row.Angle, Class: o.Class, Existence: o.Existence, Name: o.Name, Detection: int(row.Detection)})
		}
		t.tracks = t.tracks[:0]
		if t.sortReported(); len(t.tracks) > 0 && !yield(t.tracks) {
			return
		}
	}
	t.result, t.err = t.solved.Result, t.solved.Err()
}

// Solve ends the video and, with the setting offline, decides who is who. Finish does that too, but on a
// long video it takes a while, and Solve can be cancelled. After every minute or two of the video it calls
// progress, unless that is nil, with the last frame that is decided and the questions about the frames
// since the call before. Their ids are 0. It returns what Err does from then on.
func (t *Tracker) Solve(ctx context.Context, progress func(frame int, questions []Question)) error {
	if t.finished = true; t.recorder == nil || !t.config.offline || t.solved != nil || t.err != nil {
		return t.err
	}
	var each func(int, []offline.Question)
	if progress != nil {
		each = func(frame int, found []offline.Question) {
			progress(frame, t.questions(found, func(int32) (int, bool) { return 0, true }))
		}
	}
	if t.solved, t.err = t.recorder.Solve(ctx, each); t.solved != nil {
		t.result.Brief, t.result.Surplus = t.solved.Brief, t.solved.Surplus
	}
	if bad, is := errors.AsType[*offline.HintError](t.err); is {
		t.err = &HintError{Hints: bad.Hints, Reason: bad.Reason}
	}
	return t.err
}

// Replay ends the video of a tracker with the setting offline, and returns one that has seen the same frames
// but has no hints. Give it some, and Finish it. That takes a fraction of the time, and less if they are
// the previous replay's for most of the video. A replay knows the detections that the filter ignored only
// if hints to t refer to them. Use one replay at a time, before t is finished or closed.
func (t *Tracker) Replay() (*Tracker, error) {
	if t.recorder == nil || !t.config.offline {
		return nil, errors.New("a replay needs the setting offline, and a tracker that has not finished")
	}
	t.finished = true
	return &Tracker{config: t.config, filter: t.filter, converter: t.converter, recorder: t.recorder.Replay(), finished: true}, nil
}

// Close ends the video, and removes the temporary files of the setting offline. Finish does that too.
func (t *Tracker) Close() {
	if t.solved != nil {
		t.solved.Close()
	}
	if t.recorder != nil {
		t.result.Brief = cmp.Or(t.result.Brief, t.recorder.Brief())
		t.recorder.Close()
	}
	t.recorder, t.solved, t.finished = nil, nil, true
}

// reportEstimates adds the tracks of a frame to t.tracks.
func (t *Tracker) reportEstimates(now *rfs.Context, estimates []rfs.Estimate) {
	for _, e := range t.roster.admit(now, estimates) {
		t.report(&e.Label.ID, Track{Frame: now.Frame, Box: e.Box, Angle: e.Angle, Class: e.Label.VotedClass(), Existence: e.Label.Existence, Detection: int(e.Detection)})
	}
	t.sortReported()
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

// sortReported moves a frame's reported tracks to t.tracks, ordered by id.
func (t *Tracker) sortReported() {
	t.order = t.order[:0]
	for i, track := range t.reported {
		t.order = append(t.order, order.Keyed{Key: float64(track.ID), Index: int32(i)})
	}
	t.sorter.Sort(t.order)
	for _, entry := range t.order {
		t.tracks = append(t.tracks, t.reported[entry.Index])
	}
	t.reported = t.reported[:0]
}
