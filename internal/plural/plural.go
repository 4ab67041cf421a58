// Package plural writes a number with its noun, and short lists, for messages.
package plural

import (
	"strconv"
	"strings"
)

// Count returns n and the noun, which is given in the singular: "1 box", "2 boxes".
// It knows only the endings -s and -es. A phrase may go on after its noun with
// "of" or end in "is": "2 lines of words", "2 embeddings are".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	rest := ""
	if head, tail, found := strings.Cut(noun, " of "); found {
		noun, rest = head, " of "+tail
	} else if head, found := strings.CutSuffix(noun, " is"); found {
		noun, rest = head, " are"
	}
	if strings.HasSuffix(noun, "x") || strings.HasSuffix(noun, "s") {
		noun += "e"
	}
	return strconv.Itoa(n) + " " + noun + "s" + rest
}
