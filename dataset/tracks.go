package dataset

import (
	"io/fs"
	"path"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/truth"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// Tracks is a file of boxes with ids, read for itself and not to be scored.
type Tracks struct {
	// Frames and Video hold what the options or the files state; the rest is zero.
	Frames int
	Video  tracker.Video
	// Stride is N if the file has only every N-th frame of the video.
	Stride int
	// Clock and Time are as in a [Reader], for results with a column of times.
	Clock Clock
	Time  func(frame int) float64
	// Classes has the names of the classes that have one.
	Classes map[int]string
	// Remarks is set by Scan.
	Remarks

	file *truth.Alone
	log  *input.Log
}

// OpenTracks reads sequence.Truth, where a search with ForScoring puts ground truth and any tracker's results alike.
// It is ground truth, whose ignored rows are left out, if isTruth is set, if it is called gt, or if it lies where a dataset has it.
func OpenTracks(fsys fs.FS, sequence Sequence, options Options, isTruth bool) (*Tracks, error) {
	log, name := &input.Log{}, strings.ToLower(sequence.Truth.Path)
	isTruth = isTruth || sequence.Layout != "" || sequence.Companion.Exists() || path.Base(path.Dir(name)) == "gt" || strings.HasPrefix(path.Base(name), "gt.")
	opened, err := sequence.open(fsys, options, log)
	if sequence.Recording != nil {
		var l *layout
		if l, err = layOut(fsys, sequence, options, false, log); err == nil {
			opened, isTruth = l.whole, true
		}
	}
	if err != nil {
		return nil, exported(err)
	}
	file, err := truth.ReadAlone(&opened, isTruth || !sequence.Truth.Exists(), log)
	if err != nil {
		return nil, exported(err)
	}
	timed := &Reader{Video: opened.Video, sequence: opened, log: log}
	timed.setTimes(file.File.Name, renumbered(file.File.Times, file.Numbering), nil)
	return &Tracks{
		Frames: opened.Length, Video: timed.Video, Stride: file.Numbering.Stride, Clock: timed.Clock, Time: timed.Time, Classes: file.Names, file: file, log: log,
	}, nil
}

// Scan passes on the tracks of each frame that has any, in order. An id that is a word in the file is the track's Name.
// Results that are in order of frame are not held in memory. Scan may be called once.
func (t *Tracks) Scan(yield func([]tracker.Track)) error {
	var frame []tracker.Track
	err := t.file.Scan(func(rows []metrics.Row) {
		for i := range rows {
			row := &rows[i]
			frame = append(frame, tracker.Track{Frame: row.Frame, ID: int(row.ID), Box: row.Box, Angle: row.Angle, Class: row.Class, Name: t.file.File.IDWords[row.ID]})
			if i+1 == len(rows) || rows[i+1].Frame != row.Frame {
				yield(frame)
				frame = frame[:0]
			}
		}
	})
	t.Remarks = remarksOf(t.log)
	return exported(err)
}
