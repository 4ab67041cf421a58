package pipeline

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/tracker"
)

// output takes a sequence's detections and tracks to all that is made of them.
type output struct {
	sequence string
	frames   *dataset.Reader
	shape    tracker.Shape
	offline  bool
	names    map[int]string
	tracks   io.Writer
	// review has the writers of the files that only an offline tracker has.
	review  []io.Writer
	exports []*export.Writer
	monitor *health.Monitor
	// counter is nil without regions. hasGround is set if those of any sequence have ground points.
	counter   *count.Counter
	hasGround bool
	pending   pending
	association

	text    []byte
	rows    []export.Row
	rounded []tracker.Track
}

func newOutput(sequence string, frames *dataset.Reader, chosen choices, options Options, outs []io.Writer) (o *output, err error) {
	formats := options.Exports
	if err := cmp.Or(formats.Check(), formats.CheckShape(frames.Video.Shape)); err != nil {
		return nil, fmt.Errorf("--export: %w", err)
	}
	o = &output{sequence: sequence, frames: frames, shape: frames.Video.Shape, offline: chosen.offline, tracks: outs[0], monitor: health.NewMonitor(frames.Video, chosen.preset)}
	o.pending.shape = o.shape
	firstExport := len(outs) - len(formats.List())
	o.review, outs = outs[1:firstExport], outs[firstExport:]
	if o.names, err = frames.ClassNames(false); err != nil {
		return nil, err
	}
	if err := o.startCounting(options.Regions); err != nil {
		return nil, fmt.Errorf("--regions: %w", err)
	}
	for i, format := range formats.List() {
		described := export.Sequence{Name: sequence, Video: frames.Video, Classes: o.names, Named: chosen.offline, Clock: frames.Clock, Joined: frames.Part(1).Name != ""}
		if format.Detections {
			o.pending.sources = true
		} else if described, err = Describe(sequence, frames); err != nil {
			return nil, err
		}
		o.exports = append(o.exports, format.NewWriter(outs[i], described))
	}
	_, err = io.WriteString(o.tracks, dataset.TracksHeader(o.shape))
	return o, err
}

// Describe returns what the exports for other tools say about a sequence.
func Describe(sequence string, frames *dataset.Reader) (s export.Sequence, err error) {
	s = export.Sequence{Name: sequence, Frames: frames.Frames, LengthKnown: frames.LengthKnown, Video: frames.Video}
	if s.Task.First, s.Task.Last, s.Task.Step, err = frames.TaskFrames(); err == nil {
		s.Classes, err = frames.ClassNames(true)
	}
	return s, err
}

func (o *output) close() {
	_ = o.pending.close() // it has only temporary files
}

// observe takes the next frame's detections, and their places in the input.
func (o *output) observe(detections []tracker.Detection, positions []int) {
	o.monitor.Observe(detections)
	o.taken.grow(len(detections))
	o.pending.add(detections, positions)
}

// write takes the tracks of any number of frames, in order. With them, all frames up to final have had theirs.
func (o *output) write(tracks []tracker.Track, final int) error {
	for len(tracks) > 0 {
		n := 1
		for n < len(tracks) && tracks[n].Frame == tracks[0].Frame {
			n++
		}
		if err := o.writeFrame(tracks[:n]); err != nil {
			return err
		}
		tracks = tracks[n:]
	}
	return o.pending.advance(final)
}

// writeFrame takes the tracks of one frame, of which there must be some.
func (o *output) writeFrame(tracks []tracker.Track) error {
	if err := o.pending.advance(tracks[0].Frame); err != nil {
		return err
	}
	for i := range tracks {
		t, score := &tracks[i], 0.0
		if o.predicted.grow(1); t.Detection == 0 {
			o.predicted.set(o.predicted.length - 1)
		} else {
			o.taken.set(o.pending.first + t.Detection - 1)
			score = o.pending.score(t.Detection - 1)
		}
		o.monitor.Add(t, health.Score(score))
	}
	o.count(tracks)
	o.text = dataset.AppendShapes(o.text[:0], o.shape, tracks)
	if _, err := o.tracks.Write(o.text); err != nil || len(o.exports) == 0 {
		return err
	}
	return o.export(tracks)
}

func (o *output) startCounting(file *count.File) error {
	if file == nil {
		return nil
	}
	regions, err := file.For(o.sequence)
	if o.hasGround = file.HasGround(); err == nil {
		o.counter, err = count.New(regions, count.VideoOf(o.frames, o.names))
	}
	return err
}

// count takes the tracks as they are written, so that counting the file gives the same events.
func (o *output) count(tracks []tracker.Track) {
	if o.counter == nil {
		return
	}
	o.rounded = append(o.rounded[:0], tracks...)
	for i := range o.rounded {
		export.RoundInPlace(o.shape, &o.rounded[i])
	}
	o.counter.Add(o.rounded)
}

func (o *output) export(tracks []tracker.Track) error {
	o.rows = o.rows[:0]
	moment := &export.Moment{Seconds: o.frames.Time(tracks[0].Frame), Part: o.frames.Part(tracks[0].Frame)}
	for _, track := range tracks {
		row := export.Row{Track: export.Round(o.shape, track), Moment: moment}
		if o.pending.sources && track.Detection != 0 {
			row.Source = o.pending.source(track.Detection - 1)
		}
		o.rows = append(o.rows, row)
	}
	for _, w := range o.exports {
		if err := w.Write(o.rows); err != nil {
			return err
		}
	}
	return nil
}

func (o *output) finish(filter *tracker.Tracker, hinted *hinter) (result Result, warnings []string, err error) {
	overruled, err := hinted.overruled(o.sequence)
	if err != nil {
		return Result{}, nil, err
	}
	texts := [][]byte{appendDoubts(nil, filter.Doubts()), appendQuestions(nil, o.sequence, o.shape, filter.Questions()), overruled}
	for i, w := range o.review {
		if _, err := w.Write(texts[i]); err != nil {
			return Result{}, nil, err
		}
	}
	var counted count.Result
	if o.counter != nil {
		counted = o.counter.Finish()
		if result.Counted, err = counted.Tables(o.sequence); err != nil {
			return Result{}, nil, err
		}
	}
	result = Result{o.monitor.Health(filter.Learnt(), o.names), o.tableRows(counted.Paths), o.bytes(), result.Counted}
	warnings = slices.Concat(result.Health.Warnings, hinted.warnings(o.sequence), counted.Warnings)
	for _, w := range o.exports {
		more, err := w.Close()
		if err != nil {
			return Result{}, nil, err
		}
		warnings = append(warnings, more...)
	}
	return result, warnings, nil
}
