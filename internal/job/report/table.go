package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// The formats of tables.
const (
	Text     = "text"
	CSV      = "csv"
	Markdown = "markdown"
	LaTeX    = "latex"
)

// Formats lists them all.
var Formats = []string{Text, CSV, Markdown, LaTeX}

// cell is a text or a number. Only texts are escaped, so a negative score stays a number.
type cell struct {
	text                 string
	value                float64
	numeric              bool // aligned right
	known, whole, signed bool // of a number
	best                 bool // bold, where the format can
}

// blank stands for a number that does not exist.
var blank = cell{numeric: true}

func text(s string) cell { return cell{text: s} }

func texts(all ...string) (cells []cell) {
	for _, s := range all {
		cells = append(cells, text(s))
	}
	return cells
}

// shown is the cell for people: two decimals, and no control characters.
func (c cell) shown() string {
	decimals := shownDecimals
	if c.whole {
		decimals = 0
	}
	switch value := round(c.value, decimals); {
	case c.known && c.signed && value != 0:
		return fmt.Sprintf("%+.*f", decimals, value)
	case c.known:
		return fmt.Sprintf("%.*f", decimals, value)
	case c == blank:
		return "-"
	}
	return printable(c.text)
}

// stored is the cell for a spreadsheet, which would run a text that starts like a formula.
func (c cell) stored() string {
	if c.known {
		return strconv.FormatFloat(round(c.value, storedDecimals), 'f', -1, 64)
	}
	if start := strings.TrimLeft(c.text, " "); !c.numeric && strings.IndexAny(start, "=+-@\t\r\n") == 0 {
		return "'" + c.text
	}
	return c.text
}

func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

type table struct {
	caption string
	header  []cell
	rows    [][]cell
	footer  []cell
}

func (t *table) add(row []cell, more ...cell) { t.rows = append(t.rows, append(row, more...)) }

// markBest marks the best value of each score, whose columns start at first.
func (t *table) markBest(scores []score, first int) {
	for i, s := range scores {
		goodness := func(row []cell) float64 {
			if !row[first+i].known {
				return math.Inf(-1)
			}
			return float64(s.Better) * round(row[first+i].value, shownDecimals)
		}
		best := math.Inf(-1)
		for _, row := range t.rows {
			best = max(best, goodness(row))
		}
		for _, row := range t.rows {
			row[first+i].best = row[first+i].known && goodness(row) == best
		}
	}
}

func (t *table) lines() [][]cell {
	lines := slices.Concat([][]cell{t.header}, t.rows)
	if t.footer != nil {
		lines = append(lines, t.footer)
	}
	return lines
}

func (t *table) writeCSV(w io.Writer) error {
	var records [][]string
	for _, line := range t.lines() {
		records = append(records, rendered(line, cell.stored))
	}
	return csv.NewWriter(w).WriteAll(records)
}

// writeTables writes tables for people, with an empty line between them.
func writeTables(w io.Writer, format string, tables ...table) error {
	render := (*table).plainText
	switch format {
	case Markdown:
		render = (*table).markdown
	case LaTeX:
		render = (*table).latex
	}
	var parts []string
	for _, t := range tables {
		parts = append(parts, render(&t))
	}
	_, err := io.WriteString(w, strings.Join(parts, "\n"))
	return err
}

func rendered(line []cell, render func(cell) string) []string {
	fields := make([]string, len(line))
	for i, c := range line {
		fields[i] = render(c)
	}
	return fields
}

// aligned renders every line, with each column padded to one width.
func (t *table) aligned(render func(cell) string) (lines [][]string, widths []int) {
	widths = make([]int, len(t.header))
	for _, line := range t.lines() {
		fields := rendered(line, render)
		for i, field := range fields {
			widths[i] = max(widths[i], columnsOf(field))
		}
		lines = append(lines, fields)
	}
	for _, fields := range lines {
		for i, field := range fields {
			if padding := strings.Repeat(" ", widths[i]-columnsOf(field)); t.header[i].numeric {
				fields[i] = padding + field
			} else {
				fields[i] = field + padding
			}
		}
	}
	return lines, widths
}

// columnsOf returns how wide s is in a terminal.
func columnsOf(s string) (n int) {
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

func (t *table) plainText() string {
	var out strings.Builder
	if t.caption != "" {
		out.WriteString(printable(t.caption) + "\n")
	}
	lines, _ := t.aligned(cell.shown)
	for _, fields := range lines {
		out.WriteString(strings.TrimRight(strings.Join(fields, "  "), " ") + "\n")
	}
	return out.String()
}
