package export

import (
	"bufio"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

// tableColumns are those of the formats csv and parquet.
func tableColumns(s *Sequence) []string {
	columns := slices.Concat([]string{"frame", "id"}, s.Video.Shape.Columns(), []string{"class", "class_name", "existence", "detection", "score"})
	for _, name := range s.Video.Shape.Columns() {
		columns = append(columns, "detection_"+name)
	}
	if s.Named {
		columns = append(columns, "name")
	}
	if s.Clock != dataset.NoClock {
		columns = append(columns, "time")
	}
	if s.Joined {
		columns = append(columns, "part", "part_frame", "part_detection")
	}
	return columns
}

// microseconds rounds a time to what a float64 can hold of a date.
func microseconds(seconds float64) int64 { return int64(math.Round(seconds * 1e6)) }

// AppendTime writes seconds, or a date in ISO 8601. All dates have the same number of digits, as pandas needs.
func AppendTime(dst []byte, clock dataset.Clock, seconds float64) []byte {
	const layout = "2006-01-02T15:04:05.000000"
	if clock == dataset.RelativeClock {
		return strconv.AppendFloat(dst, float64(microseconds(seconds))/1e6, 'f', -1, 64)
	}
	if dst = time.UnixMicro(microseconds(seconds)).UTC().AppendFormat(dst, layout); clock == dataset.UTCClock {
		return append(dst, 'Z')
	}
	return dst
}

// ParseTime undoes AppendTime. What is no time has no clock.
func ParseTime(text string) (dataset.Clock, float64) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		return dataset.RelativeClock, seconds
	}
	local, isUTC := strings.CutSuffix(text, "Z")
	date, err := time.Parse("2006-01-02T15:04:05", local)
	if err != nil {
		return dataset.NoClock, 0
	} else if isUTC {
		return dataset.UTCClock, float64(date.UnixMicro()) / 1e6
	}
	return dataset.LocalClock, float64(date.UnixMicro()) / 1e6
}

// Text returns a user's text as a cell of CSV. It puts an apostrophe before one that a spreadsheet would run as a formula.
func Text(text string) string {
	if text = strings.ToValidUTF8(text, "\ufffd"); startsFormula(text) {
		text = "'" + text
	}
	// A spreadsheet may split at semicolons or tabs too.
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// Untext undoes the apostrophe of Text, in a cell that a reader of CSV has returned.
func Untext(cell string) string {
	if text, ok := strings.CutPrefix(cell, "'"); ok && startsFormula(text) {
		return text
	}
	return cell
}

func startsFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r\n") == 0
}

type csvEncoder struct {
	out      *bufio.Writer
	sequence *Sequence
	names    *classNames
	line     []byte
	values   []float64
}

func newCSV(out *bufio.Writer, s *Sequence) encoder {
	_, _ = out.WriteString(strings.Join(tableColumns(s), ",") + "\n")
	return &csvEncoder{out: out, sequence: s, names: &classNames{spell: func(class int) string { return Text(s.Classes[class]) }}}
}

func (e *csvEncoder) add(r *Row) error {
	shape := e.sequence.Video.Shape
	line := append(appendInt(e.line[:0], r.Frame), ',')
	line = append(appendInt(line, r.ID), ',')
	e.values = shape.AppendValues(e.values[:0], r.Box, r.Angle)
	for _, value := range e.values {
		line = append(appendFloat(line, value), ',')
	}
	line = append(appendInt(line, r.Class), ',')
	line = append(append(line, e.names.of(r.Class)...), ',')
	line = append(strconv.AppendFloat(line, r.Existence, 'f', 4, 64), ',')
	if r.Detection == 0 {
		line = append(line, ",,,,,,"[:1+len(e.values)]...)
	} else {
		line = appendScore(append(appendInt(line, r.Source.Position), ','), r.Source.Score)
		line = AppendDetected(line, shape, r.Source.Values[:len(e.values)])
	}
	if e.sequence.Named {
		line = append(append(line, ','), Text(r.Name)...)
	}
	if clock := e.sequence.Clock; clock != dataset.NoClock {
		line = AppendTime(append(line, ','), clock, r.Moment.Seconds)
	}
	if e.sequence.Joined {
		part := &r.Moment.Part
		line = append(append(append(line, ','), Text(part.Name)...), ',')
		if line = append(appendInt(line, part.Frame), ','); r.Detection != 0 {
			line = appendInt(line, r.Source.Position-part.FirstPosition)
		}
	}
	line = append(line, '\n')
	e.line = line
	_, _ = e.out.Write(line)
	return nil
}

// AppendDetected appends a comma and a cell for each of a detection's values.
func AppendDetected(dst []byte, shape tracker.Shape, values []float64) []byte {
	for _, value := range values {
		dst = strconv.AppendFloat(append(dst, ','), value, 'f', -1, detectedBits(shape))
	}
	return dst
}

// detectedBits is the precision of a detection's own values. Only upright boxes are known to be in pixels, for which seven digits do.
func detectedBits(shape tracker.Shape) int {
	if shape == tracker.Upright {
		return 32
	}
	return 64
}

// appendScore writes a score that was saved as a float32 as NumPy prints it: 0.9, and not 0.8999999761581421.
func appendScore(dst []byte, score float64) []byte {
	if float64(float32(score)) == score {
		return strconv.AppendFloat(dst, score, 'g', -1, 32)
	}
	return strconv.AppendFloat(dst, score, 'g', -1, 64)
}

func (*csvEncoder) finish() ([]string, error) { return nil, nil }
