package dataset

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// pedestrian is the class that MOTChallenge's rules score.
const pedestrian = 1

// Truth is the ground truth of one sequence.
type Truth struct {
	// Rows has frames from 1, the file's classes, and last the ignored regions. Pass it and the
	// results through Protocol.Filter. Under MOTChallenge's rules, Rules.Filter keeps the same rows.
	Rows  []metrics.Row
	Rules metrics.Rules
	// Protocol is that of Rules, with the classes that the options choose, if they choose any.
	Protocol metrics.Protocol
	// Frames and the image size come from seqinfo.ini, or failing that from the rows.
	Frames int
	Video  tracker.Video
	Remarks

	file    string
	options Options
	known   info
	// labels names the true classes, and trackNames has the detections' words for the classes of the tracks.
	labels, trackNames labels
	classes, chosen    []int
	// labelled has the frames with ground truth. With onlyLabelled, no other is scored.
	labelled     coverage
	onlyLabelled bool
	// first is the file's number for the first frame, and length is seqLength or 0.
	first, length int
}

// ReadTruth reads a sequence's ground truth, and chooses its rules.
func ReadTruth(fsys fs.FS, sequence Sequence, options Options) (*Truth, error) {
	if err := options.validateFor(sequence); err != nil {
		return nil, err
	}
	log := &input.Log{}
	known, err := describeSequence(fsys, sequence, options, log)
	if err != nil {
		return nil, exported(err)
	}
	truth, err := readTruth(fsys, sequence, options, known, log)
	if err != nil {
		return nil, exported(err)
	}
	truth.Remarks = remarksOf(log)
	return truth, nil
}

func readTruth(fsys fs.FS, sequence Sequence, options Options, known info, log *input.Log) (*Truth, error) {
	f, err := known.readTruth(log)
	if err != nil {
		return nil, err
	}
	known.fill(f.Video)
	t := &Truth{Video: known.video, Rules: f.Rules, file: f.Name, options: options, first: 1, length: known.length, known: known}
	if f.HasFrameZero {
		t.first = 0
		log.Notef("the ground truth counts frames from 0")
	}
	if t.labels = labelsOf(f.ClassNames, f.ClassLabels); len(t.labels) == 0 {
		if t.labels, err = readLabels(fsys, sequence); err != nil {
			return nil, err
		}
	}
	if t.explicitRules() {
		t.Rules = metrics.Rules(options.Rules)
	}
	if err := t.adoptBenchmark(f, log); err != nil {
		return nil, err
	}
	if err := t.checkRows(f, log); err != nil {
		return nil, err
	}
	t.Rows, t.labelled, t.onlyLabelled = f.Rows, labelledFrames(f, t.first), options.LabelledFrames || f.Labelled != nil
	t.Frames = cmp.Or(known.length, max(t.labelled.last, min(f.Frames, input.MaxFrames), 1-t.first))
	if t.Video.Width == 0 {
		t.Video.Width, t.Video.Height = math.Ceil(f.Extent.Right), math.Ceil(f.Extent.Bottom)
	}
	if f.Frames == 0 {
		known.noteInferred(log, [][2]string{{lengthKey, fmt.Sprintf("is inferred as %d, the last frame of the ground truth", t.Frames)}})
	}
	f.Extent.Remark(f.Name, known.video, log)
	if err := t.chooseProtocol(f, log); err != nil {
		return nil, err
	}
	if len(f.Regions) > 0 {
		t.Rows = append(t.Rows, f.Regions...)
		log.Notef("the ground truth has ignored regions")
	}
	return t, nil
}

func (t *Truth) explicitRules() bool { return t.options.Rules != "" && t.options.Rules != auto }

func (t *Truth) chooseProtocol(f *validate.Tracks, log *input.Log) error {
	explicit := t.explicitRules()
	if t.Rules != metrics.UAVDT && (!f.HasWorldCoordinates || scoresApart(f.Rules) || explicit && t.Rules != metrics.MOT15) {
		t.classes = f.Classes()
	}
	if t.Rules == "" {
		t.Rules = benchmarkOf(t.classes)
	}
	if len(f.ClassNames)+len(f.ClassLabels) > 0 && f.Rules == "" && !scoresApart(t.Rules) {
		t.addWantedLabels(log)
	}
	reason, err := t.applyClasses(explicit, log)
	if err != nil {
		return err
	}
	if t.Protocol, err = t.Rules.Protocol(); err != nil {
		return err
	}
	if t.chosen != nil {
		t.Protocol.Classes = t.chosen
	}
	log.Notef("scored by the rules %s: %s", t.Rules, reason)
	t.remarkOnScored(log)
	return nil
}

// wanted returns the classes that the options choose from the ground truth.
func (t *Truth) wanted() (wanted []string) {
	if len(t.options.TruthClasses) > 0 {
		return t.options.TruthClasses
	}
	for _, word := range t.options.Classes {
		wanted = append(wanted, t.options.classMap().apply(word))
	}
	return wanted
}

// addWantedLabels is for a file that names only the classes it has, which may be fewer than those of another video.
func (t *Truth) addWantedLabels(log *input.Log) {
	for _, name := range t.wanted() {
		if _, found := t.labels.index().resolve(name); !found {
			log.Warnf("%s has no class %q, only %s", t.file, name, t.labels.list())
			t.labels[1+slices.Max(slices.Concat(t.labels.classes(), t.classes, []int{0}))] = name
		}
	}
}

// readTracks reads ground truth or results, and closes the input.
func readTracks(in *format.Input) (*validate.Tracks, error) {
	defer in.Close()
	f, err := read(in, tracksOf, "")
	if f != nil { // a format may return its rows with an error, and Check then reports on both
		f.Remark(in.Log)
	}
	return f, err
}

func (t *Truth) checkRows(f *validate.Tracks, log *input.Log) error {
	switch place := f.FirstWithoutID; {
	case f.WithoutID > 0 && len(f.Rows) == 0:
		return input.Errorf(f.Name, place, "every id is -1 or empty, so these are detections and not ground truth; in CVAT, annotate tracks and not shapes")
	case f.WithoutID > 0:
		if err := log.Tolerate(input.Errorf(f.Name, place, "the id is -1 or empty in %s; every true box needs the id of its object", plural.Count(f.WithoutID, "row"))); err != nil {
			return err
		}
	}
	if err := f.CheckUnique(log); err != nil {
		return err
	}
	return f.Renumber(validate.Numbering{First: t.first, Length: t.length}, func(frame float64) error {
		return fmt.Errorf("frame %s is beyond the last, as seqLength is %d (in seqinfo.ini, or as the dataset states its length) and the file counts from %d; check that both files cover the same part of the video, or correct that length", input.Show(frame), t.length, t.first)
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
func (t *Truth) applyClasses(explicit bool, log *input.Log) (reason string, err error) {
	switch wanted := t.wanted(); {
	case scoresApart(t.Rules) || t.Rules == metrics.UAVDT:
		return t.applyBenchmark(explicit, log)
	case t.classes == nil:
		if len(t.Rows) > 0 && (len(t.options.TruthClasses) > 0 || explicit && t.Rules != metrics.MOT15) {
			log.Warnf("%s has no classes, so neither --rules nor --truth-classes has an effect", t.file)
		}
		t.Rules = metrics.MOT15
		return "the ground truth has no classes", nil
	case len(wanted) > 0:
		return t.keepClasses(wanted, explicit, log)
	case explicit:
		return "as --rules says", nil
	case len(t.labels) > 0, t.Rules == metrics.MOT15: // the format may say so
		t.Rules = metrics.MOT15
		if len(t.classes) == 1 {
			return "the class is your own", nil
		}
		return fmt.Sprintf("the classes %s are your own and all count; --classes selects some", t.labels.describe(t.classes)), nil
	case !slices.Contains(t.classes, pedestrian) && slices.ContainsFunc(t.Rows, func(row metrics.Row) bool { return !row.Ignore }):
		t.Rules = metrics.MOT15
		return fmt.Sprintf("there is no class 1, so the classes (%s) are your own and all count", plural.ListSome(t.classes)), nil
	case t.Rules == metrics.MOT20:
		return "the ground truth has only MOT20's classes", nil
	}
	return "the ground truth has MOTChallenge's classes", nil
}

// applyBenchmark is applyClasses for the vehicle benchmarks, whose rules stay in force whichever classes are chosen.
func (t *Truth) applyBenchmark(explicit bool, log *input.Log) (reason string, err error) {
	if reason = "the ground truth is in that benchmark's format"; explicit {
		reason = "as --rules says"
	}
	switch wanted := t.wanted(); {
	case len(wanted) == 0:
	case t.Rules == metrics.UAVDT:
		log.Warnf("the rules %s score all vehicles as one class, so every box of %s counts, whichever classes are chosen", t.Rules, t.file)
	default:
		if t.chosen, err = t.labels.choose(wanted, t.file); err != nil {
			return "", err
		}
		if i := slices.IndexFunc(t.chosen, func(class int) bool { return t.labels[class] == "" }); i >= 0 {
			return "", input.Errorf(t.file, "", "the rules %s have no class %d; choose by name, and say what a detector's numbers mean with --class-map, such as --class-map coco", t.Rules, t.chosen[i])
		}
		t.chosen = slices.Compact(slices.Sorted(slices.Values(t.chosen)))
		reason += ", and the chosen classes are " + t.labels.describe(t.chosen)
	}
	return reason, nil
}

// keepClasses scores the chosen classes as one. The others are distractors only if the user asked for such rules.
func (t *Truth) keepClasses(wanted []string, explicit bool, log *input.Log) (reason string, err error) {
	chosen, err := t.labels.choose(wanted, t.file)
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(t.classes, chosen.Keeps) {
		log.Warnf("%s has none of the chosen classes, only %s; if it numbers them in another way than the detector, pass --truth-classes", t.file, t.labels.describe(t.classes))
	}
	if !explicit {
		t.Rules = metrics.MOT15
	}
	// Rules.Filter would score these boxes although they were not chosen.
	t.Rows = slices.DeleteFunc(t.Rows, func(row metrics.Row) bool {
		return !chosen.Keeps(row.Class) && (t.Rules == metrics.MOT15 || row.Class == pedestrian)
	})
	for i := range t.Rows {
		t.Rows[i].Chosen = chosen.Keeps(t.Rows[i].Class)
	}
	t.chosen = chosen
	return "the chosen classes are " + t.labels.describe(chosen), nil
}

// scores reports whether the protocol counts a true box.
func (t *Truth) scores(row *metrics.Row) bool { return t.Protocol.Keeps(*row) }

func (t *Truth) remarkOnScored(log *input.Log) {
	scored, passedOver := 0, 0
	var others validate.ClassList
	for i := range t.Rows {
		switch row := &t.Rows[i]; {
		case t.scores(row):
			scored++
		case !row.Ignore && !t.Protocol.Apart: // MOTChallenge itself clears the flag of every other class
			passedOver++
			others.Add(row.Class)
		}
	}
	if passedOver > 0 {
		log.Warnf("%s: the rules %s do not score %s of class %s; if the classes are your own, choose some with --classes or all with --rules mot15",
			t.file, t.Rules, plural.Count(passedOver, "box"), plural.ListSome(others.Sorted()))
	}
	switch {
	case scored > 0:
	case len(t.Rows) > 0 && passedOver == 0 && !t.Protocol.Apart:
		log.Warnf("%s: every box has the flag 0 in column 7, which means that it is ignored; write 1 there", t.file)
	default:
		log.Warnf("%s has no box to score, so every result is a false positive", t.file)
	}
}
