package dataset

import (
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/text"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/classname"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// labels are the names of classes, by number.
type labels map[int]string

// labelsOf joins the names of the classes 1, 2, 3, … with those that come with their numbers.
func labelsOf(fromOne []string, numbered map[int]string) labels {
	l := labels{}
	for i, name := range fromOne {
		l[i+1] = name
	}
	maps.Copy(l, numbered)
	maps.DeleteFunc(l, func(_ int, name string) bool { return name == "" })
	return l
}

// readLabels returns the names in the sequence's labels.txt, if it has one.
func readLabels(fsys fs.FS, sequence Sequence) (labels, error) {
	if !sequence.Labels.Exists() {
		return labels{}, nil
	}
	data, err := sequence.Labels.readSmall(fsys)
	return labelsOf(text.ParseNames(data), nil), err
}

// fold gives the form in which names are compared.
func fold(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

// synonyms are the words on which the common detectors and benchmarks differ.
var synonyms = [][]string{{"pedestrian", "person"}, {"motorcycle", "motor", "motorbike"}, {"bicycle", "bike"}}

// nameIndex has the classes by their folded names.
type nameIndex map[string]int

func (l labels) index() nameIndex {
	index := nameIndex{}
	for _, class := range slices.Backward(l.classes()) {
		index[fold(l[class])] = class
		if word := classname.OneWord(fold(l[class])); word != fold(l[class]) {
			index[asWord+word] = class
		}
	}
	return index
}

// asWord marks the keys of a nameIndex that spell a name as one word, as KITTI's rows must.
const asWord = "\x00"

// find looks for a name, then for what an export had to spell as that, and then for a synonym that is not itself among the rivals.
func (x nameIndex) find(name string, rivals nameIndex) (int, bool) {
	name = fold(name)
	for _, key := range [...]string{name, strings.TrimPrefix(name, "'"), strings.TrimPrefix(name, "_"), asWord + name} {
		if class, found := x[key]; found {
			return class, true
		}
	}
	for _, group := range synonyms {
		for _, other := range group {
			_, taken := rivals[other]
			if class, found := x[other]; found && !taken && slices.Contains(group, name) {
				return class, true
			}
		}
	}
	return 0, false
}

// resolve takes a name, or failing that a number.
func (x nameIndex) resolve(word string) (int, bool) {
	if class, found := x.find(word, nil); found {
		return class, true
	}
	class, err := strconv.Atoi(strings.TrimSpace(word))
	return class, err == nil
}

func (l labels) classes() []int { return slices.Sorted(maps.Keys(l)) }

// choose turns names and numbers into classes. The file is the one that they select from.
func (l labels) choose(wanted []string, file string) (validate.ClassSet, error) {
	var set validate.ClassSet
	index := l.index()
	for _, name := range wanted {
		class, found := index.resolve(name)
		if !found {
			return nil, l.unknown(name, file)
		}
		set = append(set, class)
	}
	return set, nil
}

func (l labels) unknown(name, file string) error {
	if len(l) == 0 {
		return input.Errorf(file, "", "--classes names %q, but the classes have only numbers, as there is no gt/labels.txt; give the class's number, or name them with --class-map, such as --class-map coco", name)
	}
	return input.Errorf(file, "", "--classes names %q, which is not among the labels: %s", name, l.list())
}

func (l labels) list() string {
	var names []string
	for _, class := range l.classes() {
		names = append(names, l[class])
	}
	return plural.ListSome(names)
}

// name is a class's name, or else its number.
func (l labels) name(class int) string {
	if name, found := l[class]; found {
		return name
	}
	return strconv.Itoa(class)
}

// describe lists classes by number, and by name where they have one.
func (l labels) describe(classes []int) string { return plural.ListSome(l.described(classes)) }

func (l labels) described(classes []int) (names []string) {
	for _, class := range classes {
		name := strconv.Itoa(class)
		if label, found := l[class]; found {
			name = fmt.Sprintf("%d (%s)", class, label)
		}
		names = append(names, name)
	}
	return names
}
