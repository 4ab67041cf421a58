package dataset

import (
	"bytes"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// Results is a tracker's output for one sequence.
type Results struct {
	// Rows has frames from 1, as the truth has.
	Rows []metrics.Row
	// Classes is nil unless the results can be scored class by class. The rows' classes are then
	// numbered as the truth's, and it has the name of each, or failing that its number as text.
	Classes map[int]string
	Remarks
}

// ReadResults reads any tracker's file, and checks it against the truth.
func (t *Truth) ReadResults(fsys fs.FS, file File) (*Results, error) {
	results, err := t.readResults(fsys, file)
	return results, exported(err)
}

func (t *Truth) readResults(fsys fs.FS, file File) (*Results, error) {
	log := &input.Log{}
	n := validate.Numbering{Offset: t.options.offset(), First: t.first, Length: t.length}
	f, err := readTracks(t.known.input(fsys, file, n.Offset, log))
	switch {
	case err != nil:
		return nil, err
	case f.WithoutID > 0 && len(f.Rows) == 0:
		return nil, input.Errorf(f.Name, "", "every id is -1 or empty, so these are detections and not tracks; run a tracker on them first, such as rfstrack track")
	case t.first == 0 && t.options.FrameOffset == nil && !f.HasFrameZero && len(f.Rows) > 0:
		return nil, validate.Disagreement(f.Name, t.file)
	case t.first == 0 && n.Offset > 0 && f.HasFrameZero:
		log.Warnf(validate.NeedlessOffset, f.Name, n.Offset)
	}
	if f.WithoutID > 0 {
		log.Warnf("%s: dropped %s with the id -1 or none, the first on %s", f.Name, plural.Count(f.WithoutID, "row"), f.FirstWithoutID)
	}
	if f.Frames > 0 && f.Frames != t.Frames && !t.onlyLabelled {
		log.Warnf("%s lists %s, and the ground truth has %d; check that both cover the same part of the video", f.Name, plural.Count(f.Frames, "frame"), t.Frames)
	}
	classes := t.classesOf(f)
	if err := classes.keepChosen(log); err != nil {
		return nil, err
	}
	return t.finishResults(f, classes, n, log)
}

// ReadTracks reads what [AppendTracks] wrote for this sequence. The options have been applied to the detections already.
func (t *Truth) ReadTracks(rows []byte) (*Results, error) {
	log := &input.Log{}
	source := input.NewSource("the tracks", int64(len(rows)), bytes.NewReader(rows))
	f, err := ownFormat.Tracks.Read(&format.Input{Name: source.Name, Source: source, Log: log})
	if err != nil {
		return nil, exported(err)
	}
	f.Remark(log)
	classes := t.classesOf(f)
	classes.words = t.trackNames
	results, err := t.finishResults(f, classes, validate.Numbering{First: 1, Length: t.length}, log)
	return results, exported(err)
}

func (t *Truth) finishResults(f *validate.Tracks, classes *resultClasses, n validate.Numbering, log *input.Log) (*Results, error) {
	f.IDsByClass = t.Protocol.Apart && classes.present
	if err := f.CheckUnique(log); err != nil {
		return nil, err
	}
	if err := f.Renumber(n, n.Explain, log); err != nil {
		return nil, err
	}
	if t.onlyLabelled {
		t.keepLabelledFrames(f, log)
	}
	for i := range f.Rows {
		f.Rows[i].Ignore = false // that column is a score here
	}
	if len(f.Rows) > 0 {
		t.compareFrames(f, log)
		t.compareBoxes(f, log)
	}
	names, err := classes.match(log)
	if err != nil {
		return nil, err
	}
	return &Results{Rows: f.Rows, Classes: names, Remarks: remarksOf(log)}, nil
}
