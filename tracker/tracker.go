package tracker

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	minFrameRate, defaultFrameRate, maxFrameRate = 1, 30, 1000
	// maxCoordinate keeps products of variances finite.
	maxCoordinate = 1e9
	// minSize is the least width and height of a track, in pixels.
	minSize = 0.01
)

// Tracker follows the objects of one video. It is not safe for concurrent use.
type Tracker struct {
	filter *filter
	// trajectories is nil unless the setting offline is on.
	trajectories     *trajectories
	lastID           int
	reported, tracks []Track
	order            []keyed
	finished         bool
}

// New returns a tracker for one video. It fails if a field of video is negative or not finite.
func New(settings Settings, video Video) (*Tracker, error) {
	for _, value := range []float64{video.Width, video.Height, video.FrameRate} {
		if value < 0 || !inRange(value) {
			return nil, fmt.Errorf("the video's size and frame rate must be from 0 to %g, got %+v", maxCoordinate, video)
		}
	}
	video.FrameRate = clamp(cmp.Or(video.FrameRate, defaultFrameRate), minFrameRate, maxFrameRate)
	t := &Tracker{filter: newFilter(settings.config(), video)}
	if t.filter.config.offline {
		t.trajectories = newTrajectories(t.filter)
	}
	return t, nil
}

// Step takes the next frame and returns its tracks, ordered by id. Call it for
// frames without detections too. It neither changes nor keeps the frame, and
// the result is valid until the next call.
//
// A frame with an empty box, a value that is not finite, or an embedding of
// another length is refused, and leaves the tracker as it was.
//
// With the setting offline, Step returns no tracks and Finish returns them all.
func (t *Tracker) Step(frame Frame) ([]Track, error) {
	if t.finished {
		return nil, errors.New("the tracker has finished")
	}
	if err := t.check(frame); err != nil {
		return nil, fmt.Errorf("frame %d: %w", t.filter.frame+1, err)
	}
	t.filter.step(frame)
	if t.trajectories != nil {
		t.trajectories.record()
		return nil, nil
	}
	for _, estimate := range t.filter.estimates {
		t.report(t.filter.frame, estimate.label, estimate.box, estimate.label.existence)
	}
	return t.sorted(), nil
}

// Finish ends the video. It returns the tracks that Step held back, ordered
// by frame and id: all of them with the setting offline, and none without.
func (t *Tracker) Finish() []Track {
	t.tracks = nil
	if t.trajectories != nil && !t.finished {
		for _, row := range t.trajectories.rows() {
			t.report(row.frame, row.label, row.box, row.label.peak)
		}
	}
	t.finished = true
	return t.sorted()
}

func (t *Tracker) report(frame int, l *label, box Box, existence float64) {
	limits := &t.filter.config.estimate
	if box.Width*box.Height <= limits.minArea || (limits.maxAspect > 0 && box.Width > limits.maxAspect*box.Height) {
		return
	}
	if l.id == 0 {
		t.lastID++
		l.id = t.lastID
	}
	t.reported = append(t.reported, Track{Frame: frame, ID: l.id, Box: box, Class: l.class, Existence: min(existence, 1)})
}

// sorted orders the reported tracks by frame and id.
func (t *Tracker) sorted() []Track {
	t.order, t.tracks = t.order[:0], t.tracks[:0]
	for i, track := range t.reported {
		t.order = append(t.order, keyed{float64(track.Frame)*float64(t.lastID+1) + float64(track.ID), int32(i)})
	}
	t.filter.sorter.sort(t.order)
	for _, entry := range t.order {
		t.tracks = append(t.tracks, t.reported[entry.index])
	}
	t.reported = t.reported[:0]
	return t.tracks
}

func (t *Tracker) check(frame Frame) error {
	if frame.Camera != nil && slices.ContainsFunc(frame.Camera[:], func(x float64) bool { return !inRange(x) }) {
		return fmt.Errorf("the camera motion %v is not finite, or beyond %g", *frame.Camera, maxCoordinate)
	}
	for i := range frame.Detections {
		d := &frame.Detections[i]
		switch b := d.Box; {
		case !inRange(b.Left) || !inRange(b.Top) || !inRange(b.Width) || !inRange(b.Height):
			return fmt.Errorf("detection %d: the box %+v is not finite, or beyond %g", i+1, b, maxCoordinate)
		case b.Width <= 0 || b.Height <= 0:
			return fmt.Errorf("detection %d: the box %+v is empty", i+1, b)
		case math.IsNaN(d.Score) || math.IsInf(d.Score, 0):
			return fmt.Errorf("detection %d: the score is %v", i+1, d.Score)
		}
	}
	return t.filter.embeddings.load(frame.Detections)
}

func inRange(x float64) bool { return math.Abs(x) <= maxCoordinate }
