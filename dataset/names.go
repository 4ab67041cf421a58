package dataset

import (
	"strings"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

// ParseSeqmap returns the sequence names in a MOTChallenge seqmap: one a line, under an optional heading "name".
func ParseSeqmap(data []byte) []string {
	names := parseNames(data)
	if len(names) > 0 && strings.EqualFold(names[0], "name") {
		return names[1:]
	}
	return names
}

// parseNames returns the lines of a list, without comments and what a spreadsheet adds.
func parseNames(data []byte) []string {
	var names []string
	for line := range strings.Lines(textfile.Decode(data)) {
		if name := unquote(strings.TrimRight(strings.TrimSpace(line), ",;\t")); name != "" && !strings.HasPrefix(name, "#") && !strings.HasPrefix(line, "sep=") {
			names = append(names, name)
		}
	}
	return names
}

// unquote removes the spaces and the pair of quotes around text.
func unquote(text string) string {
	text = strings.TrimSpace(text)
	for _, quotes := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}} {
		if inside, ok := strings.CutPrefix(text, quotes[0]); ok {
			if inside, ok = strings.CutSuffix(inside, quotes[1]); ok {
				return strings.TrimSpace(strings.ReplaceAll(inside, `""`, `"`))
			}
		}
	}
	return text
}
