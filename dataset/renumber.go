package dataset

import (
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

// prepareClasses applies --classes to the detections. If their classes have names, it also gives them the
// ground truth's numbers, since tracks have only numbers and must be scored without the detections.
func (r *Reader) prepareClasses() error {
	files, o := &r.files, r.options
	named := len(files.ClassNames)+len(files.ClassLabels) > 0
	if files.Layout.Class == 0 || !named && len(o.Classes) == 0 {
		return nil
	}
	truth, err := r.truthForClasses(named)
	if err != nil {
		return err
	}
	m := o.classMap()
	// Numbers that the user refers to stay in the tracks. So do a file's own, unless the rules depend on classes.
	keepNumbers := len(o.TruthClasses) > 0 && slices.ContainsFunc(o.Classes, isNumber) || m.namesNumbers() ||
		files.ClassNames == nil && !truth.Protocol.Apart && len(m.words) == 0
	t := translate(files.ClassNames, files.ClassLabels, m, truth.labels, truth.classes)
	r.matched = t
	if len(o.Classes) > 0 {
		if r.survey.Chosen, err = t.choose(o, files.boxes.Name, r.log); err != nil {
			return err
		}
	}
	if keepNumbers || !named {
		return nil
	}
	r.classNames = labels{}
	for _, own := range slices.Backward(t.own.classes()) {
		r.classNames[t.class(own)] = t.own[own]
	}
	if t.changes() {
		files.Boxes = renumbered{files.Boxes, files.Layout.Class, t}
		for i, own := range r.survey.Chosen {
			r.survey.Chosen[i] = t.class(own)
		}
	}
	return nil
}

// truthForClasses reads the ground truth only if its names are needed. If it is bad or missing, labels.txt stands in.
func (r *Reader) truthForClasses(named bool) (*Truth, error) {
	if named || !r.sequence.Labels.Exists() && slices.ContainsFunc(r.options.Classes, isWord) {
		if truth, err := readTruth(r.fsys, r.sequence, r.options, r.info, &input.Log{}); !input.IsBad(err) {
			return truth, err
		}
	}
	names, err := readLabels(r.fsys, r.sequence)
	return &Truth{labels: names}, err
}

// remarkOnClasses says what the numbers in the tracks stand for.
func (r *Reader) remarkOnClasses() {
	const most = 100
	classes := slices.DeleteFunc(r.survey.Classes.Sorted(), func(class int) bool { return !r.survey.Chosen.Keeps(class) })
	if r.matched != nil {
		r.matched.warnIfMischosen(r.options, r.survey.Classes.Sorted(), r.survey.File, r.log)
	}
	if r.lender != "" && slices.Contains(classes, 0) && slices.Max(classes) > 0 {
		r.log.Warnf("%s has a class 0 and %s has none, so the names that the results take from there may be wrong; say what the numbers mean with --class-map, such as --class-map coco", r.survey.File, r.lender)
	}
	if r.classNames != nil && len(classes) > 0 {
		r.log.Notef("the tracks number their classes as %s", strings.Join(r.classNames.described(classes[:min(len(classes), most)]), ", "))
	}
}

// renumbered is a table of detections with its classes translated.
type renumbered struct {
	table.Table
	column      int
	translation *translation
}

func (t renumbered) Read(first, count int, b *table.Block) error {
	if err := t.Table.Read(first, count, b); err != nil {
		return err
	}
	b.Leading = slices.Clone(b.Leading) // it may be a view of the table's memory
	for row := range count {
		if class := &b.Lead(row)[t.column]; float64(int(*class)) == *class {
			*class = float64(t.translation.class(int(*class)))
		}
	}
	return nil
}
