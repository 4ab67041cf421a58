package dataset

import (
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/metrics"
)

// regionNames are the classes whose boxes a benchmark takes as ignored regions.
var regionNames = map[metrics.Rules][]string{
	metrics.KITTI:    {"dontcare"},
	metrics.BDD100K:  {"other person", "trailer", "other vehicle"},
	metrics.VisDrone: {"others", "ignored region", "ignored regions", "ignored-regions", "ignored"},
}

func scoresApart(rules metrics.Rules) bool { return rules.ClassNames() != nil }

// adoptBenchmark gives the rows the class numbers and the regions of a benchmark that scores classes apart.
func (t *Truth) adoptBenchmark(f *validate.Tracks, log *input.Log) error {
	if scoresApart(f.Rules) && len(t.labels) == 0 {
		t.labels = labelsOf(f.Rules.ClassNames(), nil)
	}
	t.markRegions(f, f.Rules) // they are part of the format, whatever the rules
	if !scoresApart(t.Rules) {
		return nil
	}
	names := labelsOf(t.Rules.ClassNames(), nil)
	switch {
	case t.Rules == f.Rules:
	case f.Classes() == nil && len(f.Rows) > 0:
		return input.Errorf(f.Name, "", "the rules %s score each class apart, but the ground truth has no classes; leave out --rules", t.Rules)
	case len(t.labels) > 0:
		matched := translate(nil, t.labels, classMap{}, names, f.Classes())
		for i := range f.Rows {
			f.Rows[i].Class = matched.class(f.Rows[i].Class)
		}
		t.labels = matched.names
	default:
		remark := log.Warnf
		if t.Rules == metrics.VisDrone { // the only one whose own files have numbers
			remark = log.Notef
		}
		t.labels = names
		remark("%s has no names for its classes, so the rules %s take them as %s; gt/labels.txt can name them", f.Name, t.Rules, names.describe(f.Classes()))
	}
	t.markRegions(f, t.Rules)
	f.IDsByClass = true
	if t.Rules == metrics.VisDrone { // its toolkit never reads the flag
		for i := range f.Rows {
			f.Rows[i].Ignore = false
		}
	}
	return nil
}

func (t *Truth) markRegions(f *validate.Tracks, rules metrics.Rules) {
	var classes []int
	if rules == metrics.VisDrone && t.labels[0] == "" {
		classes = []int{0}
	}
	for class, name := range t.labels {
		if slices.Contains(regionNames[rules], fold(name)) {
			classes = append(classes, class)
		}
	}
	if classes != nil {
		f.MakeRegions(classes)
	}
}

// onlyClass returns the class that results without classes are counted as, under rules that score classes apart.
func (t *Truth) onlyClass(file string) (int, error) {
	if classes := t.Protocol.Classes; len(classes) > 1 {
		example := t.labels.name(classes[0])
		if car, found := t.labels.index()["car"]; found && slices.Contains(classes, car) {
			example = t.labels[car]
		}
		return 0, input.Errorf(file, "", "the boxes have no classes, and the rules %s score each class apart; if all are of one class, name it as in --truth-classes %s, or score all classes as one with --rules mot15", t.Rules, example)
	}
	return t.Protocol.Classes[0], nil
}
