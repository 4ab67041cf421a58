package dataset

import (
	"errors"
	"io/fs"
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
	if err := options.Validate(); err != nil {
		return Report{}, badInput(sequence.Name, "", "%v", err)
	}
	c := checker{
		Report: Report{Name: sequence.Name},
		reader: &Reader{fsys: fsys, sequence: sequence, options: options, log: &journal{collecting: true}},
	}
	defer c.reader.Close()
	log := c.reader.log
	for _, step := range []func() error{c.checkInfo, c.checkDetections, c.checkTruth, c.checkCamera} {
		err := step()
		if problem, ok := errors.AsType[*InputError](err); ok {
			log.problems = append(log.problems, problem)
		} else if err != nil {
			return Report{}, err
		}
	}
	c.Remarks, c.Problems = log.Remarks, log.problems
	return c.Report, nil
}

type checker struct {
	Report
	reader *Reader
}

func (c *checker) checkInfo() (err error) {
	r := c.reader
	r.known, err = readInfo(r.fsys, r.sequence, r.log)
	c.Frames, c.FrameRate, c.Width, c.Height = r.known.length, r.known.video.FrameRate, r.known.video.Width, r.known.video.Height
	return err
}

func (c *checker) checkDetections() error {
	r := c.reader
	if s := r.sequence; !s.Detections.Exists() && s.Problem == "" && s.Truth.Exists() {
		r.log.warnf("no detections, so the sequence can be scored but not tracked; expected det/det.txt, det/det.npy or det/det.npz, or --detections")
		return nil
	}
	if err := r.openDetections(false); err != nil {
		return err
	}
	r.remarkOnBoxes()
	c.Frames = r.Frames
	c.Detections = &DetectionsReport{File: r.files.boxesFile.name, Layout: r.files.kind, Boxes: r.survey.kept, EmbeddingSize: r.files.embeddingSize}
	c.Detections.MinScore, c.Detections.MaxScore = r.survey.lowScore, r.survey.highScore
	if r.files.layout.class > 0 {
		c.Detections.Classes = r.survey.tally.list()
	}
	if r.files.embeddingSize == 0 {
		return nil
	}
	return c.checkEmbeddings()
}

// checkEmbeddings goes through the rows in the file's order, as the survey may have passed over some.
func (c *checker) checkEmbeddings() error {
	r := c.reader
	var b batch
	for _, part := range r.survey.spans {
		if err := r.loader.readRows(part.first, part.rows, &b); err != nil {
			return err
		}
		b.detections = resize(b.detections, 1)
		for i := range part.rows {
			if err := r.loader.decode(&b, i, part.first+i, &b.detections[0]); err != nil {
				return err
			}
		}
	}
	r.remarkOnBlank(b.blank)
	return nil
}

func (c *checker) checkTruth() error {
	r := c.reader
	if !r.sequence.Truth.Exists() {
		r.log.notef("no ground truth, so the sequence is tracked and not scored")
		return nil
	}
	truth, err := readTruth(r.fsys, r.sequence, r.options, r.known, r.log)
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
	camera, err := readCamera(r.fsys, r.sequence, r.known, c.Frames, r.log)
	if err == nil {
		c.Camera = camera.layout
	}
	return err
}
