package plural

import (
	"fmt"
	"strings"
)

// listed is how many items a message names.
const listed = 6

// ListSome joins the first few items, and counts the rest: "a, b, c, d, e, f and 3 more".
func ListSome[T any](items []T) string {
	some := Some[T]{first: items[:min(len(items), listed)], count: len(items)}
	return some.String()
}

// Some is [ListSome] for items that come one at a time, and may be too many to keep. The zero value is empty.
type Some[T any] struct {
	first []T
	count int
}

// Add counts an item.
func (s *Some[T]) Add(item T) {
	if s.count++; s.count <= listed {
		s.first = append(s.first, item)
	}
}

// Len returns the number of items that were added.
func (s Some[T]) Len() int { return s.count }

func (s Some[T]) String() string {
	words := make([]string, len(s.first))
	for i, item := range s.first {
		words[i] = fmt.Sprint(item)
	}
	text := strings.Join(words, ", ")
	if s.count > listed {
		text += fmt.Sprintf(" and %d more", s.count-listed)
	}
	return text
}
