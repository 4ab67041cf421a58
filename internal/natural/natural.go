// Package natural orders names as people do: clip2 comes before clip10.
package natural

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var digits = regexp.MustCompile(`\d+`)

// Sort orders items by their names, comparing runs of digits as numbers and ignoring case. It is stable.
func Sort[T any](items []T, name func(T) string) {
	keys := make(map[string]string, len(items))
	for _, item := range items {
		keys[name(item)] = digits.ReplaceAllStringFunc(strings.ToLower(name(item)), func(number string) string { return fmt.Sprintf("%030s", number) })
	}
	slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(keys[name(a)], keys[name(b)]) })
}
