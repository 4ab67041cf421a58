package dataset

import (
	"cmp"
	"maps"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// ClassNames returns the names of the classes in the frames, by their numbers. A class may have none. The names are those
// of Options.ClassMap, or else of the detections, or else of labels.txt. Detections without classes have the class -1.
//
// With orTruth, classes that all of these leave unnamed are called what scoring would take them for, if there is ground truth.
func (r *Reader) ClassNames(orTruth bool) (map[int]string, error) {
	m := r.options.classMap()
	names, hasClasses := r.ownClassNames(m), r.files.Layout.Class != 0
	if len(names) > 0 || hasClasses && m.namesNumbers() {
		return names, nil
	}
	if orTruth && r.sequence.Truth.Exists() {
		return r.trueClassNames(hasClasses)
	}
	if !hasClasses || !r.sequence.Labels.Exists() {
		return nil, nil
	}
	names, err := readLabels(r.fsys, r.sequence)
	r.lender = r.sequence.Labels.label()
	return names, exported(err)
}

func (r *Reader) ownClassNames(m classMap) labels {
	names := labelsOf(r.files.ClassNames, r.files.ClassLabels)
	switch {
	case r.files.Layout.Class == 0:
		return labelsOf(nil, labels{table.NoClass: m.numbers[table.NoClass]})
	case r.classNames != nil:
		names = maps.Clone(r.classNames)
	case m.coco:
		names = cocoByNumber()
	}
	for class, name := range names {
		names[class] = cmp.Or(m.words[fold(name)], name)
	}
	maps.Copy(names, m.numbers)
	return names
}

func (r *Reader) trueClassNames(hasClasses bool) (labels, error) {
	t := r.truth
	if t == nil {
		var err error
		if t, err = readTruth(r.fsys, r.sequence, r.options, r.info, &input.Log{}); input.IsBad(err) {
			return nil, nil // its faults are for those who score with it
		} else if err != nil {
			return nil, exported(err)
		}
	}
	if hasClasses {
		if len(t.labels) > 0 && t.labels[0] == "" {
			r.lender = t.file
		}
		return t.labels, nil
	}
	scored := t.Protocol.Classes
	if len(scored) == 0 {
		scored = t.labels.classes()
	}
	if len(scored) != 1 {
		return nil, nil
	}
	return labelsOf(nil, labels{table.NoClass: t.labels[scored[0]]}), nil
}
