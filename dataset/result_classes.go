package dataset

import (
	"maps"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/classname"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// mostClasses bounds the classes of a sequence that are scored one by one. LVIS has 1,203.
const mostClasses = 2000

// resultClasses relates the classes of one file of results to those of the ground truth.
type resultClasses struct {
	truth *Truth
	file  *validate.Tracks
	// present is set if the results have classes.
	present bool
	matched *translation
	// words are the names that the user knows the results' classes by.
	words labels
}

func (t *Truth) classesOf(f *validate.Tracks) *resultClasses {
	m, onlyWords := t.options.classMap(), f.ClassNames != nil && f.Rules != metrics.VisDrone
	if onlyWords { // the file has no numbers that the map could mean
		m.numbers, m.coco = labels{}, false
	}
	c := &resultClasses{truth: t, file: f, matched: translate(f.ClassNames, f.ClassLabels, m, t.labels, t.classes)}
	// Results for a benchmark with classes have no world coordinates, whatever follows the class.
	c.present = (!f.HasWorldCoordinates || t.Protocol.Apart) && f.Classes() != nil
	if f.Rules != metrics.VisDrone { // whose files have numbers
		c.words = labelsOf(f.ClassNames, f.ClassLabels)
	}
	if onlyWords && c.present {
		c.restoreNumbers(m)
	}
	return c
}

// restoreNumbers takes the names that an export gave to classes without one for what they stand for, unless the truth or the map has them.
func (c *resultClasses) restoreNumbers(m classMap) {
	classes, known := c.file.Classes(), c.truth.labels.index()
	for _, own := range classes {
		name := fold(c.words[own])
		number, isNumber := classname.Number(name)
		if _, isKnown := known[name]; !isNumber || isKnown || m.words[name] != "" {
			continue
		}
		if number == table.NoClass {
			c.present = len(classes) > 1
			continue
		}
		if c.matched.to[own] = number; c.truth.labels[number] == "" {
			delete(c.matched.names, number)
		}
	}
}

// keepChosen applies --classes.
func (c *resultClasses) keepChosen(log *input.Log) error {
	f, o := c.file, c.truth.options
	if len(o.Classes) == 0 || len(f.Rows) == 0 {
		return nil
	}
	if !c.present {
		log.Warnf("%s has no classes, so --classes keeps every result; to select from the ground truth alone, pass --truth-classes instead", f.Name)
		return nil
	}
	chosen, err := c.matched.choose(o, f.Name, log)
	if err != nil {
		return err
	}
	all, classes := len(f.Rows), f.Classes()
	c.matched.warnIfMischosen(o, classes, f.Name, log)
	f.Keep(func(i int) bool { return chosen.Keeps(f.Rows[i].Class) })
	if kept := len(f.Rows); kept == 0 {
		log.Warnf("%s: --classes leaves out every result, as they have the classes %s; to select from the ground truth alone, pass --truth-classes instead", f.Name, c.words.describe(classes))
	} else if kept < all {
		log.Notef("--classes leaves out %s", plural.Count(all-kept, "result"))
	}
	return nil
}

// match gives the rows the truth's class numbers, and returns the names of the classes, or nil if they cannot be scored one by one.
func (c *resultClasses) match(log *input.Log) (map[int]string, error) {
	t, f, o := c.truth, c.file, c.truth.options
	// With both flags, the user has said that the two sides number their classes differently.
	bothFlags := len(o.Classes) > 0 && len(o.TruthClasses) > 0
	if len(o.ClassMap) > 0 && o.classMap().numbers[table.NoClass] == "" && len(f.Rows) > 0 && (!c.present || t.classes == nil && len(t.Rows) > 0) {
		log.Warnf("--class-map has no effect, as it needs classes both in %s and in %s", f.Name, t.file)
	}
	switch {
	case !t.Protocol.Apart && (len(t.Protocol.Classes) == 1 || t.classes == nil && t.labelled.count > 0):
		return nil, nil
	case len(f.Rows) == 0:
	case !t.Protocol.Apart && !c.present:
		return nil, nil
	case !t.Protocol.Apart && bothFlags && len(c.matched.to) == 0:
		log.Notef("there are no scores for each class; --class-map would say which class of the results is which true class")
		return nil, nil
	case !c.present || bothFlags && len(t.Protocol.Classes) == 1:
		class, err := t.onlyClass(f.Name)
		if err != nil {
			return nil, err
		}
		log.Notef("every result counts as %s", t.labels.name(class))
		c.relabel(func(int) int { return class })
	default:
		c.remark(log)
		c.relabel(c.matched.class)
	}
	return c.names(log), nil
}

func (c *resultClasses) relabel(to func(int) int) {
	for i := range c.file.Rows {
		c.file.Rows[i].Class = to(c.file.Rows[i].Class)
	}
}

func (c *resultClasses) names(log *input.Log) map[int]string {
	names := map[int]string{}
	for _, class := range slices.Concat(c.truth.classes, c.truth.Protocol.Classes, c.file.Classes()) {
		names[class] = c.matched.names.name(class)
	}
	if len(names) > mostClasses && !c.truth.Protocol.Apart {
		log.Warnf("%s and the ground truth have %d classes, so there are no scores for each; the limit is %d", c.file.Name, len(names), mostClasses)
		return nil
	}
	return names
}

// remark says how the classes were matched, and warns where the two sides seem to disagree.
func (c *resultClasses) remark(log *input.Log) {
	t, f, m := c.truth, c.file, c.truth.options.classMap()
	if !t.Protocol.Apart && len(t.classes) < 2 && len(t.labels) < 2 { // with one class there is nothing to tell apart
		return
	}
	index := t.labels.index()
	for _, target := range slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Values(m.numbers)), maps.Values(m.words))))) {
		if _, found := index.resolve(target); !found {
			log.Warnf("--class-map names %q, which is no class of %s; it has %s", target, t.file, t.labels.describe(t.classes))
		}
	}
	classes := f.Classes()
	var unscored []int
	for _, own := range classes {
		class := c.matched.class(own)
		_, named := t.labels[class]
		if !t.Protocol.Keeps(metrics.Row{Class: class}) || !named && !slices.Contains(t.classes, class) {
			unscored = append(unscored, own)
		}
	}
	bare := len(c.matched.to) == 0 && len(c.words) == 0
	switch {
	case t.compareClasses(f, c.matched, c.words, log):
	case len(unscored) == len(classes) && len(t.Rows) > 0:
		log.Warnf("%s have none of the classes that are scored, only %s; --class-map says which true class each of them is%s", subject(f), c.words.describe(classes), t.cocoAdvice(f, c.words))
	case t.Protocol.Apart && bare && t.Rules != metrics.VisDrone && slices.Contains(classes, 0):
		log.Warnf("%s have a class 0, which the rules %s lack, so they seem to number their classes in another way; say how with --class-map%s", subject(f), t.Rules, t.cocoAdvice(f, c.words))
	case t.Protocol.Apart && slices.Contains(classes, table.NoClass):
		log.Warnf("%s: some results have no class, and the rules %s leave them out", f.Name, t.Rules)
	case t.Protocol.Apart && unscored != nil:
		log.Notef("some results are of classes that the rules %s do not score, and are left out", t.Rules)
	case unscored != nil:
		log.Notef("the ground truth lacks the results' class %s", c.words.describe(unscored))
	}
	if t.Protocol.Apart {
		c.noteOnRules(classes, log)
	}
}

// noteOnRules is for rules that score classes apart. The classes are those of the results.
func (c *resultClasses) noteOnRules(classes []int, log *input.Log) {
	t := c.truth
	for _, class := range t.Protocol.Classes {
		if slices.Contains(t.classes, class) && !slices.ContainsFunc(classes, func(own int) bool { return c.matched.class(own) == class }) {
			log.Notef("no result has the class %s, so its true boxes are all misses; --classes scores some classes alone", t.labels.name(class))
		}
	}
	if len(c.matched.to) == 0 {
		log.Notef("the results' class numbers are taken as those of the rules %s: %s", t.Rules, strings.Join(t.labels.described(t.Protocol.Classes), ", "))
	}
}
