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
}

// parse reads a field that may be a word. The error is for a mark that disagrees with the file.
func (d *decimalMarks) parse(field []byte, line, column int) (value float64, ok bool, err error) {
	var mark byte
	for _, c := range field {
		if c == '.' || c == ',' {
			mark = c
		}
	}
	if mark == ',' {
		value, ok = CellNumber(field)
	} else {
		value, ok = ParseNumber(field)
	}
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

// sawPlain records a line that parsePlain has read, and reports whether its decimal points agree with the file.
func (d *decimalMarks) sawPlain(hasPoint bool, line int) bool {
	if hasPoint && d.mark == ',' {
		return false
	} else if hasPoint && d.mark == 0 {
		d.mark, d.line = '.', line
	}
	d.certain, d.bare = d.certain || hasPoint, 1<<64-1
	return true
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
	return fmt.Errorf("column %d is %+q, which is not a number", column+1, text)
}

// CellNumber reads a number with either decimal mark.
func CellNumber(cell []byte) (float64, bool) {
	if bytes.IndexByte(cell, ',') >= 0 {
		cell = bytes.Replace(cell, []byte{','}, []byte{'.'}, 1)
	}
	return ParseNumber(cell)
}

func isNumber(cell []byte) bool {
	_, ok := CellNumber(cell)
	return ok
}
