package dataset

import (
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/text"
)

// ParseSeqmap returns the sequence names in a MOTChallenge seqmap: one a line, under an optional heading "name".
// It also takes KITTI's rows, such as "0000 empty 000000 000154".
func ParseSeqmap(data []byte) []string {
	names := text.ParseNames(data)
	for i, line := range names {
		if words := strings.Fields(line); len(words) == 4 && words[1] == "empty" {
			names[i] = words[0]
		}
	}
	if len(names) > 0 && strings.EqualFold(names[0], "name") {
		return names[1:]
	}
	return names
}
