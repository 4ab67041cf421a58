// Package hints reads what a user knows about identities from the file of --hints, and edits that file.
package hints

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/checksum"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/suggest"
	"github.com/rfstrack/rfstrack/tracker"
)

// Row is a hint and where it was read.
type Row struct {
	tracker.Hint
	// Line counts the file's lines from 1.
	Line int
}

// Sequence holds the hints of one sequence. The zero value has none.
type Sequence struct {
	// File is the name by which messages call the user's file.
	File string
	Rows []Row
}

// File is a file of hints that has been read.
type File struct {
	Name string
	Sum  checksum.Sum
	dataset.Remarks
	// rows has the hints by what their cell of the column sequence says.
	rows map[string][]Row
}

// Assign returns the hints of the chosen sequences, by their names. Hints for any others of the dataset are left out.
// A sequence's hints are sorted by content, so that the order of the file's rows changes no result.
func (f *File) Assign(chosen, others []string) (map[string]Sequence, error) {
	index := newNameIndex(slices.Concat(chosen, others))
	assigned, leftOut := map[string]Sequence{}, 0
	byLine := func(a, b string) int { return cmp.Compare(f.rows[a][0].Line, f.rows[b][0].Line) }
	for _, cell := range slices.SortedFunc(maps.Keys(f.rows), byLine) {
		rows := f.rows[cell]
		switch i, found := index.find(cell); {
		case cell == "" && len(chosen) != 1:
			return nil, f.errorAt(rows[0].Line, fmt.Errorf("the row names no sequence, and there are %d (%s); fill in a column sequence", len(chosen), plural.ListSome(chosen)))
		case cell != "" && !found:
			return nil, f.errorAt(rows[0].Line, index.unknown(cell))
		case i >= len(chosen):
			leftOut += len(rows)
		default:
			assigned[chosen[i]] = Sequence{f.Name, append(assigned[chosen[i]].Rows, rows...)}
		}
	}
	for _, sequence := range assigned {
		slices.SortFunc(sequence.Rows, func(a, b Row) int {
			return cmp.Or(cmp.Compare(a.Detection, b.Detection), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Other, b.Other),
				cmp.Compare(a.Name, b.Name), cmp.Compare(a.Probability, b.Probability), cmp.Compare(a.Line, b.Line))
		})
	}
	if leftOut > 0 {
		f.notef("left out %s of sequences that are not selected", plural.Count(leftOut, "hint"))
	}
	return assigned, nil
}

func (f *File) errorAt(line int, cause error) error {
	return &dataset.InputError{File: f.Name, Place: fmt.Sprint("line ", line), Message: cause.Error()}
}

func (f *File) notef(format string, args ...any) {
	f.Notes = append(f.Notes, f.Name+": "+fmt.Sprintf(format, args...))
}

func (f *File) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.Name+": "+fmt.Sprintf(format, args...))
}

// nameIndex finds a sequence by its name, or by the number that a spreadsheet makes of a name such as 0007.
type nameIndex struct {
	names  []string
	byName map[string]int
	// byNumber has -1 for a number that several names stand for.
	byNumber map[int]int
}

func newNameIndex(names []string) nameIndex {
	index := nameIndex{names, map[string]int{}, map[int]int{}}
	for i, name := range names {
		name = norm.NFC.String(name)
		if _, seen := index.byName[name]; seen {
			continue
		}
		index.byName[name] = i
		if number, err := strconv.Atoi(name); err == nil {
			if _, seen := index.byNumber[number]; seen {
				i = -1
			}
			index.byNumber[number] = i
		}
	}
	return index
}

func (x nameIndex) find(cell string) (int, bool) {
	if i, found := x.byName[cell]; found {
		return i, true
	}
	number, err := strconv.Atoi(strings.TrimSuffix(cell, ".0"))
	if i, found := x.byNumber[number]; err == nil && found && i >= 0 {
		return i, true
	}
	return 0, false
}

func (x nameIndex) unknown(cell string) error {
	if name, ok := suggest.Nearest(cell, x.names); ok {
		return fmt.Errorf("the dataset has no sequence %.80q; did you mean %q?", cell, name)
	}
	return fmt.Errorf("the dataset has no sequence %.80q, only %s", cell, plural.ListSome(slices.Sorted(maps.Keys(x.byName))))
}
