package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/stream"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// Reader streams the frames of one sequence. Of a .npy or .npz file it holds only a few frames' embeddings at a time.
type Reader struct {
	// Video holds what the options, seqinfo.ini or the other files give; the rest is zero.
	Video tracker.Video
	// Frames is the number of frames that Next will return.
	Frames int
	// Remarks is set when Next returns io.EOF.
	Remarks

	fsys     fs.FS
	sequence Sequence
	options  Options
	log      *input.Log

	info   info
	files  detections
	rows   int
	survey validate.Survey
	camera validate.Camera
	stream *stream.Stream
	// matched is nil unless the classes have names or are chosen. If they were renumbered, classNames has their names.
	matched    *translation
	classNames labels
	// lender is the file from which ClassNames took names that the detections lack, and truth has the classes that ReadTruth found.
	lender string
	truth  *Truth

	frame  int
	motion tracker.Affine
	stride stride
	err    error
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
	if err := options.validateFor(sequence); err != nil {
		return nil, err
	}
	r = &Reader{fsys: fsys, sequence: sequence, options: options, log: &input.Log{}}
	if r.info, err = describeSequence(fsys, sequence, options, r.log); err == nil {
		err = r.openDetections(tryOnePass)
	}
	if err == nil {
		r.camera, err = readCamera(fsys, sequence, r.info, r.Frames, r.log)
	}
	if err != nil {
		_ = r.Close()
		return nil, exported(err)
	}
	r.stream.Start()
	return r, nil
}

func (r *Reader) openDetections(tryOnePass bool) (err error) {
	if err := r.files.open(&r.info, r.log); err != nil {
		return err
	}
	r.info.fill(r.files.Video)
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
	if listed := r.files.Frames; listed > 0 {
		last = max(last, min(listed+r.survey.Numbering.Shift(), input.MaxFrames))
	}
	r.Video, r.Frames = r.info.video, cmp.Or(r.info.length, last)
	return err
}

func (r *Reader) prepareSurvey() error {
	r.survey.File, r.survey.Layout, r.survey.Extent.Image = r.files.boxes.Name, r.files.Layout, r.info.video
	r.survey.Numbering = validate.Numbering{Offset: r.options.offset(), First: 1, Length: r.info.length}
	if err := r.prepareClasses(); err != nil {
		return err
	}
	if r.options.FrameOffset == nil {
		return nil
	}
	fromZero, err := r.truthFromZero()
	if fromZero {
		r.survey.Numbering.First = 0
	}
	return err
}

// truthFromZero looks at the ground truth where the detections leave their numbering in doubt.
func (r *Reader) truthFromZero() (bool, error) {
	f, err := r.info.readTruth(&input.Log{})
	if input.IsBad(err) {
		return false, nil // its faults are for those who score with it
	}
	return err == nil && f.HasFrameZero, err
}

// Next returns the next frame, empty or not, and io.EOF after the last. The frame is valid until the next call.
func (r *Reader) Next() (frame tracker.Frame, err error) {
	switch {
	case r.err != nil:
	case r.frame == r.Frames:
		r.err = r.finish()
	default:
		r.frame++
		frame.Detections, r.err = r.stream.Frame(r.frame)
	}
	if r.err != nil {
		return frame, exported(r.err)
	}
	frame.Skipped = r.stride.skipped(r.frame, len(frame.Detections) == 0)
	var known bool
	if r.motion, known = r.camera.Into(r.frame); known {
		frame.Camera = &r.motion
	}
	return frame, nil
}

// Positions returns, for each detection of the latest frame, its place in the input as the user saved it, from 0. Headers
// do not count. Rows that were left out do, and so do those of other videos in the same file. It is valid as long as the frame.
func (r *Reader) Positions() []int {
	if r.err != nil {
		return nil
	}
	return r.stream.Positions
}

func (r *Reader) finish() error {
	if !r.stream.Done() { // the last row did not have the last frame
		return stream.ErrStartOver
	}
	r.remarkOnBoxes()
	r.remarkOnZeroEmbeddings()
	r.stride.remark(r.log)
	r.Remarks = remarksOf(r.log)
	return io.EOF
}

func (r *Reader) remarkOnBoxes() {
	if o := r.options; !r.sequence.Truth.Exists() && (len(o.TruthClasses) > 0 || o.LabelledFrames || o.Rules != "" && o.Rules != auto) {
		r.log.Warnf("there is no ground truth, so --rules, --truth-classes and --labelled-frames have no effect")
	}
	r.survey.Remark(r.info.video, r.options.Classes, r.log)
	r.remarkOnClasses()
	r.info.noteInferred(r.log, [][2]string{
		{lengthKey, fmt.Sprintf("is inferred as %d, the last frame of the detections", r.Frames)},
		{rateKey, "is assumed to be 30 (--frame-rate sets it)"},
		{widthKey, fmt.Sprintf("and imHeight are unknown (the boxes reach to %.0f×%.0f, and --image-size sets them)", r.survey.Extent.Right, r.survey.Extent.Bottom)},
	})
}

func (r *Reader) remarkOnZeroEmbeddings() {
	if n := r.stream.ZeroEmbeddings; n > 0 {
		r.log.Warnf("%s: %s all zero or missing; such a box is used without appearance", r.files.EmbeddingsName, plural.Count(n, "embedding is"))
	}
}

// Close releases the files. The remarks and ReadTruth stay usable.
func (r *Reader) Close() error {
	r.stream.Stop()
	r.files.close()
	r.stream, r.err = nil, fs.ErrClosed
	return nil
}

// ReadTruth is the function [ReadTruth], which also checks that the truth numbers its frames as the detections do.
func (r *Reader) ReadTruth() (*Truth, error) {
	truth, err := ReadTruth(r.fsys, r.sequence, r.options)
	if err != nil {
		return nil, err
	}
	r.truth, truth.trackNames = &Truth{file: truth.file, labels: truth.labels, Protocol: truth.Protocol}, r.classNames
	return truth, exported(r.agreesWith(truth))
}

func (r *Reader) agreesWith(truth *Truth) error {
	if r.rows > 0 && truth.first != r.survey.Numbering.First {
		return validate.Disagreement(r.files.boxes.Name, truth.file)
	}
	if r.rows > 0 && r.survey.Layout.Class == 0 && truth.Protocol.Apart {
		_, err := truth.onlyClass(r.files.boxes.Name)
		return err
	}
	return nil
}
