package dataset

import (
	"errors"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// Report says how a sequence was read, and everything that is wrong with it.
type Report struct {
	Name string `json:"name"`
	// Frames, and the three values after it, are 0 where they are unknown.
	Frames    int     `json:"frames"`
	FrameRate float64 `json:"frameRate"`
	Width     float64 `json:"width"`
	Height    float64 `json:"height"`
	// Each of these is nil if the sequence lacks it, or it could not be read.
	Detections *DetectionsReport `json:"detections,omitempty"`
	Truth      *TruthReport      `json:"truth,omitempty"`
	// Camera is the layout of the camera file.
	Camera string `json:"camera,omitempty"`
	Remarks
	// Problems has up to ten faults for each file. The sequence can be used if it is empty.
	Problems []*InputError `json:"problems,omitempty"`
}

// DetectionsReport describes the detections that a tracker would get.
type DetectionsReport struct {
	File          string  `json:"file"`
	Layout        string  `json:"layout"`
	Boxes         int     `json:"boxes"`
	MinScore      float64 `json:"minScore"`
	MaxScore      float64 `json:"maxScore"`
	EmbeddingSize int     `json:"embeddingSize"`
	// Classes has all that are in the file, chosen or not.
	Classes []int `json:"classes,omitempty"`
}

// TruthReport describes the ground truth that would be scored.
type TruthReport struct {
	File    string `json:"file"`
	Rules   string `json:"rules"`
	Boxes   int    `json:"boxes"`
	Objects int    `json:"objects"`
	// Classes has all that are in the file, scored or not.
	Classes []int `json:"classes,omitempty"`
}

// Check reads all of a sequence as tracking and scoring would, but goes on past bad input.
// It returns an error only if the file system fails.
func Check(fsys fs.FS, sequence Sequence, options Options) (Report, error) {
	if err := options.validateFor(sequence); err != nil {
		return Report{}, err
	}
	c := checker{
		Report: Report{Name: sequence.Name},
		reader: &Reader{fsys: fsys, sequence: sequence, options: options, log: &input.Log{KeepGoing: true}},
	}
	defer c.reader.Close()
	log := c.reader.log
	for _, step := range []func() error{c.checkInfo, c.checkDetections, c.checkTruth, c.checkCamera} {
		err := step()
		if problem, ok := errors.AsType[*input.Error](err); ok {
			log.Problems = append(log.Problems, problem)
		} else if err != nil {
			return Report{}, err
		}
	}
	c.Remarks = remarksOf(log)
	for _, problem := range log.Problems {
		c.Problems = append(c.Problems, (*InputError)(problem))
	}
	return c.Report, nil
}

type checker struct {
	Report
	reader *Reader
}

func (c *checker) checkInfo() (err error) {
	r := c.reader
	r.info, err = describeSequence(r.fsys, r.sequence, r.options, r.log)
	c.Frames, c.FrameRate, c.Width, c.Height = r.info.length, r.info.video.FrameRate, r.info.video.Width, r.info.video.Height
	return err
}

func (c *checker) checkDetections() error {
	r := c.reader
	if s := r.sequence; !s.Detections.Exists() && s.Problem == "" && s.Truth.Exists() {
		r.log.Warnf("no detections, so the sequence can be scored but not tracked; expected det/det.txt, det/det.npy or det/det.npz, or --detections")
		return nil
	}
	if err := r.openDetections(false); err != nil {
		return err
	}
	r.remarkOnBoxes()
	c.Frames, c.FrameRate, c.Width, c.Height = r.Frames, r.Video.FrameRate, r.Video.Width, r.Video.Height
	c.Detections = &DetectionsReport{File: r.files.boxes.Name, Layout: r.files.Kind, Boxes: r.survey.Kept, EmbeddingSize: r.files.EmbeddingSize}
	c.Detections.MinScore, c.Detections.MaxScore = r.survey.LowScore, r.survey.HighScore
	if r.files.Layout.Class > 0 {
		c.Detections.Classes = r.survey.Classes.Sorted()
	}
	if r.files.EmbeddingSize == 0 {
		return nil
	}
	err := r.stream.CheckEmbeddings()
	r.remarkOnZeroEmbeddings()
	return err
}

func (c *checker) checkTruth() error {
	r := c.reader
	if !r.sequence.Truth.Exists() {
		r.log.Notef("no ground truth, so the sequence is tracked and not scored")
		return nil
	}
	truth, err := readTruth(r.fsys, r.sequence, r.options, r.info, r.log)
	if err != nil {
		return err
	}
	c.Frames = max(c.Frames, truth.Frames)
	c.Truth = &TruthReport{File: truth.file, Rules: string(truth.Rules), Classes: truth.classes}
	objects := map[int64]bool{}
	for i := range truth.Rows {
		if row := &truth.Rows[i]; truth.scores(row) {
			c.Truth.Boxes++
			objects[row.ID] = true
		}
	}
	c.Truth.Objects = len(objects)
	if c.Detections == nil {
		return nil
	}
	return r.agreesWith(truth)
}

func (c *checker) checkCamera() error {
	r := c.reader
	camera, err := readCamera(r.fsys, r.sequence, r.info, c.Frames, r.log)
	if err == nil {
		c.Camera = camera.Kind
	}
	return err
}
