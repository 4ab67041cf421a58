package pipeline

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/tracker"
)

// TableKey is the place of the table of tracks in an output folder. It has a row for each track of each sequence.
const TableKey = "track-summary.csv"

const (
	unnamedHeader = "sequence,id,class,class_name,first_frame,last_frame,seconds,seen,predicted,mean_score,first_x,first_y,last_x,last_y"
	namedHeader   = unnamedHeader + ",name"
	// The columns of the ground, of times and of parts follow, where a sequence has them. Each has an even number, so a row's width shows which it has.
	timeColumns = ",first_time,last_time"
	partColumns = ",first_part,first_part_frame,last_part,last_part_frame"
)

// widthOf returns the number of cells in the first of some rows, or 0.
func widthOf(rows []byte) int {
	first, _ := csv.NewReader(bytes.NewReader(rows)).Read() // rfstrack wrote them
	return len(first)
}

// header returns that of rows with so many cells. Only an offline tracker gives names.
func (o Options) header(width int) string {
	header := unnamedHeader
	if o.Offline() {
		header = namedHeader
	}
	if o.Regions.HasGround() {
		header += count.PathColumns
	}
	more := []string{"", timeColumns, partColumns, timeColumns + partColumns}
	return header + more[min(max(0, width-1-strings.Count(header, ","))/2, len(more)-1)] + "\n"
}

// WriteTable writes the table of tracks from each sequence's Table. If any has times, the others get empty cells for them.
func (o Options) WriteTable(w io.Writer, tables iter.Seq[[]byte]) error {
	width := 0
	for rows := range tables {
		width = max(width, widthOf(rows))
	}
	if _, err := io.WriteString(w, o.header(width)); err != nil {
		return err
	}
	for rows := range tables {
		if lacking := width - widthOf(rows); lacking > 0 {
			rows = pad(rows, lacking)
		}
		if _, err := w.Write(rows); err != nil {
			return err
		}
	}
	return nil
}

// pad adds empty cells to each row.
func pad(rows []byte, cells int) (padded []byte) {
	quotes := 0
	for line := range bytes.Lines(rows) {
		if quotes += bytes.Count(line, []byte(`"`)); quotes%2 == 0 { // or else the line ends within a name
			line = slices.Concat(line[:len(line)-1], bytes.Repeat([]byte(","), cells), []byte("\n"))
		}
		padded = append(padded, line...)
	}
	return padded
}

func (o *output) tableRows(paths map[int]*count.Path) (rows []byte) {
	const digits = 6
	placeDigits := digits
	if o.shape != tracker.Upright {
		placeDigits = 14 // the origin may be far away
	}
	addInts := func(values ...int) {
		for _, n := range values {
			rows = strconv.AppendInt(append(rows, ','), int64(n), 10)
		}
	}
	addFloats := func(digits int, values ...float64) {
		for _, x := range values {
			rows = strconv.AppendFloat(append(rows, ','), x, 'g', digits, 64)
		}
	}
	sequence := export.Text(o.sequence)
	for _, t := range o.monitor.Tracks() {
		rows = append(rows, sequence...)
		addInts(t.ID, t.Class)
		rows = append(append(rows, ','), export.Text(o.names[t.Class])...)
		addInts(t.FirstFrame, t.LastFrame)
		addFloats(digits, o.monitor.Seconds(&t)*(1+(o.frames.Dropped(t.LastFrame)-o.frames.Dropped(t.FirstFrame))/float64(t.LastFrame-t.FirstFrame+1)))
		addInts(t.Seen, t.Predicted)
		if t.Seen > 0 {
			addFloats(4, t.MeanScore())
		} else {
			rows = append(rows, ',')
		}
		if addFloats(placeDigits, t.First.X, t.First.Y, t.Last.X, t.Last.Y); o.offline {
			rows = append(append(rows, ','), export.Text(t.Name)...)
		}
		if o.hasGround {
			rows = paths[t.ID].Append(rows)
		}
		for _, frame := range []int{t.FirstFrame, t.LastFrame} {
			if clock := o.frames.Clock; clock != dataset.NoClock {
				rows = export.AppendTime(append(rows, ','), clock, o.frames.Time(frame))
			}
		}
		for _, frame := range []int{t.FirstFrame, t.LastFrame} {
			if part := o.frames.Part(frame); part.Name != "" {
				rows = append(append(rows, ','), export.Text(part.Name)...)
				addInts(part.Frame)
			}
		}
		rows = append(rows, '\n')
	}
	return rows
}

// Names are those of a sequence's classes, and of its individuals by id.
type Names struct {
	Classes, Individuals map[int]string
	// Parts has, for each part of a recording in which a track begins or ends, the number of frames before it.
	Parts map[string]int
	Times Times
}

// Individuals returns the names by id in the Table of a sequence's [Result], if it has any.
func Individuals(sequence string, rows []byte) map[int]string {
	more := widthOf(rows) - 1 - strings.Count(namedHeader, ",")
	if more < 0 || more%2 != 0 {
		return nil
	}
	names, _ := TableNames(io.MultiReader(strings.NewReader(namedHeader+strings.Repeat(",", more)+"\n"), bytes.NewReader(rows))) // rfstrack wrote them
	return names[strings.ToValidUTF8(sequence, "\ufffd")].Individuals
}

// TableNames reads a table of tracks, and returns the names in each sequence.
func TableNames(table io.Reader) (map[string]Names, error) {
	const sequenceColumn, idColumn, classColumn, classNameColumn = 0, 1, 2, 3
	rows := csv.NewReader(table)
	header, err := rows.Read()
	if err != nil || !strings.HasPrefix(strings.Join(header, ","), "sequence,id,class,class_name,") {
		return nil, errors.Join(errors.New("the header is not as rfstrack writes it"), err)
	}
	names, nameColumn := map[string]Names{}, slices.Index(header, "name")
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return names, nil
		} else if err != nil {
			return nil, err
		}
		id, idErr := strconv.Atoi(row[idColumn])
		class, err := strconv.Atoi(row[classColumn])
		if err != nil || idErr != nil {
			line, _ := rows.FieldPos(classColumn)
			return nil, fmt.Errorf("line %d: the id %.40q or the class %.40q is no whole number", line, row[idColumn], row[classColumn])
		}
		sequence := export.Untext(row[sequenceColumn])
		own, ok := names[sequence]
		if !ok {
			own = Names{Classes: map[int]string{}, Individuals: map[int]string{}, Parts: map[string]int{}}
		}
		own.Times.add(header, row)
		names[sequence] = own
		if row[classNameColumn] != "" {
			names[sequence].Classes[class] = export.Untext(row[classNameColumn])
		}
		if nameColumn >= 0 && row[nameColumn] != "" {
			names[sequence].Individuals[id] = export.Untext(row[nameColumn])
		}
		addParts(names[sequence].Parts, header, row)
	}
}

func addParts(parts map[string]int, header, row []string) {
	for _, titles := range [][3]string{{"first_part", "first_frame", "first_part_frame"}, {"last_part", "last_frame", "last_part_frame"}} {
		part, frame, partFrame := slices.Index(header, titles[0]), slices.Index(header, titles[1]), slices.Index(header, titles[2])
		if min(part, frame, partFrame) < 0 {
			continue
		}
		whole, err := strconv.Atoi(row[frame])
		if own, ownErr := strconv.Atoi(row[partFrame]); err == nil && ownErr == nil {
			parts[export.Untext(row[part])] = whole - own
		}
	}
}
