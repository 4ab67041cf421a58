// Package stream tracks frames as they arrive on a pipe, and answers each at once or after a delay. docs/reference/stream.md defines the protocol.
package stream

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/tracker"
)

// Version is that of the protocol, in both forms.
const Version = 1

const (
	// The limits of a frame are those of a file. They are checked while reading, so that a huge frame is never held.
	maxBoxes, maxEmbeddingSize = bounds.MaxBoxesInFrame, bounds.MaxEmbeddingSize
	// maxGap bounds the work that one frame's number can ask for.
	maxGap = 100_000
	// maxNumber is where JSON's numbers stop holding every integer.
	maxNumber = 1 << 53
	// maxElapsed is in seconds, and well within a time.Duration.
	maxElapsed = 1e9

	// What a file's rows get where it has no such column.
	noScore, noClass = 1, -1
	// noDetection marks a predicted box.
	noDetection = -1
)

// Codec is one form of the protocol.
type Codec interface {
	// read fills in an emptied request. It returns a refusal if the stream can go on, and io.EOF at its end.
	read(*request) error
	write(*answer) error
	// greet tells a client that the settings were accepted, and whether they have a delay.
	greet(delayed bool) error
	// place names the latest request for a message.
	place() string
}

// refusal is a fault of one frame.
type refusal struct{ error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// answer has either tracks or a refusal. In the tracks, Detection is an index into the request, or noDetection.
type answer struct {
	frame    int
	layout   layout
	tracks   []tracker.Track
	warnings []string
	refusal  string
	// With a delay, waiting is set in place of all else if no frame has become final, and more if another answer follows at once.
	waiting, more bool
}

// Serve answers every frame until the input ends, and returns the number of frames that it refused.
func Serve(codec Codec, settings tracker.Settings, video tracker.Video) (refused int, err error) {
	s := session{boxes: boxCheck{video: video}, surplus: newSurplusCheck(settings), classes: pipeline.WatchClasses(settings)}
	for shape := range s.filters {
		video.Shape = tracker.Shape(shape)
		s.filters[shape], s.unfit[shape] = tracker.New(settings, video)
	}
	if err := s.unfit[tracker.Upright]; err != nil {
		return 0, err
	}
	if err := codec.greet(!isZero(settings, "delay")); err != nil {
		return 0, err
	}
	var r request
	for {
		r.clear()
		if err = codec.read(&r); err == nil {
			err = s.track(&r)
		}
		switch {
		case errors.As(err, new(refusal)):
			refused++
			err = codec.write(&answer{refusal: codec.place() + ": " + err.Error()})
		case errors.Is(err, io.EOF):
			return refused, s.finish(codec)
		case err == nil:
			err = s.answer(codec)
		}
		if err != nil {
			return refused, err
		}
	}
}

// isZero reports whether a numeric setting is 0.
func isZero(settings tracker.Settings, key string) bool {
	return slices.ContainsFunc(settings.List(), func(s tracker.Setting) bool { return s.Key == key && (s.Value == 0 || s.Value == 0.0) })
}

// session is one video.
type session struct {
	// The first detection decides the video's shape. The frames before it count too, so until then each shape has a tracker.
	filters [len(answerLayouts)]*tracker.Tracker
	// unfit says why a shape has no tracker.
	unfit   [len(answerLayouts)]error
	shape   tracker.Shape
	decided bool

	feed    dataset.Feed
	boxes   boxCheck
	surplus surplusCheck
	classes pipeline.ClassWatch
	backlog backlog
	// last is the number of the latest frame, if started.
	last    int
	started bool
	// steps counts the tracker's frames, which start at 1 and include those that were left out.
	steps int
}

// track changes nothing if it refuses the request.
func (s *session) track(r *request) error {
	number, err := s.number(r)
	if err != nil {
		return refusal{err}
	}
	frame, err := r.frame()
	if err != nil {
		return refusal{err}
	}
	if s.feed.Shape = s.shape; len(frame.Detections) > 0 {
		s.feed.Shape = layouts[r.layout].shape
	}
	if err := s.unfit[s.feed.Shape]; err != nil {
		return refusal{err}
	}
	var warnings []string
	if gap := number - s.last; gap > 1 {
		if err := s.feed.Check(frame); err != nil {
			return refusal{err}
		}
		// The frames that were left out have no detections, as in a file. They share the elapsed time.
		if frame.Elapsed > 0 {
			frame.Elapsed = max(frame.Elapsed/time.Duration(gap), 1)
		}
		for range gap - 1 {
			tracks, _, err := s.step(tracker.Frame{Elapsed: frame.Elapsed}, &warnings)
			if err != nil {
				return err
			}
			s.backlog.fill(tracks)
		}
	}
	tracks, positions, err := s.step(frame, &warnings)
	if err != nil {
		return err
	}
	s.last, s.started = number, true
	s.backlog.add(s.steps, number, positions, warnings)
	s.backlog.fill(tracks)
	return nil
}

// step tracks one frame, and adds to the warnings. It returns the tracks that have become final, and the positions of the frame's tracked detections.
func (s *session) step(frame tracker.Frame, warnings *[]string) (tracks []tracker.Track, positions []int, err error) {
	prepared, positions, err := s.feed.Prepare(frame)
	if err != nil {
		return nil, nil, refusal{err}
	}
	if len(frame.Detections) > 0 && !s.decided {
		s.decide(s.feed.Shape)
	}
	for _, filter := range s.filters {
		if filter == nil {
			continue
		}
		if tracks, err = filter.Step(prepared); err != nil { // it accepts whatever the feed does
			return nil, nil, err
		}
	}
	s.steps++
	*warnings = slices.Concat(*warnings, s.boxes.observe(prepared.Detections, positions, len(frame.Detections)),
		s.classes.Observe(prepared.Detections), s.surplus.observe(s.filters[s.shape], len(tracks)))
	return tracks, positions, nil
}

// answer writes the frames that have become final. If there are none it says so, as a client may wait for a reply to each request.
func (s *session) answer(codec Codec) error {
	final := s.backlog.take(s.filters[s.shape].Final())
	if len(final) == 0 {
		return codec.write(&answer{waiting: true})
	}
	for i := range final {
		a := &final[i].answer
		a.layout, a.more = answerLayouts[s.shape], i < len(final)-1
		if err := codec.write(a); err != nil {
			return err
		}
	}
	return nil
}

// finish answers the frames that a delay still holds back.
func (s *session) finish(codec Codec) error {
	if len(s.backlog) == 0 {
		return nil
	}
	filter := s.filters[s.shape]
	if s.backlog.fill(filter.Finish()); filter.Err() != nil {
		return filter.Err()
	}
	return s.answer(codec)
}

func (s *session) decide(shape tracker.Shape) {
	s.shape, s.boxes.video.Shape, s.decided = shape, shape, true
	for other := range tracker.Shape(len(s.filters)) {
		if other != shape {
			s.filters[other], s.unfit[other] = nil, fmt.Errorf("the frame has %v, and earlier ones have %v; a video has one shape", other, shape)
		}
	}
}

// number returns the request's frame. Only the first may be frame 0.
func (s *session) number(r *request) (int, error) {
	switch n := r.number; {
	case !r.numbered:
		return s.last + 1, nil
	case n != math.Trunc(n) || n < 0 || n >= maxNumber:
		return 0, fmt.Errorf("the frame %v is not a whole number from 0", n)
	case s.started && int(n) <= s.last:
		return 0, fmt.Errorf("frame %.0f does not come after frame %d; send all of a frame's boxes together, and start a new stream for a new video", n, s.last)
	case int(n)-s.last > maxGap:
		return 0, fmt.Errorf("frame %.0f is more than %d after frame %d; it must count frames, and not be a time stamp", n, maxGap, s.last)
	}
	return int(r.number), nil
}
