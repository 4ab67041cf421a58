package text

import (
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// BoxScanner reads rows of boxes, and honours a header that puts their columns in another order.
type BoxScanner struct {
	*Scanner
	// Box is the present row, in MOTChallenge's order if named is set.
	Box     []float64
	named   bool
	started bool
	order   *columnOrder
	// indexed is set if the first column only numbers the rows.
	indexed bool
}

// NewBoxScanner returns a scanner at the start of s.
func NewBoxScanner(s *input.Source, log *input.Log) (*BoxScanner, error) {
	rows, err := NewScanner(s, log)
	return &BoxScanner{Scanner: rows}, err
}

// ScanBox is Scan, and sets Box.
func (s *BoxScanner) ScanBox() bool {
	if !s.Scan() {
		return false
	}
	if !s.started {
		s.started = true
		if s.Err = s.start(); s.Err != nil {
			return false
		}
	}
	switch {
	case s.order != nil:
		s.Box = s.order.rearrange(s.Box, s.Row)
	case s.indexed:
		s.Box = s.Row[1:]
	default:
		s.Box = s.Row
	}
	return true
}

func (s *BoxScanner) start() error {
	if s.header == nil {
		return nil
	}
	fields := s.headerFields()
	order := readHeader(fields)
	place := input.Line(s.headerLine)
	fits := order.complete() && slices.Max(order[:]) < len(s.Row) && len(fields) >= len(s.Row)
	// The few columns after the tenth, and those of words, are the user's own and no embedding.
	hasOwn := len(s.Row) > table.MOTColumns && len(s.Row) < table.ShortColumns+table.SmallestUsualEmbedding || s.wordColumns != 0
	switch {
	case fits && (hasOwn || !order.standard()):
		s.order, s.named = &order, true
		s.log.Notef("%s: the columns are read by their names in %s; any but the frame, id, box, score and class are ignored", s.name, place)
		return nil
	case s.wordColumns != 0 || !order.standard() && (len(fields) == len(s.Row) || order.complete()):
		return input.Errorf(s.name, place, "the header %.80q does not fit the rows or is in an unknown order; name the columns frame,id,left,top,width,height,score", s.header)
	}
	s.named, s.indexed = order.complete(), len(fields) == len(s.Row) && len(fields[0]) == 0
	s.log.Notef("%s: skipped %s above the rows", s.name, plural.Count(s.titles, "line of words"))
	return nil
}

// CheckCommas refuses a file whose extra columns are the decimals of its numbers.
func (s *BoxScanner) CheckCommas() error {
	if len(s.Box) > table.MOTColumns && s.separator == ',' && s.marks.mark == 0 {
		return input.Errorf(s.name, input.Line(s.firstLine), "the rows have %d columns and no decimal point; if commas also mark decimals, save the file with decimal points or with semicolons", len(s.Box))
	}
	return nil
}

// ReadDetections reads rows of boxes, and reports whether a header has shown them to be in MOTChallenge's order.
// It counts each frame's rows as it goes, so that a file far past the limits is not read to its end.
func ReadDetections(s *input.Source, offset int, log *input.Log) (t *table.Memory, named bool, err error) {
	rows, err := NewBoxScanner(s, log)
	if err != nil {
		return nil, false, err
	}
	t = table.NewMemory()
	var seen validate.FrameCounts
	for rows.ScanBox() {
		if len(rows.Box) > table.MOTColumns+input.MaxEmbeddingSize {
			return nil, false, validate.TooWide(s.Name, input.Line(rows.Number), len(rows.Box))
		}
		switch value := rows.Box[table.FrameColumn]; {
		case value+float64(offset) > input.MaxFrames:
			rows.Reject(validate.Numbering{Offset: offset, First: 1}.Explain(value))
		case value+float64(offset) >= 0 && !seen.Add(int(value)+offset):
			rows.Reject(validate.Crowded(value))
		default:
			if n, _ := t.Shape(); n == 0 {
				t.Reserve(rows.ExpectedRows(8*len(rows.Box)), len(rows.Box), true, len(rows.Box) > table.MOTColumns)
			}
			t.Append(rows.Box, rows.Number)
		}
	}
	if err = rows.Err; err == nil && len(rows.Box) < table.MOTColumns+table.SmallestUsualEmbedding {
		err = rows.CheckCommas()
	}
	return t, rows.named, err
}

// ReadEmbeddings reads one embedding from each row.
func ReadEmbeddings(s *input.Source, log *input.Log) (*table.Memory, error) {
	rows, err := NewScanner(s, log)
	if err != nil {
		return nil, err
	}
	t := &table.Memory{}
	for rows.Scan() {
		if len(rows.Row) > input.MaxEmbeddingSize {
			return nil, validate.TooWide(s.Name, input.Line(rows.Number), len(rows.Row))
		}
		if n, _ := t.Shape(); n == 0 {
			t.Reserve(rows.ExpectedRows(8*len(rows.Row)), len(rows.Row), false, true)
		}
		t.Append(rows.Row, rows.Number)
	}
	return t, rows.Err
}
