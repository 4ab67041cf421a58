package tracker

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/tracker/internal/coordinates"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/offline"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const minFrameRate, defaultFrameRate, maxFrameRate = 1e-6, 30, 1e6

// Tracker follows the objects of one video. It is not safe for concurrent use.
type Tracker struct {
	config config
	filter *filter
	converter
	// recorder is nil unless the setting offline or delay is on.
	recorder         *offline.Recorder
	lastID           int
	reported, tracks []Track
	identities
	// final is the latest frame that a delay has released.
	final  int
	order  []order.Keyed
	sorter order.Sorter
	// guessRate is set while the frame rate is unknown, so that the first time between two frames can stand in.
	guessRate, finished bool
}

// New returns a tracker for one video. It fails if a field of video is negative or not finite, or if a setting does not suit its shape.
func New(settings Settings, video Video) (*Tracker, error) {
	for _, value := range []float64{video.Width, video.Height, video.FrameRate, float64(video.Objects)} {
		if value < 0 || !inRange(value) {
			return nil, fmt.Errorf("the video's size, frame rate and objects must be from 0 to %g, got %+v", rfs.MaxCoordinate, video)
		}
	}
	guessRate := video.FrameRate == 0
	video.FrameRate = numeric.Clamp(cmp.Or(video.FrameRate, defaultFrameRate), minFrameRate, maxFrameRate)
	t := &Tracker{config: settings.config(), guessRate: guessRate}
	if err := t.config.suits(video.Shape); err != nil {
		return nil, err
	}
	if t.filter, t.video = newFilter(&t.config, video), video; video.Shape != Upright {
		t.system = coordinates.New(video.Shape)
	}
	if t.config.revises() {
		// An estimator that goes by the detections' quality gets trajectories that do.
		p := offline.Paper()
		if t.config.estimate.model == "visible" {
			p = offline.Default()
		}
		t.recorder = offline.NewRecorder(t.filter.motion, t.filter.appearance, &p)
		t.recorder.Delay = t.config.delay
	}
	t.limitObjects(cmp.Or(t.config.objects, video.Objects))
	return t, nil
}

// Step takes the next frame and returns its tracks, ordered by id. Call it for
// frames without detections too. It neither changes nor keeps the frame, and
// the result is valid until the next call.
//
// A frame with an empty box, a detection of another shape, a value that is not finite, or an embedding of
// another length is refused, and leaves the tracker as it was.
//
// With the setting offline, Step returns no tracks and Finish returns them all. With the setting delay, it returns those
// of the frames that have become so many seconds old, ordered by frame and id; see [Tracker.Final]. Finish returns the rest.
func (t *Tracker) Step(frame Frame) ([]Track, error) {
	if t.finished {
		return nil, errors.New("the tracker has finished")
	}
	now := &t.filter.now
	embeddings, err := t.check(frame)
	if err != nil {
		return nil, fmt.Errorf("frame %d: %w", now.Frame+1, err)
	}
	if t.guessRate && frame.Elapsed > 0 && now.Frame > 0 {
		now.FrameRate, t.guessRate = numeric.Clamp(1/frame.Elapsed.Seconds(), minFrameRate, maxFrameRate), false
	}
	seconds := cmp.Or(frame.Elapsed.Seconds(), 1/now.FrameRate)
	frame = t.convert(now, frame)
	var found result
	if frame.Skipped && t.config.skipFrames {
		found = t.filter.skip(frame, seconds)
	} else {
		found = t.filter.step(frame, embeddings, seconds)
	}
	if t.recorder != nil {
		t.record(frame, seconds, found)
		return t.late(), nil
	}
	t.tracks = t.tracks[:0]
	t.reportEstimates(now, found.estimates)
	return t.tracks, nil
}

// check validates a frame, and returns its embeddings.
func (t *Tracker) check(frame Frame) ([]*embedding.Vector, error) {
	if frame.Camera != nil && slices.ContainsFunc(frame.Camera[:], func(x float64) bool { return !inRange(x) }) {
		return nil, fmt.Errorf("the camera motion %v is not finite, or beyond %g", *frame.Camera, rfs.MaxCoordinate)
	}
	if frame.Elapsed < 0 {
		return nil, fmt.Errorf("the time since the previous frame, %v, is negative", frame.Elapsed)
	}
	if frame.Skipped && len(frame.Detections) > 0 {
		return nil, errors.New("the frame is marked as skipped, but has detections")
	}
	if err := checkNumbers(frame); err != nil {
		return nil, err
	}
	for i := range frame.Detections {
		d := &frame.Detections[i]
		if t.video.Shape != Upright || !isPlain(d) {
			if err := checkShape(t.video.Shape, d); err != nil {
				return nil, fmt.Errorf("detection %d: %w", i+1, err)
			}
		}
		if math.IsNaN(d.Score) || math.IsInf(d.Score, 0) {
			return nil, fmt.Errorf("detection %d: the score is %v", i+1, d.Score)
		}
	}
	return t.filter.measurer.loadEmbeddings(frame.Detections)
}

func inRange(x float64) bool { return math.Abs(x) <= rfs.MaxCoordinate }
