package hints

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

// Document is a file of hints that can be edited. An edit adds rows with its number, and turns the rows that it replaces into
// comments. So the file itself holds all that is needed to undo it. Every other row stays as it is.
type Document struct {
	*File
	text      string
	separator string
	records   []record
	// hasOwnHeader is set if the last header has the columns that an edit writes.
	hasOwnHeader bool
	// A spreadsheet needs the byte-order mark that it has written.
	hasMark, hasCRLF bool
}

// record is a row of the text, with any empty lines above it.
type record struct {
	line, end int
	// edit is 0 for a row that a user wrote.
	edit int
	// A comment that the edit replacedBy has made keeps the original row.
	replacedBy int
	original   string
}

const replacedPrefix = "# replaced by edit "

// Parse is [Read] for a file that is to be edited.
func Parse(name string, data []byte) (d *Document, err error) {
	d = &Document{hasMark: len(data) > 0 && data[0] >= 0xef, hasCRLF: bytes.Contains(data, []byte("\r\n"))}
	p := &parser{}
	p.visit = func(line int, cells []string, end int) {
		r := record{line: line, end: end}
		r.edit, _ = strconv.Atoi(strings.TrimSuffix(p.header.cell(cells, editColumn), ".0"))
		if isHeader(cells) {
			d.hasOwnHeader = slices.Equal(cells, columns)
		} else if rest, found := strings.CutPrefix(cells[0], replacedPrefix); found {
			number, original, _ := strings.Cut(rest, ": ")
			r.replacedBy, _ = strconv.Atoi(number)
			r.original = original
		}
		d.records = append(d.records, r)
	}
	if d.File, err = p.read(name, data); err != nil {
		return nil, err
	} else if strings.ContainsRune(p.text, unicode.ReplacementChar) {
		return nil, &dataset.InputError{File: name, Message: "it has text that is not Unicode, which an edit would damage; save the file as UTF-8"}
	}
	d.text, d.separator = p.text, string(cmp.Or(p.separator, ','))
	return d, nil
}

// LastEdit returns the number of the latest edit, or 0.
func (d *Document) LastEdit() (last int) {
	for _, r := range d.records {
		last = max(last, r.edit)
	}
	return last
}

// EditAt returns the number of the edit that wrote a line, or 0.
func (d *Document) EditAt(line int) int {
	if i, found := slices.BinarySearchFunc(d.records, line, func(r record, line int) int { return r.line - line }); found {
		return d.records[i].edit
	}
	return 0
}

// Add returns the file with one more edit. It replaces the rows on some lines, and all other rows of their edits.
// No earlier row changes its line.
func (d *Document) Add(sequence string, added []tracker.Hint, replaced []int) []byte {
	number := strconv.Itoa(d.LastEdit() + 1)
	text := d.rewrite(func(r record, row string) string {
		if slices.ContainsFunc(replaced, func(line int) bool { return line == r.line || r.edit > 0 && r.edit == d.EditAt(line) }) {
			return quote(replacedPrefix+number+": "+strings.TrimSuffix(row, "\n")) + "\n"
		}
		return row
	})
	if text.Len() > 0 && !strings.HasSuffix(text.String(), "\n") {
		text.WriteByte('\n')
	}
	if !d.hasOwnHeader {
		fmt.Fprintln(text, strings.Join(columns, d.separator))
	}
	for _, hint := range added {
		cells := append(cellsOf(sequence, hint), number)
		for i, cell := range cells {
			if strings.Contains(cell, d.separator) && cell[0] != '"' {
				cells[i] = quote(cell)
			}
		}
		fmt.Fprintln(text, strings.Join(cells, d.separator))
	}
	return d.encode(text.String())
}

// Undo returns the file without an edit, and with the rows that this had replaced.
func (d *Document) Undo(edit int) []byte {
	return d.encode(d.rewrite(func(r record, row string) string {
		switch {
		case edit > 0 && r.edit == edit:
			return ""
		case edit > 0 && r.replacedBy == edit:
			return r.original + "\n"
		}
		return row
	}).String())
}

func (d *Document) rewrite(change func(r record, row string) string) *strings.Builder {
	text, start := &strings.Builder{}, 0
	for _, r := range d.records {
		row := strings.TrimLeft(d.text[start:r.end], "\n")
		text.WriteString(d.text[start : r.end-len(row)])
		text.WriteString(change(r, row))
		start = r.end
	}
	text.WriteString(d.text[start:])
	return text
}

func (d *Document) encode(text string) []byte {
	if d.hasCRLF {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if d.hasMark {
		text = "\ufeff" + text
	}
	return []byte(text)
}

func quote(cell string) string { return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"` }
