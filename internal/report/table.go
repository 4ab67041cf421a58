package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"math"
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
	text          string
	value         float64
	numeric       bool // aligned right
	known, signed bool // of a number
	decimals      int  // that people see of it
	best          bool // bold, where the format can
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

// shown is the cell for people, without control characters.
func (c cell) shown() string {
	switch value := round(c.value, c.decimals); {
	case c.known && c.signed && value != 0:
		return fmt.Sprintf("%+.*f", c.decimals, value)
	case c.known:
		return fmt.Sprintf("%.*f", c.decimals, value)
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
	// streamed has rows that are made anew for each pass. They come before the others.
	streamed iter.Seq[[]cell]
	rows     [][]cell
	footer   []cell
	// notes are lines below the table, in a terminal.
	notes []string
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

func (t *table) lines(yield func([]cell) bool) {
	if !yield(t.header) {
		return
	}
	if t.streamed != nil {
		for row := range t.streamed {
			if !yield(row) {
				return
			}
		}
	}
	for _, row := range t.rows {
		if !yield(row) {
			return
		}
	}
	if t.footer != nil {
		yield(t.footer)
	}
}

func (t *table) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	for line := range t.lines {
		if err := out.Write(rendered(line, cell.stored)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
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
	out := bufio.NewWriter(w) // keeps the first error for Flush
	for i, t := range tables {
		if i > 0 {
			fmt.Fprintln(out)
		}
		render(&t, out)
	}
	return out.Flush()
}

func rendered(line []cell, render func(cell) string) []string {
	fields := make([]string, len(line))
	for i, c := range line {
		fields[i] = render(c)
	}
	return fields
}

// aligned renders and numbers every line, with each column padded to one width.
func (t *table) aligned(render func(cell) string) (lines iter.Seq2[int, []string], widths []int, count int) {
	widths = make([]int, len(t.header))
	for line := range t.lines {
		for i, c := range line {
			widths[i] = max(widths[i], columnsOf(render(c)))
		}
		count++
	}
	return func(yield func(int, []string) bool) {
		number := 0
		for line := range t.lines {
			fields := rendered(line, render)
			for i, field := range fields {
				if padding := strings.Repeat(" ", max(widths[i]-columnsOf(field), 0)); t.header[i].numeric {
					fields[i] = padding + field
				} else {
					fields[i] = field + padding
				}
			}
			if !yield(number, fields) {
				return
			}
			number++
		}
	}, widths, count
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

func (t *table) plainText(out io.Writer) {
	if t.caption != "" {
		fmt.Fprintln(out, printable(t.caption))
	}
	lines, _, _ := t.aligned(cell.shown)
	for _, fields := range lines {
		fmt.Fprintln(out, strings.TrimRight(strings.Join(fields, "  "), " "))
	}
	if len(t.notes) > 0 {
		fmt.Fprintln(out)
	}
	for _, note := range t.notes {
		fmt.Fprintln(out, printable(note))
	}
}
