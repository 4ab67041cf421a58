// Package suggest guesses what a mistyped name was meant to be.
package suggest

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Closest returns the candidate that is the fewest edits from typed, however many. There must be one.
func Closest(typed string, candidates []string) string {
	return slices.MinFunc(candidates, func(a, b string) int {
		return levenshtein.ComputeDistance(typed, a) - levenshtein.ComputeDistance(typed, b)
	})
}

// Nearest returns the candidate that typed most likely stands for: one that is
// a few edits away, or failing that one that begins with it.
func Nearest(typed string, candidates []string) (best string, ok bool) {
	limit := min(3, 1+len(typed)/3)
	for _, candidate := range candidates {
		if distance := levenshtein.ComputeDistance(typed, candidate); distance <= limit {
			best, ok, limit = candidate, true, distance-1
		}
	}
	for _, candidate := range candidates {
		if !ok && len(typed) >= 3 && strings.HasPrefix(candidate, typed) {
			return candidate, true
		}
	}
	return best, ok
}
