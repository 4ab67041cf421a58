package dataset

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// pedestrian is the class that MOTChallenge's rules score.
const pedestrian = 1

// Truth is the ground truth of one sequence.
type Truth struct {
	// Rows has frames from 1. Pass it and the results through Rules.Filter.
	Rows  []metrics.Row
	Rules metrics.Rules
	// Frames and the image size come from seqinfo.ini, or failing that from the rows.
	Frames int
	Video  tracker.Video
	Remarks

	file    string
	options Options
	labels  labels
	classes []int
	// first is the file's number for the first frame, and length is seqLength or 0.
	first, length int
}

// ReadTruth reads a sequence's ground truth, and chooses its rules.
func ReadTruth(fsys fs.FS, sequence Sequence, options Options) (*Truth, error) {
	if err := options.Validate(); err != nil {
		return nil, badInput(sequence.Name, "", "%v", err)
	}
	log := &journal{}
	known, err := readInfo(fsys, sequence, log)
	if err != nil {
		return nil, err
	}
	truth, err := readTruth(fsys, sequence, options, known, log)
	if err != nil {
		return nil, err
	}
	truth.Remarks = log.Remarks
	return truth, nil
}

func readTruth(fsys fs.FS, sequence Sequence, options Options, known info, log *journal) (*Truth, error) {
	f, err := readTruthFile(fsys, sequence, log)
	if err != nil {
		return nil, err
	}
	t := &Truth{Rows: f.rows, Video: known.video, file: f.name, options: options, first: 1, length: known.length}
	if f.hasFrameZero {
		t.first = 0
		log.notef("the ground truth counts frames from 0")
	}
	if err := t.checkRows(f, log); err != nil {
		return nil, err
	}
	if t.labels, err = readLabels(fsys, sequence); err != nil {
		return nil, err
	}
	t.Frames = cmp.Or(known.length, f.perFrame.last()+1-t.first)
	if t.Video.Width == 0 {
		t.Video.Width, t.Video.Height = math.Ceil(f.extent.right), math.Ceil(f.extent.bottom)
	}
	known.noteInferred(log, [][2]string{{lengthKey, fmt.Sprintf("is inferred as %d, the last frame of the ground truth", t.Frames)}})
	f.extent.remark(f.name, known.video, log)

	explicit := options.Rules != "" && options.Rules != auto
	if !f.worldly || explicit && options.Rules != string(metrics.MOT15) {
		t.classes = f.classes()
	}
	if t.Rules = metrics.Rules(options.Rules); !explicit {
		t.Rules = benchmarkOf(t.classes)
	}
	reason, err := t.applyClasses(explicit, log)
	if err != nil {
		return nil, err
	}
	log.notef("scored by the rules %s: %s", t.Rules, reason)
	t.remarkOnScored(log)
	return t, nil
}

func readTruthFile(fsys fs.FS, sequence Sequence, log *journal) (*boxFile, error) {
	if !sequence.Truth.Exists() {
		return nil, badInput(sequence.Name, "", "no ground truth; expected gt/gt.txt in this folder")
	}
	s, err := openSource(fsys, sequence.Truth)
	if err != nil {
		return nil, err
	}
	defer s.close()
	return readBoxFile(s, 0, log)
}

func (t *Truth) checkRows(f *boxFile, log *journal) error {
	switch place := linePlace(f.anonymousLine); {
	case f.anonymous > 0 && len(f.rows) == 0:
		return badInput(f.name, place, "every id is -1, so these are detections and not ground truth; in CVAT, annotate tracks and not shapes")
	case f.anonymous > 0:
		if err := log.tolerate(badInput(f.name, place, "the id is -1 in %s; every true box needs the id of its object", count(f.anonymous, "row", "rows"))); err != nil {
			return err
		}
	}
	if err := f.checkUnique(0, log); err != nil {
		return err
	}
	return f.renumber(numbering{first: t.first, length: t.length}, func(frame float64) error {
		return fmt.Errorf("frame %s is beyond the last, as seqLength is %d and the file counts from %d; correct seqinfo.ini, or check that both files cover the same part of the video", show(frame), t.length, t.first)
	}, log)
}

// benchmarkOf tells the two benchmarks by the classes that they label. MOT17 has
// class 6, on which alone the rules differ, only among cars, bicycles and the like.
func benchmarkOf(classes []int) metrics.Rules {
	common, mot20 := []int{pedestrian, 7}, []int{6, 11, 13}
	rules := metrics.MOT17
	for _, class := range classes {
		if slices.Contains(mot20, class) {
			rules = metrics.MOT20
		} else if !slices.Contains(common, class) {
			return metrics.MOT17
		}
	}
	return rules
}

// applyClasses keeps the chosen classes, falls back on the rules without classes where MOTChallenge's do not apply, and says why.
func (t *Truth) applyClasses(explicit bool, log *journal) (reason string, err error) {
	wanted := t.options.TruthClasses
	if len(wanted) == 0 {
		wanted = t.options.Classes
	}
	switch {
	case t.classes == nil:
		t.Rules = metrics.MOT15
		return "the ground truth has no classes", nil
	case len(wanted) > 0:
		return t.keepClasses(wanted, explicit, log)
	case explicit:
		return "as --rules says", nil
	case len(t.labels) > 0:
		t.Rules = metrics.MOT15
		if len(t.classes) == 1 {
			return "the class is your own", nil
		}
		return fmt.Sprintf("the classes %s are your own and all count; --classes selects some", t.labels.describe(t.classes)), nil
	case !slices.Contains(t.classes, pedestrian) && slices.ContainsFunc(t.Rows, func(row metrics.Row) bool { return !row.Ignore }):
		t.Rules = metrics.MOT15
		return fmt.Sprintf("there is no class 1, so the classes (%s) are your own and all count", listSome(t.classes)), nil
	case t.Rules == metrics.MOT20:
		return "the ground truth has only MOT20's classes", nil
	}
	return "the ground truth has MOTChallenge's classes", nil
}

// keepClasses scores the chosen classes as one. The others are distractors only if the user asked for such rules.
func (t *Truth) keepClasses(wanted []string, explicit bool, log *journal) (reason string, err error) {
	chosen, err := t.labels.choose(wanted, t.file)
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(t.classes, chosen.keeps) {
		log.warnf("%s has none of the chosen classes, only %s; if it numbers them in another way than the detector, pass --truth-classes", t.file, t.labels.describe(t.classes))
	}
	if !explicit {
		t.Rules = metrics.MOT15
	}
	t.Rows = slices.DeleteFunc(t.Rows, func(row metrics.Row) bool {
		return !chosen.keeps(row.Class) && (t.Rules == metrics.MOT15 || row.Class == pedestrian)
	})
	for i := range t.Rows {
		if chosen.keeps(t.Rows[i].Class) {
			t.Rows[i].Class = pedestrian
		}
	}
	return "the chosen classes are " + t.labels.describe(chosen), nil
}

// scores reports whether the rules count a true box.
func (t *Truth) scores(row *metrics.Row) bool {
	return !row.Ignore && (t.Rules == metrics.MOT15 || row.Class == pedestrian)
}

func (t *Truth) remarkOnScored(log *journal) {
	scored, passedOver := 0, 0
	var others classTally
	for i := range t.Rows {
		switch row := &t.Rows[i]; {
		case t.scores(row):
			scored++
		case !row.Ignore: // MOTChallenge itself clears the flag of every other class
			passedOver++
			others.add(row.Class)
		}
	}
	if passedOver > 0 {
		log.warnf("%s: the rules %s do not score %s of class %s; if the classes are your own, choose some with --classes or all with --rules mot15",
			t.file, t.Rules, count(passedOver, "box", "boxes"), listSome(others.list()))
	}
	switch {
	case scored > 0:
	case len(t.Rows) > 0 && passedOver == 0:
		log.warnf("%s: every box has the flag 0 in column 7, which means that it is ignored; write 1 there", t.file)
	default:
		log.warnf("%s has no box to score, so every result is a false positive", t.file)
	}
}
