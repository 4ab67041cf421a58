package dataset

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"

	"github.com/rfstrack/rfstrack/tracker"
)

// Reader streams the frames of one sequence. Of a .npy or .npz file it holds only a few frames' embeddings at a time.
type Reader struct {
	// Video holds what seqinfo.ini gives; the rest is zero.
	Video tracker.Video
	// Frames is the number of frames that Next will return.
	Frames int
	// Remarks is complete once Next has returned io.EOF.
	Remarks

	fsys     fs.FS
	sequence Sequence
	options  Options
	log      *journal

	files  detections
	survey survey
	camera cameraMotion
	loader loader
	ahead  *readAhead

	batch  *batch
	unread []tracker.Detection
	frame  int
	motion tracker.Affine
	blank  int
	err    error
}

// Open checks the sequence's boxes and prepares to stream them. The caller closes the result.
func Open(fsys fs.FS, sequence Sequence, options Options) (*Reader, error) {
	if err := options.Validate(); err != nil {
		return nil, badInput(sequence.Name, "", "%v", err)
	}
	r := &Reader{fsys: fsys, sequence: sequence, options: options, log: &journal{}}
	known, err := readInfo(fsys, sequence, r.log)
	if err == nil {
		err = r.openDetections(known)
	}
	if err == nil {
		r.camera, err = readCamera(fsys, sequence, known, r.Frames, r.log)
	}
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	r.Remarks = r.log.Remarks
	return r, nil
}

func (r *Reader) openDetections(known info) error {
	if err := r.files.open(r.fsys, r.sequence, r.options, r.log); err != nil {
		return err
	}
	if err := r.surveyBoxes(known); err != nil {
		return err
	}
	r.Video, r.Frames = known.video, known.length
	if r.Frames == 0 {
		r.Frames = r.survey.perFrame.last()
		if listed := r.files.knownLength; listed > 0 {
			r.Frames = max(r.Frames, min(listed+r.survey.numbering.shift(), maxFrames))
		}
	}
	r.survey.remark(&r.files, known, r.options.Classes, r.log)
	known.noteInferred(r.log, [][2]string{
		{lengthKey, fmt.Sprintf("is inferred as %d, the last frame of the detections", r.Frames)},
		{rateKey, "is assumed to be 30"},
		{widthKey, fmt.Sprintf("and imHeight are unknown (the boxes reach to %.0f×%.0f)", r.survey.extent.right, r.survey.extent.bottom)},
	})
	r.startLoader()
	return nil
}

// surveyBoxes looks at the ground truth only where the detections leave their numbering in doubt, and only for its first frame.
func (r *Reader) surveyBoxes(known info) (err error) {
	start := survey{numbering: numbering{offset: r.options.offset(), first: 1, length: known.length}}
	if r.files.layout.class > 0 && len(r.options.Classes) > 0 {
		names, err := readLabels(r.fsys, r.sequence)
		if err != nil {
			return err
		}
		if start.classes, err = names.choose(r.options.Classes, r.files.boxesFile.name); err != nil {
			return err
		}
	}
	fromZero := func() (bool, error) { return truthCountsFromZero(r.fsys, r.sequence) }
	if r.options.FrameOffset != nil {
		if yes, err := fromZero(); err != nil {
			return err
		} else if yes {
			start.numbering.first = 0
		}
	}
	r.survey = start
	if err = r.survey.run(&r.files, fromZero, r.log); errors.Is(err, errFromZero) {
		r.log.notef("the detections and the ground truth count frames from 0; the tracks count from 1")
		r.survey = start
		r.survey.numbering.first = 0
		err = r.survey.run(&r.files, fromZero, r.log)
	}
	return err
}

func (r *Reader) startLoader() {
	r.loader = loader{detections: &r.files, survey: &r.survey, log: r.log, rowsInBatch: r.files.blockRows(batchBytes)}
	rows, _ := r.files.boxes.shape()
	switch handed := r.files.blockRows(handedBatchBytes); {
	case r.survey.unsorted:
		r.loader.rowsInBatch = gatheredBatchBytes / r.files.rowBytes()
	case runtime.GOMAXPROCS(0) > 1 && r.files.embeddingSize > 0 && rows > 4*handed && !r.log.collecting:
		r.loader.rowsInBatch = handed
		r.ahead = startReadAhead(&r.loader)
	}
}

// Next returns the next frame, empty or not, and io.EOF after the last. The frame is valid until the next call.
func (r *Reader) Next() (tracker.Frame, error) {
	if r.err == nil && r.frame == r.Frames {
		r.err = io.EOF
		r.remarkOnBlank(r.blank)
		r.Remarks = r.log.Remarks
	}
	if r.err != nil {
		return tracker.Frame{}, r.err
	}
	r.frame++
	var frame tracker.Frame
	if rows := r.survey.perFrame.at(r.frame); rows > 0 {
		if len(r.unread) == 0 {
			if r.err = r.nextBatch(); r.err != nil {
				return frame, r.err
			}
		}
		frame.Detections, r.unread = r.unread[:rows:rows], r.unread[rows:]
		if r.survey.flat+r.survey.unchosen > 0 {
			frame.Detections = slices.DeleteFunc(frame.Detections, func(d tracker.Detection) bool { return !hasArea(d.Box) })
		}
	}
	var known bool
	if r.motion, known = r.camera.into(r.frame); known {
		frame.Camera = &r.motion
	}
	return frame, nil
}

func (r *Reader) remarkOnBlank(blank int) {
	if blank > 0 {
		r.log.warnf("%s: %s all zero or missing; such a box is used without appearance", r.files.embeddingsName(), count(blank, "embedding is", "embeddings are"))
	}
}

func (r *Reader) nextBatch() (err error) {
	switch {
	case r.ahead != nil:
		r.batch, err = r.ahead.exchange(r.batch)
	case r.batch == nil:
		r.batch = &batch{}
		fallthrough
	default:
		err = r.loader.load(r.batch)
	}
	r.unread, r.blank = r.batch.detections, r.blank+r.batch.blank
	return err
}

// Close releases the files. The remarks and ReadTruth stay usable.
func (r *Reader) Close() error {
	if r.ahead != nil {
		r.ahead.stop()
	}
	r.files.close()
	r.ahead, r.batch, r.unread, r.err = nil, nil, nil, fs.ErrClosed
	r.files.boxes, r.files.embeddings = nil, nil
	return nil
}

// ReadTruth is the function [ReadTruth], which also checks that the truth numbers its frames as the detections do.
func (r *Reader) ReadTruth() (*Truth, error) {
	truth, err := ReadTruth(r.fsys, r.sequence, r.options)
	if err != nil {
		return nil, err
	}
	return truth, r.agreesWith(truth)
}

func (r *Reader) agreesWith(truth *Truth) error {
	if len(r.survey.perFrame) > 0 && truth.first != r.survey.numbering.first {
		return disagreement(r.files.boxesFile.name, truth.file)
	}
	return nil
}
