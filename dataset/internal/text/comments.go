package text

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/rfstrack/rfstrack/internal/plural"
)

// spreadsheetError matches such as #REF!, #N/A, #DIV/0! and #WERT! as a whole cell, and the ##### of a column too narrow for its number.
var spreadsheetError = regexp.MustCompile(`^"?#([¡¿]?\p{Lu}[\p{Lu}/0_]*[!?]|N/?[ABDV]|##+)"?($|[,;|\t]| +[-#\d])`)

// IsSpreadsheetError reports whether text starts with what a spreadsheet shows for a formula that failed.
func IsSpreadsheetError(text []byte) bool {
	if !spreadsheetError.Match(text) {
		return false
	}
	// A line of hashes, with or without a heading, is a rule.
	return !bytes.HasPrefix(text, []byte("##")) || bytes.ContainsAny(text, "0123456789") && countNumbers(SplitFields(nil, text, FindSeparator(text))) >= fewestColumns-2
}

// comments counts those that would be rows without their #.
type comments struct{ rows, firstLine int }

func (c *comments) add(line []byte, number, width int) {
	line, isComment := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#"))
	if line = CleanLine(line); !isComment || line == nil {
		return
	}
	fields := SplitFields(nil, line, FindSeparator(line))
	if (len(fields) == width || width == 0) && countNumbers(fields) >= fewestColumns-1 && !isTitle(fields) {
		if c.rows++; c.rows == 1 {
			c.firstLine = number
		}
	}
}

func (c *comments) warnings() []string {
	if c.rows == 0 {
		return nil
	}
	return []string{fmt.Sprintf("skipped %s with a # in front, the first on line %d; remove the # to have it read", plural.Count(c.rows, "row"), c.firstLine)}
}
