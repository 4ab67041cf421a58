package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"unicode"
	"unicode/utf8"
)

// mostTitles is how many lines of words may stand above a table.
const mostTitles = 8

// scanner reads a text file as rows of numbers. Every text table goes through it, so
// that each kind of file gains from what it knows of separators, quotes and titles.
type scanner struct {
	*lineReader
	log  *journal
	size int64
	// row holds the numbers of the present line. Its length is set by the first row.
	row       []float64
	firstLine int
	separator byte
	// header is the last line of words above the table, on headerLine.
	header     []byte
	headerLine int
	titles     int
	// wordColumns has a bit for each column that the header allows to hold words or nothing, and whose first cell does.
	wordColumns uint64
	marks       decimalMarks
	fields      [][]byte
	err         error
}

func newScanner(s *source, log *journal) (*scanner, error) {
	lines, err := newLineReader(s)
	return &scanner{lineReader: lines, log: log, size: s.size}, err
}

// scan advances to the next row. When it returns false, err holds the reason, or nil at the end.
func (s *scanner) scan() bool {
	for s.err == nil {
		line, err := s.next()
		if err != nil {
			s.err = err
			if err == io.EOF { //nolint:errorlint // the line reader returns it bare
				s.err = s.finish()
			}
			return false
		}
		// Spreadsheets write the other separators, and their numbers need the careful reading.
		if s.separator == ',' || s.separator == ' ' {
			if hasPoint, ok := parsePlain(line, s.separator, s.row); ok && (!hasPoint || s.marks.sawPoint(s.number)) {
				s.marks.bare = 1<<64 - 1
				return true
			}
		}
		if line = cleanLine(line); line == nil || s.row == nil && s.skipTitle(line) {
			continue
		}
		if err = s.parse(line); err == nil {
			return true
		}
		s.reject(err)
	}
	return false
}

// reject blames the present line. The scan ends, unless the journal collects problems.
func (s *scanner) reject(cause error) {
	s.err = s.log.tolerate(badInput(s.name, linePlace(s.number), "%v", cause))
}

// skipTitle reports whether a line above the first row is words, and remembers it.
func (s *scanner) skipTitle(line []byte) bool {
	if bytes.IndexByte(line, 0) >= 0 || bytes.HasPrefix(line, []byte("PK\x03\x04")) {
		s.err = badInput(s.name, "", "this is a binary file, not text; expected rows of numbers (from a spreadsheet, save as CSV)")
		return true
	}
	if bytes.HasPrefix(line, []byte("version https://git-lfs")) {
		s.err = badInput(s.name, "", "this is a Git LFS pointer, not the data; fetch it with git lfs pull")
		return true
	}
	s.fields = splitFields(s.fields[:0], line, findSeparator(line))
	if !isTitle(s.fields) {
		return false
	}
	if s.titles++; s.titles > mostTitles {
		s.err = s.noNumbers()
	}
	if !bytes.HasPrefix(line, []byte("sep=")) && (len(s.fields) > 3 || len(s.headerFields()) <= 3) { // a remark may follow the header
		s.header, s.headerLine = slices.Clone(line), s.number
	}
	return true
}

// isTitle tells words from a row, even a damaged one, which must not be skipped.
func isTitle(fields [][]byte) bool {
	numbers, words, counting := 0, 0, len(fields) >= 6
	startsWithNumbers := false // as a frame and an id do
	for i, field := range fields {
		value, ok := numberIn(field)
		if ok {
			numbers++
			startsWithNumbers = startsWithNumbers || numbers == 2 && i == 1
		} else if first, _ := utf8.DecodeRune(field); len(field) > 0 && !unicode.IsDigit(first) && !bytes.EqualFold(field, []byte("nan")) {
			words++
		}
		// pandas heads unnamed columns 0,1,2,… after an empty cell for its index.
		counting = counting && (len(fields[0]) == 0 && (i == 0 || ok && value == float64(i-1)) || len(fields[0]) == 1 && ok && len(field) <= 4 && value == float64(i))
	}
	return counting || words > 0 && numbers <= 3 && numbers <= words && !startsWithNumbers
}

func (s *scanner) headerFields() [][]byte {
	return splitFields(nil, s.header, findSeparator(s.header))
}

func (s *scanner) parse(line []byte) error {
	separator := s.separator
	if s.row == nil {
		separator = findSeparator(line)
	}
	s.fields = splitFields(s.fields[:0], line, separator)
	if len(s.fields) != len(s.row) && s.row != nil { // files that were joined may differ in their separators
		s.fields = splitFields(s.fields[:0], line, findSeparator(line))
	}
	row := s.row
	if row == nil {
		s.findWordColumns()
		row = make([]float64, max(len(s.fields), bits.Len64(s.wordColumns)))
	}
	for len(s.fields) < len(row) && s.wordColumns>>len(s.fields)&1 == 1 {
		s.fields = append(s.fields, nil)
	}
	if len(s.fields) != len(row) || len(row) == 0 {
		return s.wrongWidth(line)
	}
	for column, field := range s.fields {
		if s.wordColumns>>column&1 == 1 {
			continue
		}
		var err error
		if row[column], err = s.marks.parse(field, s.number, column); err != nil {
			if s.unfinished && column == len(row)-1 {
				return fmt.Errorf("%w; the file seems cut off, so write or copy it again", err)
			}
			return err
		}
	}
	if s.row == nil {
		s.row, s.separator, s.firstLine = row, separator, s.number
	}
	return nil
}

func (s *scanner) findWordColumns() {
	header := s.headerFields()
	s.wordColumns = spareColumns(header)
	for column, field := range s.fields[:min(len(s.fields), len(header))] {
		if _, ok := numberIn(field); ok {
			s.wordColumns &^= 1 << column
		}
	}
}

// numberIn reads a field with either decimal mark.
func numberIn(field []byte) (float64, bool) {
	text, _ := new(decimalMarks).normalize(field)
	return parseNumber(text)
}

func (s *scanner) wrongWidth(line []byte) error {
	problem := fmt.Sprintf("the row has %s, and line %d has %d", count(len(s.fields), "column", "columns"), s.firstLine, len(s.row))
	switch {
	case isTitle(s.fields):
		return fmt.Errorf("words among the rows (%.40q); remove the line, or start it with #", line)
	case s.row == nil:
		return errors.New("the row has no numbers")
	case len(s.fields) < len(s.row) && (s.unfinished || s.atEnd && len(s.unread) == 0):
		return fmt.Errorf("%s; the file seems cut off, so write or copy it again", problem)
	case s.separator == ',' && s.marks.mark == 0:
		return fmt.Errorf("%s; if commas also mark decimals or thousands, save the file with decimal points", problem)
	}
	return fmt.Errorf("%s; every row needs the same columns", problem)
}

func (s *scanner) finish() error {
	// A locale that groups thousands by points separates its columns by neither commas nor spaces.
	if s.marks.doubtful() && (s.marks.mark == ',' || s.separator != ',' && s.separator != ' ') {
		return badInput(s.name, linePlace(s.marks.line), "%q may have a thousands separator or three decimals; save the numbers without a thousands separator, or with another number of decimals", s.marks.example)
	}
	if s.row == nil && s.titles > 0 && s.log.problemsIn(s.name) == 0 && !namesBoxColumns(s.headerFields()) {
		return s.noNumbers()
	}
	return nil
}

func (s *scanner) noNumbers() error {
	return badInput(s.name, linePlace(max(1, s.headerLine)), "found words (%.40q) and no rows of numbers", s.header)
}

// expectedRows guesses the number of rows from the lines in the buffer, so that a slice of them need not grow.
func (s *scanner) expectedRows(bytesEach int) int {
	const mostBytes = 32 << 20
	lines := int64(bytes.Count(s.unread, []byte("\n")) + 1)
	if !s.atEnd {
		lines = lines * (s.size + s.size/8) / int64(len(s.unread)+1)
	}
	return int(min(lines+1, int64(mostBytes/bytesEach)))
}
