package hints

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/checksum"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	// MaxBytes is the size of the largest file, which holds about two million hints.
	MaxBytes = 64 << 20
	// mostTitles is how many lines may stand above the header.
	mostTitles = 20
)

// Read reads a file of hints, which messages call by a name. A fault of its content is a [*dataset.InputError].
func Read(name string, r io.Reader) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	p := &parser{}
	return p.read(name, data)
}

func (p *parser) read(name string, data []byte) (*File, error) {
	if len(data) > MaxBytes {
		return nil, &dataset.InputError{File: name, Message: fmt.Sprintf("it is larger than the limit of %d MB; names for very many detections fit in a column of the detections", MaxBytes>>20)}
	}
	summed := checksum.NewWriter()
	_, _ = summed.Write(data) // a hash does not fail
	p.File = &File{Name: name, Sum: summed.Sum(), rows: map[string][]Row{}}
	// Files that were joined have a byte-order mark each, and DOS ends one with ^Z.
	if p.text = strings.NewReplacer("\ufeff", "", "\x1a", "").Replace(textfile.Decode(data)); strings.TrimSpace(p.text) != "" {
		if err := p.parse(p.text); err != nil {
			return nil, err
		}
	}
	p.remark()
	return p.File, nil
}

type parser struct {
	*File
	text      string
	separator rune
	header    *header
	// visit, if it is set, is told of each row: its line, its cells, and where it ends in the text.
	visit func(line int, cells []string, end int)
	// ignored has the columns that mean nothing here.
	ignored []string
	// The rows that draw a remark.
	answered, blank, unlikely, namedAsMissing tally
}

// tally counts rows, and keeps the first one's line.
type tally struct{ count, line int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.line = line
	}
}

func newCSV(text string, separator rune) *csv.Reader {
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.TrimLeadingSpace, rows.ReuseRecord = separator, -1, separator != '\t', true
	return rows
}

func trim(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}

// findHeader returns the text from the header on, the number of lines above it, and its separator.
func findHeader(text string) (table string, above int, separator rune, found bool) {
	for line := range strings.Lines(text) {
		for _, separator := range ",;\t|" {
			if cells, _ := newCSV(line, separator).Read(); len(cells) > 1 && isHeader(trim(cells)) {
				return text, above, separator, true
			}
		}
		if text, above = text[len(line):], above+1; above > mostTitles {
			break
		}
	}
	return "", 0, 0, false
}

func (p *parser) parse(text string) error {
	table, above, separator, found := findHeader(text)
	if !found {
		first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
		return &dataset.InputError{File: p.Name, Message: fmt.Sprintf("found no header with the column detection, but %.60q; expected a CSV file with some of the columns %s", first, strings.Join(columns, ", "))}
	}
	if titles := strings.Trim(text[:len(text)-len(table)], ",;\t| \n"); titles != "" {
		p.notef("skipped %s above the header", plural.Count(above, "line"))
	}
	p.separator = separator
	for rows := newCSV(table, separator); ; {
		cells, err := rows.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return p.errorAt(above+bad.StartLine, errors.New(`a stray or missing quote; put a cell that holds " in quotes, and double the ones inside it`))
		} else if err != nil {
			return nil // the end, as a text in memory has no other error
		}
		line, _ := rows.FieldPos(0)
		if err := p.parseRow(trim(cells), above+line); err != nil {
			return p.errorAt(above+line, err)
		} else if p.visit != nil {
			p.visit(above+line, cells, len(text)-len(table)+int(rows.InputOffset()))
		}
	}
}

// parseRow also takes a header, which comes again in files that were joined.
func (p *parser) parseRow(cells []string, line int) (err error) {
	switch {
	case isHeader(cells):
		if p.header, err = parseHeader(cells); err == nil && !p.header.isQuestions {
			p.ignored = append(p.ignored, p.header.ignored...)
		}
		return err
	case !slices.ContainsFunc(cells, isFilled), strings.HasPrefix(cells[0], "#") && !slices.ContainsFunc(cells[1:], isFilled):
		return nil
	}
	if err := p.header.check(cells); err != nil {
		return err
	}
	hints, err := p.parseHints(func(column string) string { return p.header.cell(cells, column) }, line)
	if err != nil {
		return err
	} else if len(hints) == 0 {
		p.blank.add(line)
		return nil
	}
	if p.header.isQuestions {
		p.answered.add(line)
	}
	sequence := parseText(p.header.cell(cells, sequenceColumn))
	for _, hint := range hints {
		p.rows[sequence] = append(p.rows[sequence], Row{hint, line})
	}
	return nil
}

// parseHints returns what a row says of a pair, and then the name that it gives its detection.
func (p *parser) parseHints(cell func(column string) string, line int) (hints []tracker.Hint, err error) {
	name, hasOther, hasAnswer := parseText(cell(nameColumn)), !isMissing(cell(otherColumn)), !isMissing(cell(sameColumn))
	if hasOther && isMissing(name) {
		name = ""
	}
	isFalse, err := parseObject(cell(objectColumn))
	if err != nil {
		return nil, err
	}
	var hint tracker.Hint
	switch hint.Detection, err = parseDetection(detectionColumn, cell(detectionColumn)); {
	case isMissing(cell(detectionColumn)):
		return nil, errors.New("detection is empty, or the row has another separator than the first header")
	case err != nil:
		return nil, err
	case isFalse && (hasAnswer || !isMissing(name) || hasOther):
		return nil, errors.New("object is no, so other_detection, same and name must be empty; give each false detection a row of its own")
	case isFalse:
		hint.Kind = tracker.NoObject
		hint.Probability, err = parseProbability(cell(probabilityColumn))
		return []tracker.Hint{hint}, err
	case !hasAnswer && name == "" && (p.header.isQuestions || !hasOther && (p.header.has(nameColumn) || p.header.has(objectColumn))):
		return nil, nil
	case !hasOther && name == "", !hasOther && hasAnswer:
		return nil, errors.New("other_detection is empty; a row needs other_detection and same, or a name")
	case hasOther && !hasAnswer && !p.header.isQuestions:
		return nil, errors.New("same is empty; write yes, no or unknown, or remove the row")
	case strings.ContainsRune(name, unicode.ReplacementChar):
		return nil, fmt.Errorf("the name %.40q is not Unicode; save the file as UTF-8", name)
	}
	if hint.Probability, err = parseProbability(cell(probabilityColumn)); err != nil {
		return nil, err
	}
	if pair := hint; hasAnswer {
		if pair.Other, err = parseDetection(otherColumn, cell(otherColumn)); err != nil {
			return nil, err
		}
		if pair.Kind, err = parseAnswer(cell(sameColumn)); err != nil {
			return nil, err
		}
		if hints = append(hints, pair); pair.Kind != tracker.CannotTell && pair.Probability < 0.5 {
			p.unlikely.add(line)
		}
	}
	if hint.Kind, hint.Name = tracker.Named, name; name != "" {
		if hints = append(hints, hint); isMissing(name) {
			p.namedAsMissing.add(line)
		}
	}
	return hints, nil
}

func (p *parser) remark() {
	if slices.Sort(p.ignored); len(p.ignored) > 0 {
		p.notef("ignored the columns that hints do not have: %s", plural.ListSome(slices.Compact(p.ignored)))
	}
	if p.answered.count > 0 {
		p.notef("took the answers to %s as certain, since in a table of questions the column probability is the tracker's guess", plural.Count(p.answered.count, "question"))
	}
	if p.blank.count > 0 {
		p.notef("skipped %s with no answer and no name", plural.Count(p.blank.count, "row"))
	}
	if p.unlikely.count > 0 {
		p.warnf("%s a probability below 0.5, the first on line %d; that is the chance that the answer is right, and not that the two are one object", plural.Count(p.unlikely.count, "answer has"), p.unlikely.line)
	}
	if p.namedAsMissing.count > 0 {
		p.warnf("%s a name such as NA or nan, the first on line %d; it is taken as a name, so leave the cell empty if it is none", plural.Count(p.namedAsMissing.count, "row has"), p.namedAsMissing.line)
	}
	if len(p.rows) == 0 {
		p.warnf("the file has no hints")
	}
}
