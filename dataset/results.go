package dataset

import (
	"io/fs"
	"slices"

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
	s, err := openSource(fsys, file)
	if err != nil {
		return nil, err
	}
	defer s.close()
	log := &journal{}
	n := numbering{offset: t.options.offset(), first: t.first, length: t.length}
	f, err := readBoxFile(s, n.offset, log)
	switch {
	case err != nil:
		return nil, err
	case f.anonymous > 0 && len(f.rows) == 0:
		return nil, badInput(f.name, "", "every id is -1, so these are detections and not tracks; run a tracker on them first, such as rfstrack track")
	case t.first == 0 && t.options.FrameOffset == nil && !f.hasFrameZero && len(f.rows) > 0:
		return nil, disagreement(f.name, t.file)
	case t.first == 0 && n.offset > 0 && f.hasFrameZero:
		log.warnf(needlessOffset, f.name, n.offset)
	}
	if f.anonymous > 0 {
		log.warnf("%s: dropped %s with the id -1, the first on line %d", f.name, count(f.anonymous, "row", "rows"), f.anonymousLine)
	}
	if err := t.keepResultClasses(f, log); err != nil {
		return nil, err
	}
	return t.finishResults(f, n, log)
}

// ReadTracks reads what [AppendTracks] wrote for this sequence. The options have been applied to the detections already.
func (t *Truth) ReadTracks(rows []byte) (*Results, error) {
	log := &journal{}
	f, err := readBoxFile(memorySource("the tracks", rows), 0, log)
	if err != nil {
		return nil, err
	}
	return t.finishResults(f, numbering{first: 1, length: t.length}, log)
}

func (t *Truth) finishResults(f *boxFile, n numbering, log *journal) (*Results, error) {
	if err := f.checkUnique(n.offset, log); err != nil {
		return nil, err
	}
	if err := f.renumber(n, n.explain, log); err != nil {
		return nil, err
	}
	for i := range f.rows {
		f.rows[i].Ignore = false // that column is a score here
	}
	if len(f.rows) > 0 {
		t.compareFrames(f, log)
		t.compareBoxes(f, log)
	}
	return &Results{Rows: f.rows, Remarks: log.Remarks}, nil
}

func (t *Truth) keepResultClasses(f *boxFile, log *journal) error {
	if len(t.options.Classes) == 0 || len(f.rows) == 0 {
		return nil
	}
	classes := f.classes()
	if classes == nil || f.worldly {
		log.notef("the results have no classes, so --classes keeps them all")
		return nil
	}
	chosen, err := t.labels.choose(t.options.Classes, f.name)
	if err != nil {
		return err
	}
	all, kept := len(f.rows), 0
	for i, row := range f.rows {
		if chosen.keeps(row.Class) {
			f.rows[kept], f.lines[kept] = row, f.lines[i]
			kept++
		}
	}
	f.rows, f.lines = slices.Clip(f.rows[:kept]), f.lines[:kept]
	if kept == 0 {
		log.warnf("%s: --classes leaves out every result, as column 8 has the classes %s; to select from the ground truth alone, pass --truth-classes instead", f.name, listSome(classes))
	} else if kept < all {
		log.notef("--classes leaves out %s", count(all-kept, "result", "results"))
	}
	return nil
}
