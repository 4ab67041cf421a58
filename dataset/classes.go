package dataset

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// labels are the names of the classes 1, 2, 3, … as CVAT lists them.
type labels []string

// readLabels returns the names that a file itself gives its classes, or failing that those of the sequence's labels.txt.
func readLabels(fsys fs.FS, sequence Sequence, own []string) (labels, error) {
	if own != nil || !sequence.Labels.Exists() {
		return own, nil
	}
	data, err := sequence.Labels.readSmall(fsys)
	return text.ParseNames(data), err
}

// choose turns names and numbers into classes. The file is the one that they select from.
func (l labels) choose(wanted []string, file string) (validate.ClassSet, error) {
	var set validate.ClassSet
	for _, name := range wanted {
		name = norm.NFC.String(strings.TrimSpace(name))
		class := 1 + slices.IndexFunc(l, func(label string) bool { return strings.EqualFold(norm.NFC.String(label), name) })
		if class == 0 {
			var err error
			if class, err = strconv.Atoi(name); err != nil && len(l) == 0 {
				return nil, input.Errorf(file, "", "--classes names %q, but the sequence has no gt/labels.txt; give the class's number", name)
			} else if err != nil {
				return nil, input.Errorf(file, "", "--classes names %q, which is not among the labels: %s", name, input.ListSome(l))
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
	return input.ListSome(names)
}
