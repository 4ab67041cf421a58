package dataset

import (
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// labels are the names of the classes 1, 2, 3, … as CVAT lists them.
type labels []string

func readLabels(fsys fs.FS, sequence Sequence) (labels, error) {
	if !sequence.Labels.Exists() {
		return nil, nil
	}
	data, _, err := readWhole(fsys, sequence.Labels, maxSmallBytes)
	return parseNames(data), err
}

// classSet is the classes that the user chose. Nil stands for all.
type classSet []int

func (s classSet) keeps(class int) bool { return s == nil || slices.Contains(s, class) }

// choose turns names and numbers into classes. The file is the one that they select from.
func (l labels) choose(wanted []string, file string) (classSet, error) {
	var set classSet
	for _, name := range wanted {
		name = norm.NFC.String(strings.TrimSpace(name))
		class := 1 + slices.IndexFunc(l, func(label string) bool { return strings.EqualFold(norm.NFC.String(label), name) })
		if class == 0 {
			var err error
			if class, err = strconv.Atoi(name); err != nil && len(l) == 0 {
				return nil, badInput(file, "", "--classes names %q, but the sequence has no gt/labels.txt; give the class's number", name)
			} else if err != nil {
				return nil, badInput(file, "", "--classes names %q, which is not among the labels: %s", name, listSome(l))
			}
		}
		set = append(set, class)
	}
	return set, nil
}

// describe lists classes by number, and by name where they have one.
func (l labels) describe(classes []int) string {
	var names []string
	for _, class := range classes {
		name := strconv.Itoa(class)
		if class >= 1 && class <= len(l) {
			name = fmt.Sprintf("%d (%s)", class, l[class-1])
		}
		names = append(names, name)
	}
	return listSome(names)
}

// classTally finds the classes of a file, at the cost of one comparison for a row like the one before.
type classTally struct {
	seen map[int]bool
	last int
}

func (t *classTally) add(class int) {
	if t.seen == nil {
		t.seen = map[int]bool{}
	} else if class == t.last {
		return
	}
	t.seen[class], t.last = true, class
}

func (t *classTally) list() []int { return slices.Sorted(maps.Keys(t.seen)) }
