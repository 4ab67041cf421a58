package dataset

import (
	"cmp"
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
	// Remarks is set when Next returns io.EOF.
	Remarks

	fsys     fs.FS
	sequence Sequence
	options  Options
	log      *journal

	known  info
	files  detections
	rows   int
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
	return open(fsys, sequence, options, false)
}

func open(fsys fs.FS, sequence Sequence, options Options, hopeful bool) (r *Reader, err error) {
	if err := options.Validate(); err != nil {
		return nil, badInput(sequence.Name, "", "%v", err)
	}
	r = &Reader{fsys: fsys, sequence: sequence, options: options, log: &journal{}}
	if r.known, err = readInfo(fsys, sequence, r.log); err == nil {
		err = r.openDetections(hopeful)
	}
	if err == nil {
		r.camera, err = readCamera(fsys, sequence, r.known, r.Frames, r.log)
	}
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	r.startLoader()
	return r, nil
}

func (r *Reader) openDetections(hopeful bool) error {
	if err := r.files.open(r.fsys, r.sequence, r.options, r.log); err != nil {
		return err
	}
	if err := r.prepareSurvey(); err != nil {
		return err
	}
	r.rows, _ = r.files.boxes.shape()
	r.loader = loader{detections: &r.files, survey: &r.survey, log: r.log}
	var last int
	var err error
	if hopeful {
		last, err = r.files.probe(r.survey.numbering)
	}
	if r.loader.hopeful = last > 0; !r.loader.hopeful && err == nil {
		err = r.runSurvey()
		last = r.survey.perFrame.last()
	}
	if listed := r.files.knownLength; listed > 0 {
		last = max(last, min(listed+r.survey.numbering.shift(), maxFrames))
	}
	r.Video, r.Frames = r.known.video, cmp.Or(r.known.length, last)
	return err
}

func (r *Reader) prepareSurvey() error {
	r.survey.numbering = numbering{offset: r.options.offset(), first: 1, length: r.known.length}
	if r.files.layout.class > 0 && len(r.options.Classes) > 0 {
		names, err := readLabels(r.fsys, r.sequence)
		if err != nil {
			return err
		}
		if r.survey.classes, err = names.choose(r.options.Classes, r.files.boxesFile.name); err != nil {
			return err
		}
	}
	if r.options.FrameOffset == nil {
		return nil
	}
	fromZero, err := r.truthFromZero()
	if fromZero {
		r.survey.numbering.first = 0
	}
	return err
}

// truthFromZero is the only look at the ground truth. It is taken where the detections leave their numbering in doubt.
func (r *Reader) truthFromZero() (bool, error) {
	f, err := readTruthFile(r.fsys, r.sequence, &journal{})
	if isBadInput(err) {
		return false, nil // its faults are for those who score with it
	}
	return err == nil && f.hasFrameZero, err
}

func (r *Reader) runSurvey() error {
	if err := r.files.keepIfRemote(); err != nil {
		return err
	}
	start := r.survey
	err := r.survey.run(&r.files, r.truthFromZero, r.log)
	if !errors.Is(err, errFromZero) {
		return err
	}
	r.log.notef("the detections and the ground truth count frames from 0; the tracks count from 1")
	r.survey = start
	r.survey.numbering.first = 0
	return r.survey.run(&r.files, r.truthFromZero, r.log)
}

func (r *Reader) startLoader() {
	r.batch, r.loader.rowsInBatch = &batch{final: r.rows == 0}, r.files.blockRows(batchBytes)
	switch handed := r.files.blockRows(handedBatchBytes); {
	case r.survey.unsorted:
		r.loader.rowsInBatch = gatheredBatchBytes / r.files.rowBytes()
	case runtime.GOMAXPROCS(0) > 1 && r.files.embeddingSize > 0 && r.rows > 4*handed:
		r.loader.rowsInBatch = handed
		r.ahead = startReadAhead(&r.loader)
	}
}

// Next returns the next frame, empty or not, and io.EOF after the last. The frame is valid until the next call.
func (r *Reader) Next() (frame tracker.Frame, err error) {
	switch {
	case r.err != nil:
	case r.frame == r.Frames:
		r.err = r.finish()
	case r.frame == r.batch.lastFrame && !r.batch.final:
		r.err = r.nextBatch()
	}
	if r.err != nil {
		return frame, r.err
	}
	r.frame++
	if rows := r.batch.perFrame.at(r.frame - r.batch.firstFrame); rows > 0 {
		frame.Detections, r.unread = r.unread[:rows:rows], r.unread[rows:]
	}
	if r.batch.skipped > 0 {
		frame.Detections = slices.DeleteFunc(frame.Detections, func(d tracker.Detection) bool { return !hasArea(d.Box) })
	}
	var known bool
	if r.motion, known = r.camera.into(r.frame); known {
		frame.Camera = &r.motion
	}
	return frame, nil
}

func (r *Reader) nextBatch() (err error) {
	if r.ahead != nil {
		r.batch, err = r.ahead.exchange(r.batch)
	} else {
		err = r.loader.load(r.batch)
	}
	r.unread, r.blank = r.batch.detections, r.blank+r.batch.blank
	return err
}

func (r *Reader) finish() error {
	if !r.batch.final || len(r.unread) > 0 { // the last row did not have the last frame
		return errStartOver
	}
	r.remarkOnBoxes()
	r.remarkOnBlank(r.blank)
	r.Remarks = r.log.Remarks
	return io.EOF
}

func (r *Reader) remarkOnBoxes() {
	r.survey.remark(&r.files, r.known, r.options.Classes, r.log)
	r.known.noteInferred(r.log, [][2]string{
		{lengthKey, fmt.Sprintf("is inferred as %d, the last frame of the detections", r.Frames)},
		{rateKey, "is assumed to be 30"},
		{widthKey, fmt.Sprintf("and imHeight are unknown (the boxes reach to %.0f×%.0f)", r.survey.extent.right, r.survey.extent.bottom)},
	})
}

func (r *Reader) remarkOnBlank(blank int) {
	if blank > 0 {
		r.log.warnf("%s: %s all zero or missing; such a box is used without appearance", r.files.embeddingsName(), count(blank, "embedding is", "embeddings are"))
	}
}

// Close releases the files. The remarks and ReadTruth stay usable.
func (r *Reader) Close() error {
	if r.ahead != nil {
		r.ahead.stop()
	}
	r.files.close()
	r.ahead, r.batch, r.unread, r.err = nil, nil, nil, fs.ErrClosed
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
	if r.rows > 0 && truth.first != r.survey.numbering.first {
		return disagreement(r.files.boxesFile.name, truth.file)
	}
	return nil
}
