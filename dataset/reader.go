package dataset

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/classes"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/sequence"
	"github.com/rfstrack/rfstrack/dataset/internal/stream"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
	"github.com/rfstrack/rfstrack/dataset/internal/truth"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// Reader streams the frames of one sequence. Of a long array or table it holds only a few frames at a time.
type Reader struct {
	// Video holds what the options, seqinfo.ini or the other files give; the rest is zero.
	Video tracker.Video
	// Frames is the number of frames that Next will return.
	Frames int
	// LengthKnown is set if Frames is the video's length, and not just the last frame with detections.
	LengthKnown bool
	// Clock is that of [Reader.Time].
	Clock Clock
	// Remarks is set when Next returns io.EOF.
	Remarks

	// opened is the sequence before the detections added to what is known of it, and openNotes are the notes until then.
	sequence, opened sequence.Sequence
	openNotes        []string
	log              *input.Log

	files   detections
	rows    int
	survey  validate.Survey
	camera  validate.Camera
	times   *timeline.Timeline
	stream  *stream.Stream
	classes *classes.Detections
	// trueClasses is kept from the latest reading of the ground truth, without the rows.
	trueClasses *classes.Truth

	// joined is set if the sequence is a recording, and within if it is a part of one.
	joined *joiner
	within *layout

	frame         int
	motion        tracker.Affine
	stride        stride
	names         []string
	probabilities []float64
	err           error
}

// Open checks the sequence's boxes and prepares to stream them. The caller closes the result.
func Open(fsys fs.FS, sequence Sequence, options Options) (*Reader, error) {
	return open(fsys, sequence, options, false)
}

// Stream calls use with a reader of the sequence, and closes it. Unlike [Open] it reads
// a large .npy file only once, assuming that it is sorted by frame and has no bad row.
// If it proves otherwise, Next fails and use is called a second time with a reader
// from Open. So use must start afresh each time.
func Stream(fsys fs.FS, sequence Sequence, options Options, use func(*Reader) error) error {
	attempt := func(tryOnePass bool) (again bool, err error) {
		r, err := open(fsys, sequence, options, tryOnePass)
		if err != nil {
			return false, err
		}
		defer r.Close()
		err = use(r)
		return errors.Is(r.err, stream.ErrStartOver), err
	}
	again, err := attempt(true)
	if again {
		_, err = attempt(false)
	}
	return err
}

func open(fsys fs.FS, sequence Sequence, options Options, tryOnePass bool) (r *Reader, err error) {
	if sequence.Recording != nil {
		return openRecording(fsys, sequence, options)
	}
	r = &Reader{log: &input.Log{}}
	if r.sequence, err = sequence.open(fsys, options, r.log); err == nil {
		r, err = r.start(tryOnePass)
	}
	if err != nil {
		return nil, exported(err)
	}
	return r, nil
}

// start opens the files of r.sequence.
func (r *Reader) start(tryOnePass bool) (*Reader, error) {
	r.opened, r.openNotes = r.sequence, slices.Clone(r.log.Notes)
	err := r.openDetections(tryOnePass)
	if err == nil {
		r.camera, err = readCamera(&r.sequence, r.Frames, r.log)
	}
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	r.stream.Start()
	return r, nil
}

func (r *Reader) openDetections(tryOnePass bool) (err error) {
	if err := r.files.open(&r.sequence, r.log); err != nil {
		return err
	}
	r.sequence.Fill(r.files.Video)
	r.sequence.Video.Shape = r.files.Layout.Shape
	if err := r.prepareSurvey(); err != nil {
		return err
	}
	r.rows, _ = r.files.Boxes.Shape()
	r.stream = stream.New(&r.files.Files, &r.survey, r.log)
	var last int
	if tryOnePass {
		last, err = r.stream.TryOnePass()
	}
	if last == 0 && err == nil {
		err = r.stream.Survey(r.truthFromZero)
		last = r.survey.PerFrame.Last()
	}
	listed := 0
	if r.files.Frames > 0 {
		listed = int(min(r.survey.Numbering.Apply(float64(r.files.Frames)), input.MaxFrames))
	}
	r.Video, r.Frames, r.stride.given = r.sequence.Video, cmp.Or(r.sequence.Length, max(last, listed)), r.survey.Numbering.Stride
	r.LengthKnown = r.sequence.Length > 0 || listed > last && r.stride.given <= 1
	if err == nil && r.within == nil {
		r.setTimes(r.survey.File, r.takeStamps(), nil)
	}
	return err
}

func (r *Reader) prepareSurvey() (err error) {
	r.survey.File, r.survey.Layout, r.survey.Extent.Image = r.files.boxes.Name, r.files.Layout, r.sequence.Video
	if r.survey.Numbering = r.sequence.OwnNumbering(1, r.files.Counting); r.survey.Numbering.First == 0 {
		r.log.Notef("the tool that wrote the detections counts frames from 0; the tracks count from 1")
	}
	beside := classes.Beside{Truth: r.readTrueClasses, Labels: r.sequence.ReadLabels}
	if r.sequence.Labels.Exists() {
		beside.LabelsFile = r.sequence.Labels.Label()
	}
	if l := r.within; l != nil && l.vocabulary != nil {
		l.vocabulary.Apply(&r.files.Detections)
		beside.Truth, beside.Labels = l.trueClasses, l.whole.ReadLabels
	}
	if r.within != nil && r.within.fromZero {
		r.survey.Numbering.First = 0
	}
	if r.classes, err = classes.OfDetections(&r.files.Detections, r.survey.File, r.sequence.Options.Classes, beside, r.log); err != nil {
		return err
	}
	r.survey.Chosen = r.classes.Chosen
	if !r.sequence.Options.HasOffset {
		return nil
	}
	fromZero, err := r.truthFromZero()
	if fromZero {
		r.survey.Numbering.First = 0
	}
	return err
}

// truthFromZero looks at the ground truth where the detections leave their numbering in doubt.
func (r *Reader) truthFromZero() (bool, error) { return truth.CountsFromZero(&r.sequence) }

// readTrueClasses returns nil if the ground truth is bad or missing, as its faults are for those who score with it.
func (r *Reader) readTrueClasses() (*classes.Truth, error) {
	if r.trueClasses == nil {
		t, err := truth.Read(r.sequence, &input.Log{})
		if input.IsBad(err) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		t.Rows = nil
		r.trueClasses = new(t.Truth)
	}
	return r.trueClasses, nil
}

// ClassNames returns the names of the classes in the frames, by their numbers. A class may have none. The names are those
// of Options.ClassMap, or else of the detections, or else of labels.txt. Detections without classes have the class -1.
//
// With orTruth, classes that all of these leave unnamed are called what scoring would take them for, if there is ground truth.
func (r *Reader) ClassNames(orTruth bool) (map[int]string, error) {
	names, err := r.classes.Names(orTruth && r.sequence.Truth.Exists())
	return names, exported(err)
}

// TaskFrames returns the frames first, first+step, … last of a CVAT task or job that covers only a part of the video,
// if the ground truth or else the detections are its export. Otherwise all are 0.
func (r *Reader) TaskFrames() (first, last, step int, err error) {
	if r.joined != nil {
		return 0, 0, 0, nil
	}
	task, err := r.sequence.Task()
	return task.First, task.Last, task.Step, exported(err)
}

// Next returns the next frame, empty or not, and io.EOF after the last. The frame is valid until the next call.
func (r *Reader) Next() (frame tracker.Frame, err error) {
	switch {
	case r.err != nil:
	case r.frame == r.Frames:
		r.err = r.finish()
	case r.joined != nil:
		r.frame++
		frame, r.err = r.joined.frame(r.log)
	default:
		r.frame++
		frame.Detections, r.err = r.stream.Frame(r.frame)
	}
	if r.err != nil {
		return frame, exported(r.err)
	}
	frame.Skipped, frame.Elapsed = r.stride.skipped(r.frame, len(frame.Detections) == 0), r.elapsed()
	var known bool
	if r.motion, known = r.camera.Into(r.frame); known {
		frame.Camera = &r.motion
	}
	return frame, nil
}

// Positions returns, for each detection of the latest frame, its place in the input as the user saved it, from 0. Headers
// do not count. Rows that were left out do, and so do those of other videos in the same file. The files of a recording count
// as if they were stacked, each up to its last box. It is valid as long as the frame.
func (r *Reader) Positions() []int {
	if r.err != nil {
		return nil
	} else if r.joined != nil {
		return r.joined.positions
	}
	return r.stream.Positions
}

// Names returns, for each detection of the latest frame, the name of its individual, or "" if it has none, and the probability that the name
// is right. Each is nil if the detections have no such column. They are valid as long as the frame.
func (r *Reader) Names() (names []string, probabilities []float64) {
	if r.joined != nil && r.joined.present != nil {
		return r.joined.present.Names()
	} else if r.files.Name == nil {
		return nil, nil
	}
	positions := r.Positions()
	r.names, r.probabilities = buffer.Resized(r.names, len(positions)), buffer.Resized(r.probabilities, len(positions))
	for i, position := range positions {
		var err error
		if r.names[i], r.probabilities[i], err = r.files.Name(position); err != nil {
			r.err = err // for the next frame
		}
	}
	if !r.files.HasNameProbabilities {
		return r.names, nil
	}
	return r.names, r.probabilities
}

func (r *Reader) finish() error {
	switch {
	case r.joined != nil:
		if err := r.joined.finish(r.log); err != nil {
			return err
		}
	case !r.stream.Done(): // the last row did not have the last frame
		return stream.ErrStartOver
	default:
		r.remarkOnBoxes()
		r.remarkOnZeroEmbeddings()
	}
	if r.within == nil {
		r.stride.remark(r.log)
	}
	r.Remarks = remarksOf(r.log)
	return io.EOF
}

func (r *Reader) remarkOnBoxes() {
	if o := r.sequence.Options; !r.sequence.Truth.Exists() && (len(o.Classes.TruthClasses) > 0 || o.LabelledFrames || o.Rules != "") {
		r.log.Warnf("there is no ground truth, so --rules, --truth-classes and --labelled-frames have no effect")
	}
	r.survey.Remark(r.sequence.Video, r.sequence.Options.Classes.Classes, r.log)
	r.classes.Remark(r.survey.Classes.Sorted(), r.log)
	if r.within != nil { // the recording has the notes on what is missing, and its last part may end anywhere
		return
	}
	if r.files.Frames < r.Frames { // a file that lists every frame has no stride
		r.survey.RemarkOnEnd(r.sequence.Length, r.log)
	}
	r.sequence.NoteMissing(r.log, false)
}

func (r *Reader) remarkOnZeroEmbeddings() {
	if n := r.stream.ZeroEmbeddings; n > 0 {
		r.log.Warnf("%s: %s all zero or missing; such a box is used without appearance", r.files.EmbeddingsName, plural.Count(n, "embedding is"))
	}
}

// Close releases the files. The remarks and ReadTruth stay usable.
func (r *Reader) Close() error {
	r.stream.Stop()
	r.joined.close()
	r.files.close()
	r.stream, r.err = nil, fs.ErrClosed
	return nil
}

// ReadTruth is the function [ReadTruth], which also checks that the truth numbers its frames as the detections do, and has their shape.
func (r *Reader) ReadTruth() (*Truth, error) {
	t, err := readTruth(r.opened, &input.Log{Notes: slices.Clone(r.openNotes)})
	if err != nil {
		return nil, err
	}
	r.trueClasses, t.words = new(t.rest.Truth), r.classes.Renumbered
	err = r.agreesWith(&t.rest)
	t.Video.Shape = t.rest.Video.Shape
	return t, exported(err)
}

func (r *Reader) agreesWith(t *truth.Truth) error {
	if r.rows == 0 {
		return nil
	}
	return t.CheckDetections(&r.survey, r.files.MayBeOriented)
}
