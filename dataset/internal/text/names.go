package text

import (
	"strings"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

// ParseNames returns the lines of a list, without comments and what a spreadsheet adds.
func ParseNames(data []byte) []string {
	var names []string
	for line := range strings.Lines(textfile.Decode(data)) {
		if name := Unquote(strings.TrimRight(strings.TrimSpace(line), ",;\t")); name != "" && !strings.HasPrefix(name, "#") && !strings.HasPrefix(line, "sep=") {
			names = append(names, name)
		}
	}
	return names
}

// Unquote removes the spaces and the pair of quotes around text.
func Unquote(text string) string {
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
