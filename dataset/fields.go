package dataset

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// cleanLine removes what surrounds a row: white space, a comment, and the marks that
// joined files and old editors leave. It returns nil if nothing is left.
func cleanLine(line []byte) []byte {
	line = bytes.TrimFunc(line, func(r rune) bool { return r != '\t' && unicode.IsSpace(r) || r == '\ufeff' || r == '\x1a' })
	if bytes.HasPrefix(bytes.TrimLeft(line, "\"\t"), []byte("#")) {
		return nil
	}
	if comment := bytes.Index(line, []byte(" #")); comment >= 0 {
		line = line[:comment]
	}
	if len(bytes.Trim(line, ",;|\t \"")) == 0 {
		return nil // a spreadsheet's empty row
	}
	// A spreadsheet that did not know the separator holds each row in one cell.
	if cell := bytes.TrimRight(line, ",;\t"); len(cell) > 2 && cell[0] == '"' && bytes.IndexByte(cell[1:], '"') == len(cell)-2 {
		return cell[1 : len(cell)-1]
	}
	return line
}

// findSeparator returns the separator of a clean line; ' ' stands for any run of white space.
func findSeparator(line []byte) byte {
	line = bytes.TrimRight(line, ",;|\t ")
	words := bytes.Fields(line)
	commaSeparates := len(words) < 3 && bytes.IndexByte(line, ',') >= 0 && bytes.IndexByte(line, '\t') < 0
	for _, word := range words {
		commaSeparates = commaSeparates || word[0] == ',' || word[len(word)-1] == ',' || bytes.Count(word, []byte(",")) > 2
	}
	switch {
	case bytes.IndexByte(line, ';') >= 0:
		return ';'
	case bytes.IndexByte(line, '|') >= 0:
		return '|'
	case commaSeparates:
		return ','
	case bytes.IndexByte(line, '\t') >= 0:
		return '\t'
	}
	return ' '
}

// splitFields appends the fields of a clean line, without their quotes and spaces, and without empty ones at the end.
func splitFields(dst [][]byte, line []byte, separator byte) [][]byte {
	start, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) {
			c := line[i]
			if quoted = quoted != (c == '"'); quoted || c != separator && (separator != ' ' || c != '\t') {
				continue
			}
		}
		field := bytes.TrimFunc(line[start:i], func(r rune) bool { return unicode.IsSpace(r) || r == '"' || r == '\'' })
		if start = i + 1; len(field) > 0 || separator != ' ' {
			dst = append(dst, field)
		}
	}
	for len(dst) > 0 && len(dst[len(dst)-1]) == 0 {
		dst = dst[:len(dst)-1]
	}
	return dst
}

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
	text, mark := d.normalize(field)
	value, ok := parseNumber(text)
	switch {
	case !ok:
		return 0, notNumber(field, column)
	case mark == 0:
		d.bare |= 1 << column
		return value, nil
	case d.mark == 0:
		d.mark, d.line, d.example = mark, line, string(field)
	case d.mark != mark:
		return 0, fmt.Errorf("column %d is %q, but line %d has %q as its decimal mark; save the numbers with one decimal mark and no thousands separator",
			column+1, field, d.line, d.mark)
	}
	d.marked |= 1 << column
	d.certain = d.certain || !mayBeGrouped.Match(field)
	return value, nil
}

// sawPoint records a plain line with decimal points, and reports whether that agrees with the file.
func (d *decimalMarks) sawPoint(line int) bool {
	if d.mark == 0 {
		d.mark, d.line = '.', line
	}
	d.certain = d.certain || d.mark == '.'
	return d.mark == '.'
}

// doubtful reports, at the end of a file, whether its marks look like a spreadsheet's thousands separators:
// each has three digits after it, in a column that also has numbers without one.
func (d *decimalMarks) doubtful() bool { return !d.certain && d.marked&d.bare != 0 }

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

var grouped = regexp.MustCompile(`^-?\d{1,3}([.,' \x{a0}\x{202f}’]\d{3})+([.,]\d+)?$`)

func notNumber(field []byte, column int) error {
	const longest = 40
	text := string(field[:min(len(field), longest)])
	switch word := strings.ToLower(strings.TrimLeft(text, "+-")); {
	case text == "":
		return fmt.Errorf("column %d is empty; every row needs a number there", column+1)
	case word == "nan" || word == "inf" || word == "infinity":
		return fmt.Errorf("column %d is %s; values must be finite, so mend or remove the row", column+1, text)
	case grouped.MatchString(text):
		return fmt.Errorf("column %d is %q; save the numbers without a thousands separator", column+1, text)
	}
	return fmt.Errorf("column %d is %q, which is not a number", column+1, text)
}
