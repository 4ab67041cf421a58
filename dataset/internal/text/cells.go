package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/plural"
)

const separators = ",;\t| "

// CellScanner reads a table whose header names its columns. Its cells may be empty or hold words, and in quotes also separators and line breaks.
type CellScanner struct {
	// Header is nil if the text has none.
	Header    [][]byte
	Separator byte
	// Cells has the present row, which starts on Line.
	Cells [][]byte
	Line  int
	// EmptyRows counts the rows of empty cells so far, below the header.
	EmptyRows int
	Err       error

	lines *Lines
	// width is that of the first row.
	width, firstLine int
	// ahead is a row that was read in the search for the header.
	ahead    []byte
	joined   []byte
	marks    decimalMarks
	comments comments
	// startsWithWords is set once a row has had a word in its first cell, which may then start with #.
	startsWithWords bool
	isMixed         bool
}

// NewCellScanner reads up to the first line of words that isHeader accepts, if one stands above the rows.
func NewCellScanner(s *input.Source, isHeader func(names [][]byte, separator byte) bool) (*CellScanner, error) {
	lines, err := NewLines(s)
	r := &CellScanner{lines: lines}
	var comment []byte
	for titles := 0; err == nil && titles <= mostTitles; {
		var raw []byte
		if raw, err = lines.Next(); err != nil {
			break
		}
		line := CleanLine(raw)
		if line == nil {
			if rest, ok := bytes.CutPrefix(bytes.TrimSpace(raw), []byte("#")); ok {
				comment = slices.Clone(bytes.TrimSpace(rest))
			}
			continue
		}
		if !isTitle(SplitFields(nil, line, FindSeparator(line))) {
			// NumPy's savetxt writes its header as a comment.
			if r.tryHeader(comment, isHeader) && len(r.Header) != len(SplitFields(nil, line, FindSeparator(line))) {
				r.Header = nil
			}
			r.ahead = raw
			break
		}
		if bytes.IndexByte(line, 0) >= 0 || r.tryHeader(slices.Clone(line), isHeader) {
			break
		}
		titles++
	}
	if err == io.EOF { //nolint:errorlint // the line reader returns it bare
		err = nil
	}
	return r, err
}

func (r *CellScanner) tryHeader(line []byte, isHeader func([][]byte, byte) bool) bool {
	for _, separator := range []byte(separators) {
		if bytes.IndexByte(line, separator) < 0 || separator == ' ' && bytes.Count(line, []byte(",")) > 2 {
			continue
		}
		if names := SplitFields(nil, line, separator); isHeader(names, separator) && len(names) > len(r.Header) && (r.Header == nil || separator != ' ') {
			r.Header, r.Separator = names, separator
		}
	}
	return r.Header != nil
}

// Scan advances to the next row. When it returns false, Err holds the reason, or nil at the end.
func (r *CellScanner) Scan() bool {
	for r.Err == nil {
		line, err := r.nextRecord()
		if err == io.EOF { //nolint:errorlint // the line reader returns it bare
			r.Err = r.marks.check(r.lines.name, r.Separator)
			return false
		} else if r.Err = err; err != nil {
			return false
		}
		if !r.split(line) {
			continue
		}
		if r.width == 0 && len(r.Cells) < min(3, len(r.Header)) && isTitle(r.Cells) { // a remark below the header
			continue
		}
		if r.width == 0 {
			r.width, r.firstLine = len(r.Cells), r.Line
		}
		if first := r.Cells[0]; len(first) > 0 && !r.startsWithWords && !mayBeNumber(first) && !IsSpreadsheetError(first) {
			r.startsWithWords = true
		}
		return true
	}
	return false
}

// nextRecord returns a line, together with those that follow while a cell's quotes are open.
func (r *CellScanner) nextRecord() (line []byte, err error) {
	if line, r.ahead = r.ahead, nil; line == nil {
		line, err = r.lines.Next()
	}
	r.Line = r.lines.Number
	if err != nil || bytes.IndexByte(line, '"') < 0 || line[0] == '#' || !endsInQuotes(line, r.Separator) {
		return line, err
	}
	r.joined = append(r.joined[:0], line...)
	for open := true; open; {
		if line, err = r.lines.Next(); err == io.EOF || len(r.joined) > input.MaxLineBytes { //nolint:errorlint // the line reader returns it bare
			return nil, input.Errorf(r.lines.name, input.Line(r.Line), "a cell's quotes do not end within the file or the limit of 1 MB; the file seems cut off, or has a stray quote")
		} else if err != nil {
			return nil, err
		}
		r.joined, open = append(r.joined, line...), bytes.Count(line, []byte(`"`))%2 == 0
	}
	return r.joined, nil
}

// split sets Cells, and reports whether the line is a row.
func (r *CellScanner) split(raw []byte) bool {
	line := raw[:len(raw)-1]
	if r.width > 0 && len(line) > 0 && line[0] > '#' && line[0] < 0x80 && bytes.IndexByte(line, '#') < 0 {
		if r.Cells = splitCells(r.Cells[:0], line, r.Separator); len(r.Cells) == r.width && (len(r.Cells[0]) > 0 || len(r.Cells[r.width/2]) > 0) {
			return true
		}
	}
	whole := splitCells(nil, bytes.TrimPrefix(line, []byte("\ufeff")), r.Separator)
	clean := CleanLine(raw)
	if clean == nil {
		r.Cells = whole
		if len(whole) == len(r.Header) && isNameWithHash(whole[0]) && (r.startsWithWords || r.width == 0) && !isTitle(whole) {
			return true
		}
		if r.comments.add(raw, r.Line, len(r.Header)); isEmptyRow(raw) {
			r.EmptyRows++
		}
		return false
	}
	r.Cells = splitCells(r.Cells[:0], clean, r.Separator)
	if len(whole) == len(r.Header) && (len(r.Cells) != len(whole) || !mayBeNumber(r.Cells[len(r.Cells)-1])) { // the # is part of a word
		r.Cells = whole
	}
	if len(r.Cells) < len(r.Header) && len(r.Cells) != r.width { // files that were joined may differ in their separators
		if other := splitCells(nil, clean, FindSeparator(clean)); len(other) > len(r.Cells) {
			r.Cells, r.isMixed = other, true
		}
	}
	return len(r.Cells) > 0
}

func isNameWithHash(cell []byte) bool {
	_, isNumber := numberIn(bytes.TrimLeft(cell, "# "))
	return len(cell) > 1 && cell[0] == '#' && !isNumber
}

// CheckWidth returns what is wrong with the number of the present row's cells. A row may leave out empty cells at its end.
func (r *CellScanner) CheckWidth() error {
	filled := len(r.Cells)
	for filled > len(r.Header) && len(r.Cells[filled-1]) == 0 {
		filled--
	}
	problem := func() string {
		return fmt.Sprintf("the row has %s, and the header has %d", plural.Count(filled, "column"), len(r.Header))
	}
	switch {
	case slices.EqualFunc(r.Cells[:filled], r.Header, bytes.Equal):
		return errors.New("the header comes again among the rows; if tables of several videos were joined, add a column video, and otherwise remove the line")
	case filled == len(r.Header) || filled < len(r.Header) && len(r.Cells) >= r.width:
		return nil
	case isTitle(r.Cells):
		return fmt.Errorf("words among the rows (%.40q); remove the line, or start it with #", bytes.Join(r.Cells, []byte{r.Separator}))
	case filled > len(r.Header) && r.Separator == ',':
		return fmt.Errorf("%s; if commas also mark decimals or stand in words, save the file with decimal points and quotes", problem())
	case filled < len(r.Header) && r.lines.atEnd && len(r.lines.unread) == 0:
		return fmt.Errorf("%s; the file seems cut off, so write or copy it again", problem())
	}
	return fmt.Errorf("%s; every row needs the same columns", problem())
}

func mayBeNumber(cell []byte) bool {
	return len(cell) > 0 && (cell[0]-'0' <= 9 || cell[0] == '-' || cell[0] == '+' || cell[0] == '.' || cell[0] == ',' || bytes.HasPrefix(cell, []byte("−")))
}

// Float reads a cell with either decimal mark. The error is for a mark that disagrees with the rest of the file.
func (r *CellScanner) Float(column int) (value float64, isNumber bool, err error) {
	cell := r.Cells[column]
	if !mayBeNumber(cell) {
		return 0, false, nil
	}
	return r.marks.tryParse(cell, r.Line, column)
}

// IsAsHeader reports whether every row so far has had the header's separator.
func (r *CellScanner) IsAsHeader() bool { return !r.isMixed }

// Warnings says what was skipped that may hold data.
func (r *CellScanner) Warnings() []string { return r.comments.warnings() }

// splitCells is SplitFields for cells that may be empty at the row's end, and have quotes inside.
func splitCells(dst [][]byte, line []byte, separator byte) [][]byte {
	if separator == ' ' {
		return SplitFields(dst, line, separator)
	}
	for {
		end, _ := cellEnd(line, separator)
		cell := line[:end]
		if len(cell) > 0 && (cell[0] <= '\'' || cell[0] >= 0x80 || cell[end-1] <= ' ' || cell[end-1] >= 0x80) {
			cell = unquoteCell(cell)
		}
		if dst = append(dst, cell); end == len(line) {
			return dst
		}
		line = line[end+1:]
	}
}

// cellEnd returns the length of a line's first cell, and whether its quotes are still open there.
func cellEnd(line []byte, separator byte) (end int, open bool) {
	quoted := bytes.HasPrefix(bytes.TrimLeft(line, " "), []byte(`"`))
	for i, c := range line {
		if quoted && c == '"' {
			open = !open
		} else if c == separator && !open {
			return i, false
		}
	}
	return len(line), open
}

func endsInQuotes(line []byte, separator byte) bool {
	for {
		end, open := cellEnd(line, separator)
		if end == len(line) {
			return open
		}
		line = line[end+1:]
	}
}

func unquoteCell(cell []byte) []byte {
	cell = bytes.TrimFunc(cell, unicode.IsSpace)
	if last := len(cell) - 1; last > 0 && cell[0] == cell[last] && (cell[0] == '"' || cell[0] == '\'') {
		if cell = bytes.TrimFunc(cell[1:last], unicode.IsSpace); bytes.Contains(cell, []byte(`""`)) {
			return bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
		}
	}
	return cell
}
