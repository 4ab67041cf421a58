package dataset

import (
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

// ParseSeqmap returns the sequence names in a MOTChallenge seqmap: one a line, under an optional heading "name".
func ParseSeqmap(data []byte) []string {
	names := text.ParseNames(data)
	if len(names) > 0 && strings.EqualFold(names[0], "name") {
		return names[1:]
	}
	return names
}
