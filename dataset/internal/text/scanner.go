// Package text reads text as editors, spreadsheets and scripts save it. A [Scanner] gives rows of numbers.
// For cells that hold words, use [Lines], [CleanLine] and [SplitFields], on which it is built.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// mostTitles is how many lines of words may stand above a table.
const mostTitles = 8

// fewestColumns is the width of the narrowest table of boxes.
const fewestColumns = 6

// Scanner reads a text file as rows of numbers. Every text table goes through it, so
// that each kind of file gains from what it knows of separators, quotes and titles.
type Scanner struct {
	*Lines
	log  *input.Log
	size int64
	// Row holds the numbers of the present line. Its length is set by the first row.
	Row []float64
	// EmptyRows counts the rows of empty cells so far, below any titles.
	EmptyRows int
	firstLine int
	separator byte
	// header is the last line of words above the table, on headerLine.
	header     []byte
	headerLine int
	// wideTitles counts those of the titles that have as many cells as a row.
	titles, wideTitles int
	comments           comments
	marks              decimalMarks
	fields             [][]byte
	Err                error
}

// NewScanner returns a scanner at the start of s.
func NewScanner(s *input.Source, log *input.Log) (*Scanner, error) {
	lines, err := NewLines(s)
	return &Scanner{Lines: lines, log: log, size: s.Size}, err
}

// Scan advances to the next row. When it returns false, Err holds the reason, or nil at the end.
func (s *Scanner) Scan() bool {
	for s.Err == nil {
		line, err := s.Next()
		if err != nil {
			s.Err = err
			if err == io.EOF { //nolint:errorlint // the line reader returns it bare
				s.Err = s.finish()
			}
			return false
		}
		// Spreadsheets write the other separators, and their numbers need the careful reading.
		if s.separator == ',' || s.separator == ' ' {
			if hasPoint, ok := parsePlain(line, s.separator, s.Row); ok && (!hasPoint || s.marks.sawPoint(s.Number)) {
				s.marks.bare = 1<<64 - 1
				return true
			}
		}
		clean := CleanLine(line)
		if clean == nil {
			if s.comments.add(line, s.Number, len(s.Row)); isEmptyRow(line) {
				s.EmptyRows++
			}
			continue
		}
		if s.Row == nil && s.skipTitle(clean) {
			s.EmptyRows = 0
			continue
		}
		if err = s.parse(clean); err == nil {
			return true
		}
		s.Reject(err)
	}
	return false
}

// Reject blames the present line. The scan ends, unless the log keeps going.
func (s *Scanner) Reject(cause error) {
	s.Err = s.log.Tolerate(input.Errorf(s.name, input.Line(s.Number), "%v", cause))
}

// skipTitle reports whether a line above the first row is words, and remembers it.
func (s *Scanner) skipTitle(line []byte) bool {
	if bytes.IndexByte(line, 0) >= 0 || bytes.HasPrefix(line, []byte("PK\x03\x04")) {
		s.Err = input.Errorf(s.name, "", "this is a binary file, not text; expected rows of numbers (from a spreadsheet, save as CSV)")
		return true
	}
	if bytes.HasPrefix(line, []byte("version https://git-lfs")) {
		s.Err = input.Errorf(s.name, "", "this is a Git LFS pointer, not the data; fetch it with git lfs pull")
		return true
	}
	s.fields = SplitFields(s.fields[:0], line, FindSeparator(line))
	if !isTitle(s.fields) {
		return false
	}
	if len(s.fields) >= fewestColumns && FindSeparator(line) != ' ' {
		s.wideTitles++
		if numbers := countNumbers(s.fields); numbers > 1 && numbers < len(s.fields)-1 {
			s.log.Warnf("%s: skipped line %d as a title, although it has numbers (%.40q); if it is a row, mend it", s.name, s.Number, line)
		}
	}
	if s.titles++; s.titles > mostTitles {
		s.Err = s.noNumbers()
	}
	if !bytes.HasPrefix(line, []byte("sep=")) && (len(s.fields) > 3 || len(s.headerFields()) <= 3) { // a remark may follow the header
		s.header, s.headerLine = slices.Clone(line), s.Number
	}
	return true
}

// isTitle tells words from a row, even a damaged one, which must not be skipped.
func isTitle(fields [][]byte) bool {
	numbers, words, counting := 0, 0, len(fields) >= fewestColumns
	startsWithNumbers := false // as a frame and an id do
	for i, field := range fields {
		value, ok := numberIn(field)
		if ok {
			numbers++
			startsWithNumbers = startsWithNumbers || numbers == 2 && i == 1
		} else if first, _ := utf8.DecodeRune(field); len(field) > 0 && !unicode.IsDigit(first) && !bytes.EqualFold(field, []byte("nan")) && !IsSpreadsheetError(field) {
			words++
		}
		// pandas heads unnamed columns 0,1,2,… after an empty cell for its index.
		counting = counting && (len(fields[0]) == 0 && (i == 0 || ok && value == float64(i-1)) || len(fields[0]) == 1 && ok && len(field) <= 4 && value == float64(i))
	}
	return counting || words > 0 && numbers <= 3 && numbers <= words && !startsWithNumbers
}

func (s *Scanner) headerFields() [][]byte {
	return SplitFields(nil, s.header, FindSeparator(s.header))
}

func (s *Scanner) parse(line []byte) error {
	separator := s.separator
	if s.Row == nil {
		separator = FindSeparator(line)
	}
	s.fields = SplitFields(s.fields[:0], line, separator)
	if len(s.fields) != len(s.Row) && s.Row != nil { // files that were joined may differ in their separators
		s.fields = SplitFields(s.fields[:0], line, FindSeparator(line))
	}
	row := s.Row
	if row == nil {
		row = make([]float64, len(s.fields))
	}
	if len(s.fields) != len(row) || len(row) == 0 {
		return s.wrongWidth(line)
	}
	for column, field := range s.fields {
		var err error
		if row[column], err = s.marks.parse(field, s.Number, column); err != nil {
			if s.unfinished && column == len(row)-1 {
				return fmt.Errorf("%w; the file seems cut off, so write or copy it again", err)
			}
			return err
		}
	}
	if s.Row == nil {
		s.Row, s.separator, s.firstLine = row, separator, s.Number
	}
	return nil
}

func (s *Scanner) wrongWidth(line []byte) error {
	problem := fmt.Sprintf("the row has %s, and line %d has %d", plural.Count(len(s.fields), "column"), s.firstLine, len(s.Row))
	switch {
	case isTitle(s.fields):
		return fmt.Errorf("words among the rows (%.40q); remove the line, or start it with #", line)
	case s.Row == nil:
		return errors.New("the row has no numbers")
	case len(s.fields) < len(s.Row) && (s.unfinished || s.atEnd && len(s.unread) == 0):
		return fmt.Errorf("%s; the file seems cut off, so write or copy it again", problem)
	case s.separator == ',' && s.marks.mark == 0:
		return fmt.Errorf("%s; if commas also mark decimals or thousands, save the file with decimal points", problem)
	}
	return fmt.Errorf("%s; every row needs the same columns", problem)
}

func (s *Scanner) finish() error {
	if err := s.marks.check(s.name, s.separator); err != nil {
		return err
	}
	for _, warning := range s.comments.warnings() {
		s.log.Warnf("%s: %s", s.name, warning)
	}
	if s.Row == nil && s.titles > 0 && s.log.ProblemsIn(s.name) == 0 && !s.isBareHeader() {
		return s.noNumbers()
	}
	return nil
}

// isBareHeader reports whether a file without rows is an empty table, and not some other text or data.
func (s *Scanner) isBareHeader() bool {
	fields := s.headerFields()
	return len(fields) >= fewestColumns && FindSeparator(s.header) != ' ' && !bytes.ContainsAny(s.header, "{}[]=:#") &&
		(countNumbers(fields) == 0 || countNumbers(fields) >= len(fields)-1) && s.wideTitles == 1
}

func countNumbers(fields [][]byte) (n int) {
	for _, field := range fields {
		if _, ok := numberIn(field); ok {
			n++
		}
	}
	return n
}

func (s *Scanner) noNumbers() error {
	if bytes.Contains(s.header, []byte(`":`)) {
		return input.Errorf(s.name, "", "this seems to be JSON with other text before it; remove all that is not JSON, such as comments")
	}
	return input.Errorf(s.name, input.Line(max(1, s.headerLine)), "found words (%.40q) and no rows of numbers", s.header)
}

// ExpectedRows guesses the number of rows from the lines in the buffer, so that a slice of them need not grow.
func (s *Scanner) ExpectedRows(bytesEach int) int {
	const mostBytes = 128 << 20
	lines := int64(bytes.Count(s.unread, []byte("\n")) + 1)
	if !s.atEnd {
		lines = lines * (s.size + s.size/8) / int64(len(s.unread)+1)
	}
	return int(min(lines+1, int64(mostBytes/bytesEach)))
}
