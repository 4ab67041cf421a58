package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// candidates returns the columns that have one of the meanings, and some value.
func (s *sheet) candidates(wanted ...meaning) (found []*column) {
	for _, c := range s.columns {
		if slices.Contains(wanted, c.meaning) && !c.isEmpty() {
			found = append(found, c)
		}
	}
	return found
}

// preferring keeps the columns that pass a test, unless none does. One that the user has named always stays.
func preferring(columns []*column, test func(*column) bool) []*column {
	kept := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.rank != named && !test(c) })
	if len(kept) == 0 {
		return columns
	}
	return kept
}

func (c *column) isNumeric() bool { return c.numbers > c.words }

// best returns the column with the most specific name, or nil if there is none. Two such that differ are an error.
func (s *sheet) best(m meaning, columns []*column) (*column, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	first := slices.MaxFunc(columns, func(a, b *column) int { return cmp.Compare(a.rank, b.rank) })
	for _, other := range columns {
		switch {
		case other == first || other.rank != first.rank || s.areEqual(other, first):
		case other.name == first.name:
			return nil, input.Errorf(s.name, "", "two columns that differ are named %q; remove or rename one of them", first.name)
		default:
			return nil, input.Errorf(s.name, "", "the columns %q and %q may both be the %s; say which with %s or %s", first.name, other.name, m, advice(m, first.name), advice(m, other.name))
		}
	}
	return first, nil
}

// advice returns the flag that gives a column a meaning, as it is typed in a shell.
func advice(m meaning, name string) string {
	pair := m.String() + "=" + name
	if strings.ContainsAny(name, " ()[]<>&;|*?#$") {
		pair = "'" + pair + "'"
	}
	return "--columns " + pair
}

// number returns the best column of numbers for a meaning.
func (s *sheet) number(m meaning) (*column, error) {
	columns := preferring(s.candidates(m), (*column).isNumeric)
	if m == width || m == height { // one that is constant and larger than another is the image's
		columns = preferring(columns, func(c *column) bool {
			return c.varies || !slices.ContainsFunc(columns, func(other *column) bool { return other.first < c.first })
		})
	}
	columns = slices.DeleteFunc(columns, func(c *column) bool { return c.rank <= guessed && !c.isNumeric() })
	return s.best(m, columns)
}

func (s *sheet) names() string { return namesOf(s.columns) }

// namesOf lists columns for a message.
func namesOf(columns []*column) string {
	const most = 16
	var names []string
	for _, c := range columns[:min(len(columns), most)] {
		names = append(names, fmt.Sprintf("%.30s", cmp.Or(c.name, `""`)))
	}
	if len(columns) > most {
		names = append(names, "…")
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}
