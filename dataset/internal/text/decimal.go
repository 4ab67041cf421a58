package text

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// mayBeGrouped matches a number whose one mark may as well separate thousands as decimals.
var mayBeGrouped = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)

// decimalMarks reads numbers with a decimal point or a decimal comma, and makes sure that a file keeps to one.
type decimalMarks struct {
	// mark is the first that was seen, on line.
	mark byte
	line int
	// certain is set once the file has shown that mark does not separate thousands.
	certain bool
	example string
	// marked and bare have a bit for each of the first columns that has had a number with and without the mark.
	marked, bare uint64
	scratch      []byte
}

// parse returns the value of a field, or what is wrong with it.
func (d *decimalMarks) parse(field []byte, line, column int) (float64, error) {
	value, ok, err := d.tryParse(field, line, column)
	if !ok && err == nil {
		err = notNumber(field, column)
	}
	return value, err
}

// tryParse is parse for a field that may be a word.
func (d *decimalMarks) tryParse(field []byte, line, column int) (value float64, ok bool, err error) {
	text, mark := d.normalize(field)
	value, ok = ParseNumber(text)
	switch {
	case !ok:
		return 0, false, nil
	case mark == 0:
		d.bare |= 1 << column
		return value, true, nil
	case d.mark == 0:
		d.mark, d.line, d.example = mark, line, string(field)
	case d.mark != mark:
		return 0, false, fmt.Errorf("column %d is %q, but line %d has %q as its decimal mark; save the numbers with one decimal mark and no thousands separator",
			column+1, field, d.line, d.mark)
	}
	d.marked |= 1 << column
	d.certain = d.certain || !mayBeGrouped.Match(field)
	return value, true, nil
}

// sawPoint records a plain line with decimal points, and reports whether that agrees with the file.
func (d *decimalMarks) sawPoint(line int) bool {
	if d.mark == 0 {
		d.mark, d.line = '.', line
	}
	d.certain = d.certain || d.mark == '.'
	return d.mark == '.'
}

// check refuses, at the end of a file, marks that look like a spreadsheet's thousands separators:
// each has three digits after it, in a column that also has numbers without one.
func (d *decimalMarks) check(file string, separator byte) error {
	// A locale that groups thousands by points separates its columns by neither commas nor spaces.
	if !d.certain && d.marked&d.bare != 0 && (d.mark == ',' || separator != ',' && separator != ' ') {
		return input.Errorf(file, input.Line(d.line), "%q may have a thousands separator or three decimals; save the numbers without a thousands separator, or with another number of decimals", d.example)
	}
	return nil
}

func (d *decimalMarks) normalize(field []byte) (text []byte, mark byte) {
	text = d.scratch[:0]
	if rest, ok := bytes.CutPrefix(field, []byte("−")); ok {
		text, field = append(text, '-'), rest
	}
	for _, c := range field {
		if c == '.' || c == ',' {
			mark, c = c, '.'
		}
		text = append(text, c)
	}
	d.scratch = text
	return text, mark
}

// Grouped matches a number with thousands separators.
var Grouped = regexp.MustCompile(`^-?\d{1,3}([.,' \x{a0}\x{202f}’]\d{3})+([.,]\d+)?$`)

func notNumber(field []byte, column int) error {
	const longest = 40
	text := string(field[:min(len(field), longest)])
	switch word := strings.ToLower(strings.TrimLeft(text, "+-")); {
	case text == "":
		return fmt.Errorf("column %d is empty; every row needs a number there", column+1)
	case word == "nan" || word == "inf" || word == "infinity":
		return fmt.Errorf("column %d is %s; values must be finite, so mend or remove the row", column+1, text)
	case IsSpreadsheetError(field):
		return fmt.Errorf("column %d is the spreadsheet's error %s; mend or remove the row", column+1, text)
	case Grouped.MatchString(text):
		return fmt.Errorf("column %d is %q; save the numbers without a thousands separator", column+1, text)
	}
	return fmt.Errorf("column %d is %q, which is not a number", column+1, text)
}

// numberIn reads a field with either decimal mark.
func numberIn(field []byte) (float64, bool) {
	text, _ := new(decimalMarks).normalize(field)
	return ParseNumber(text)
}
