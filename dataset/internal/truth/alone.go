package truth

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/classes"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/registry"
	"github.com/rfstrack/rfstrack/dataset/internal/sequence"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// Alone is ground truth or a tracker's results, read without the other, as for counting or drawing.
type Alone struct {
	Names classes.Names
	// File is what the whole file shows. Its rows are for Scan.
	File *validate.Tracks
	// Numbering takes the file's frames to the video's.
	Numbering validate.Numbering

	isTruth bool
	keeps   func(class int) bool
	log     *input.Log
	// again reads a long file once more, and passes on its rows but for the last few. It is nil if File has all rows.
	again func(spill func(*validate.Tracks)) (*validate.Tracks, error)
	// all, flagged and kept count the rows that have been scanned.
	all, flagged, kept int
}

// ReadAlone reads the file that a search took for a sequence's ground truth. Unless isTruth is set, it is a tracker's results.
// It adds what the file says of the video to the sequence.
func ReadAlone(s *sequence.Sequence, isTruth bool, log *input.Log) (a *Alone, err error) {
	if a = (&Alone{isTruth: isTruth, log: log}); isTruth {
		a.File, err = readFile(s, log)
	} else {
		err = a.readResults(*s)
	}
	if err != nil {
		return nil, err
	}
	f := a.File
	s.Fill(f.Video)
	s.Video.Shape = f.Video.Shape
	t := &Truth{Truth: classes.Truth{File: f.Name, Rules: f.Rules, Names: classes.NewNames(f.ClassNames, f.ClassLabels)}}
	if len(t.Names) == 0 {
		t.Names, err = s.ReadLabels()
	}
	if isTruth && err == nil {
		err = t.adoptBenchmark(f, log)
	}
	if err != nil {
		return nil, err
	}
	a.Names = s.Options.Classes.Rename(t.Names)
	chosen, err := a.Names.Choose(s.Options.Classes.Classes, f.Name)
	a.keeps = chosen.Keeps
	return a, cmp.Or(err, a.number(s))
}

func byFrame(a, b metrics.Row) int { return cmp.Compare(a.Frame, b.Frame) }

// readResults keeps only the last rows of a long file, if that is in order of frame.
func (a *Alone) readResults(s sequence.Sequence) (err error) {
	file := s.Truth
	s.Truth = sequence.File{}
	read := func(log *input.Log, spill func(*validate.Tracks)) (*validate.Tracks, error) {
		in := s.BoxesInput(s.FS, file, log)
		in.Spill, in.WantsTimes = spill, true
		return registry.ReadTracks(in)
	}
	inOrder, last := true, -1
	follow := func(f *validate.Tracks) {
		inOrder = inOrder && f.Rows[0].Frame > last && slices.IsSortedFunc(f.Rows, byFrame)
		last = f.Rows[len(f.Rows)-1].Frame
	}
	if a.File, err = read(a.log, follow); err != nil || last < 0 {
		return err
	}
	if follow(a.File); inOrder {
		a.again = func(spill func(*validate.Tracks)) (*validate.Tracks, error) { return read(&input.Log{}, spill) }
	} else {
		a.File, err = read(&input.Log{}, nil)
	}
	return err
}

func (a *Alone) number(s *sequence.Sequence) error {
	f := a.File
	if f.WithoutID > 0 && len(f.Rows) == 0 {
		return input.Errorf(f.Name, "", "every id is -1 or empty, so these are detections and not tracks; run a tracker on them first, such as rfstrack track")
	} else if f.WithoutID > 0 {
		a.log.Warnf("%s: dropped %s with the id -1 or none, the first on %s", f.Name, plural.Count(f.WithoutID, "row"), f.FirstWithoutID)
	}
	if a.Numbering = s.OwnNumbering(1, f.Counting); a.isTruth {
		a.Numbering = validate.Numbering{First: 1, Length: s.Length}
	}
	if countsFromZero(f) && (a.isTruth || !s.Options.HasOffset && a.Numbering.Stride <= 1) {
		a.Numbering.First = 0
		a.log.Notef("%s counts frames from 0, and the results count them from 1", f.Name)
	}
	return nil
}

// Scan passes on the rows in order of frame, some whole frames at a time. It is called once.
func (a *Alone) Scan(yield func([]metrics.Row)) (err error) {
	pass := func(f *validate.Tracks) {
		if err == nil {
			err = a.prepare(f)
		}
		if err == nil {
			yield(f.Rows)
		}
	}
	rest := a.File
	if a.again != nil {
		var failed error
		if rest, failed = a.again(pass); failed != nil {
			return failed
		}
	}
	switch pass(rest); {
	case a.all > 0 && a.kept == 0:
		a.log.Warnf("%s: every row is ignored, or is left out by --classes", rest.Name)
	case a.flagged > 0 && a.isTruth:
		a.log.Notef("left out the rows that the ground truth marks as ignored")
	case a.flagged > 0 && a.flagged < a.all:
		a.log.Warnf("%s has %s with a score of 0, which count; if it is ground truth, in which that marks a row as ignored, pass --truth", rest.Name, plural.Count(a.flagged, "row"))
	}
	return err
}

// prepare checks and sorts the rows, and leaves out the ignored ones of ground truth and the classes that are not wanted.
func (a *Alone) prepare(f *validate.Tracks) error {
	f.IDsByClass = false
	if err := cmp.Or(f.CheckUnique(a.log), f.Renumber(a.Numbering, a.Numbering.Explain, a.log)); err != nil {
		return err
	}
	a.all += len(f.Rows)
	f.Keep(func(i int) bool {
		row := &f.Rows[i]
		if a.File.Classless || a.File.HasWorldCoordinates {
			row.Class = table.NoClass
		}
		if row.Ignore {
			a.flagged++
		}
		return a.keeps(row.Class) && (!a.isTruth || !row.Ignore)
	})
	if a.kept += len(f.Rows); !slices.IsSortedFunc(f.Rows, byFrame) {
		slices.SortFunc(f.Rows, byFrame)
	}
	return nil
}
