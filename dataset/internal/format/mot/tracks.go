package mot

import (
	"cmp"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// readTracks reads rows of frame,id,left,top,width,height[,flag,class]. Results have a score in place of the flag.
func readTracks(in *format.Input) (*validate.Tracks, error) {
	s, err := in.Open()
	if err != nil {
		return nil, err
	}
	rows, err := text.NewBoxScanner(s, in.Log)
	if err != nil {
		return nil, err
	}
	tracks := &validate.Tracks{Name: in.Name, Place: input.Line, Offset: in.FrameOffset, Spill: in.Spill}
	first, classes := &sample{in: in}, &classCount{}
	for n := 0; rows.ScanBox(); n++ {
		if n == first.next() {
			first.add(rows.Box)
		}
		if tracks.Rows == nil {
			if len(rows.Box) <= table.HeightColumn {
				return nil, input.Errorf(in.Name, input.Line(rows.Number), "the row has %s; expected at least frame,id,left,top,width,height", plural.Count(len(rows.Box), "column"))
			}
			tracks.Reserve(rows.ExpectedRows(64))
			tracks.Classless = len(rows.Box) <= table.ClassColumn
		}
		if err := addRow(tracks, classes, rows.Box, rows.Number); err != nil {
			rows.Reject(err)
		}
	}
	if err := cmp.Or(first.checkIndex(), rows.Err); err != nil {
		return nil, err
	}
	first.doubtTracks(tracks)
	if bounds.AreStrays(classes.odd, classes.odd+classes.classed) {
		warnOfLostClasses(in, input.Line(classes.firstOdd))
	}
	if len(rows.Box) > table.MOTColumns {
		in.Log.Notef("%s: the columns after the tenth are ignored", in.Name)
	}
	return tracks, rows.CheckCommas()
}

// classCount counts the rows that have a class, and the odd ones whose eighth column cannot be one.
type classCount struct{ classed, odd, firstOdd int }

func addRow(tracks *validate.Tracks, classes *classCount, values []float64, line int) error {
	row, err := tracks.Add(values[table.FrameColumn], values[table.IDColumn], table.BoxOf(values), line)
	if row == nil {
		return err
	}
	row.Ignore = len(values) > table.ScoreColumn && values[table.ScoreColumn] == 0
	if len(values) > table.ClassColumn {
		class := values[table.ClassColumn]
		row.Class = int(class)
		isNoClass := float64(row.Class) != class || class < table.NoClass || class >= table.LargestClass
		// A coordinate in the tenth column makes the eighth one too.
		isCoordinate := len(values) > table.ZColumn && values[table.ZColumn] != -1
		if isNoClass || isCoordinate {
			tracks.Classless, tracks.HasWorldCoordinates = tracks.Classless || isNoClass, tracks.HasWorldCoordinates || isCoordinate
			classes.odd, classes.firstOdd = classes.odd+1, cmp.Or(classes.firstOdd, line)
		} else if row.Class != table.NoClass {
			classes.classed++
		}
	}
	return nil
}
