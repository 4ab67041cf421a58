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
		return nil, input.Errorf(f.Name, "", "every id is -1, so these are detections and not tracks; run a tracker on them first, such as rfstrack track")
	case t.first == 0 && t.options.FrameOffset == nil && !f.HasFrameZero && len(f.Rows) > 0:
		return nil, validate.Disagreement(f.Name, t.file)
	case t.first == 0 && n.Offset > 0 && f.HasFrameZero:
		log.Warnf(validate.NeedlessOffset, f.Name, n.Offset)
	}
	if f.WithoutID > 0 {
		log.Warnf("%s: dropped %s with the id -1, the first on %s", f.Name, plural.Count(f.WithoutID, "row"), f.FirstWithoutID)
	}
	if err := t.keepResultClasses(f, log); err != nil {
		return nil, err
	}
	return t.finishResults(f, n, log)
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
	results, err := t.finishResults(f, validate.Numbering{First: 1, Length: t.length}, log)
	return results, exported(err)
}

func (t *Truth) finishResults(f *validate.Tracks, n validate.Numbering, log *input.Log) (*Results, error) {
	if err := f.CheckUnique(log); err != nil {
		return nil, err
	}
	if err := f.Renumber(n, n.Explain, log); err != nil {
		return nil, err
	}
	for i := range f.Rows {
		f.Rows[i].Ignore = false // that column is a score here
	}
	if len(f.Rows) > 0 {
		t.compareFrames(f, log)
		t.compareBoxes(f, log)
	}
	return &Results{Rows: f.Rows, Remarks: remarksOf(log)}, nil
}

func (t *Truth) keepResultClasses(f *validate.Tracks, log *input.Log) error {
	if len(t.options.Classes) == 0 || len(f.Rows) == 0 {
		return nil
	}
	classes := f.Classes()
	if classes == nil || f.HasWorldCoordinates {
		log.Notef("the results have no classes, so --classes keeps them all")
		return nil
	}
	names := t.labels
	if f.ClassNames != nil {
		names = f.ClassNames
	}
	chosen, err := names.choose(t.options.Classes, f.Name)
	if err != nil {
		return err
	}
	all := len(f.Rows)
	f.KeepClasses(chosen)
	if kept := len(f.Rows); kept == 0 {
		log.Warnf("%s: --classes leaves out every result, as column 8 has the classes %s; to select from the ground truth alone, pass --truth-classes instead", f.Name, input.ListSome(classes))
	} else if kept < all {
		log.Notef("--classes leaves out %s", plural.Count(all-kept, "result"))
	}
	return nil
}
