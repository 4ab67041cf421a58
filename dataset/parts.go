package dataset

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/classes"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/sequence"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
	"github.com/rfstrack/rfstrack/dataset/internal/truth"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// layout is what a first pass over a recording's parts has learnt: where each lies in the whole, and what they share.
type layout struct {
	parts []part
	// whole stands for the recording where one sequence is needed.
	whole  sequence.Sequence
	frames int
	// lead is the first part with detections.
	lead int
	// fromZero is set if some part counts its frames from 0, which another need not show.
	fromZero bool
	// vocabulary and trueClasses are nil during the first pass.
	vocabulary  *classes.Vocabulary
	trueClasses func() (*classes.Truth, error)
}

// part is the little that is kept of each.
type part struct {
	truth.Part
	// low and high are the first and the last frame with a box, or 0. length is 0 unless a file or a flag states it.
	low, high, length int
	// trueHigh is the last frame with a true box, if the length is not stated.
	trueHigh int
	// places is the number of the row after its last box.
	rows, places, firstPosition int
	isSorted, fromZero          bool
	times                       timeline.Stamps
}

// layOut reads each part once. Without forTracking, it reads only the detections that decide a part's length.
func layOut(fsys fs.FS, recording Sequence, options Options, forTracking bool, log *input.Log) (*layout, error) {
	l, shared := &layout{}, agreement{}
	for _, one := range recording.parts() {
		s, err := one.open(fsys, options, &input.Log{})
		if err != nil {
			return nil, err
		}
		labels, err := s.ReadLabels()
		err = cmp.Or(err, shared.add(&s, "labels.txt", strings.TrimSuffix(fmt.Sprint(map[int]string(labels))[len("map["):], "]")), shared.addInfo(&s))
		if err != nil {
			return nil, err
		}
		l.parts = append(l.parts, part{Part: truth.Part{Sequence: s}})
	}
	if len(l.parts) == 0 {
		return nil, input.Errorf(recording.Name, "", "the recording has no parts")
	}
	l.whole = l.parts[0].Sequence
	l.whole.Files, l.whole.JoinedTruth = recording.files(), l.readTruth
	vocabulary, err := l.survey(forTracking, shared)
	if err == nil && l.fromZero && slices.ContainsFunc(l.parts, func(p part) bool { return p.rows > 0 && !p.fromZero }) {
		vocabulary, err = l.survey(forTracking, shared)
	}
	if err == nil {
		err = l.addTruth()
	}
	if err != nil {
		return nil, err
	}
	l.vocabulary, l.lead = vocabulary, max(0, slices.IndexFunc(l.parts, func(p part) bool { return p.rows > 0 }))
	l.placePositions()
	return l, l.placeFrames(log)
}

// agreement has what the parts must have in common, and the first part that has each.
type agreement map[string][2]string

// add takes a part's value. An empty one is unknown.
func (a agreement) add(s *sequence.Sequence, what, value string) error {
	known, ok := a[what]
	if !ok && value != "" {
		a[what] = [2]string{value, s.Name}
	} else if value != "" && value != known[0] {
		return input.Errorf(s.Name, "", "the parts of a recording must agree in their %s, but this one has %s and %s has %s; correct it, or leave out --join", what, value, known[1], known[0])
	}
	return nil
}

func (a agreement) addInfo(s *sequence.Sequence) error {
	show := func(value float64, text string) string {
		if value == 0 {
			return ""
		}
		return cmp.Or(text, input.Show(value))
	}
	v := s.Video
	return cmp.Or(a.add(s, "image size (--image-size)", show(v.Width, fmt.Sprintf("%.0f×%.0f", v.Width, v.Height))), a.add(s, "frame rate (--frame-rate)", show(v.FrameRate, "")),
		a.add(s, "number of objects", show(float64(v.Objects), "")), a.add(s, "match distance (--match-distance)", show(s.MatchDistance, "")))
}

var clockNames = [...]string{"none", timeline.Relative: "seconds", timeline.Local: "dates without a time zone", timeline.UTC: "dates with a time zone"}

func (l *layout) survey(forTracking bool, shared agreement) (*classes.Vocabulary, error) {
	vocabulary := &classes.Vocabulary{}
	for i := range l.parts {
		p := &l.parts[i]
		p.length = p.Length
		l.takeInfo(&p.Sequence)
		if !forTracking && (p.Length > 0 || !p.Detections.Exists()) {
			continue
		}
		r, err := l.open(i, false)
		if err != nil {
			return nil, err
		}
		p.describe(r)
		l.takeInfo(&r.sequence)
		l.fromZero = l.fromZero || p.fromZero
		if s, d := &r.sequence, &r.files; p.rows > 0 {
			l.whole.Video.Shape = r.Video.Shape
			err = cmp.Or(shared.add(s, "shape (--shape)", r.Video.Shape.String()), shared.addInfo(s), shared.add(s, "length of embeddings", fmt.Sprint(d.EmbeddingSize)),
				shared.add(s, "kind of times (--columns time= leaves them out)", clockNames[p.times.Clock]), vocabulary.Add(r.survey.File, d.Layout.Class > 0, d.ClassNames, d.ClassLabels))
		} else if i == 0 {
			l.whole.Video.Shape = r.Video.Shape
		}
		if err := cmp.Or(err, r.Close()); err != nil {
			return nil, err
		}
	}
	return vocabulary, nil
}

// takeInfo gives the recording what one part knows of the video.
func (l *layout) takeInfo(s *sequence.Sequence) {
	l.whole.Fill(s.Video)
	l.whole.Video.Objects, l.whole.MatchDistance = max(l.whole.Video.Objects, s.Video.Objects), max(l.whole.MatchDistance, s.MatchDistance)
}

func (p *part) describe(r *Reader) {
	p.rows, p.places, p.isSorted, p.fromZero, p.times = r.rows, r.rows, !r.survey.Unsorted, r.survey.Numbering.First == 0, r.takeStamps()
	p.low, p.high = max(0, slices.IndexFunc(r.survey.PerFrame, func(rows uint16) bool { return rows > 0 })), r.survey.PerFrame.Last()
	if r.LengthKnown || r.Frames > p.high || r.files.Frames > 0 {
		p.length = r.Frames
	}
	for row := 0; row < r.rows && r.files.Position != nil; row++ {
		p.places = max(p.places, r.files.Position(row)+1)
	}
}

// open reads a part's detections, with what is known of the other parts.
func (l *layout) open(i int, tryOnePass bool) (*Reader, error) {
	r := &Reader{log: &input.Log{}, sequence: l.parts[i].Sequence, within: l}
	r.sequence.Fill(l.whole.Video)
	return r.start(tryOnePass)
}

// addTruth makes a part of unknown length reach to its last true box.
func (l *layout) addTruth() error {
	extents, shift := make([]truth.Extent, len(l.parts)), 0
	for i := range l.parts {
		if p := &l.parts[i]; p.length == 0 {
			var err error
			if extents[i], err = truth.ExtentOf(&p.Sequence); err != nil {
				return err
			} else if extents[i].FromZero {
				shift = 1
			}
		}
	}
	for i, e := range extents {
		p := &l.parts[i]
		if e.Last > 0 || e.FromZero {
			p.low, p.trueHigh = min(cmp.Or(p.low, e.First+shift), e.First+shift), e.Last+shift
		}
		if i < len(extents)-1 { // the recording ends with its last detection, as any sequence does
			p.high = max(p.high, p.trueHigh)
		}
		if e.Listed >= p.high {
			p.length = cmp.Or(p.length, e.Listed)
		}
	}
	return nil
}

// placePositions numbers the rows as if the files were stacked. Parts that share a file share its numbers.
func (l *layout) placePositions() {
	places, firsts, next := map[sequence.File]int{}, map[sequence.File]int{}, 0
	for _, p := range l.parts {
		places[p.Detections] = max(places[p.Detections], p.places)
	}
	for i := range l.parts {
		file := l.parts[i].Detections
		if _, ok := firsts[file]; !ok {
			firsts[file], next = next, next+places[file]
		}
		l.parts[i].firstPosition = firsts[file]
	}
}

// framesRunOn reports whether the parts have the recording's frames already, as each starts after the one before has ended.
// They may overlap by a share of the frames so far.
func (l *layout) framesRunOn(overlap float64) bool {
	end, count := 0, 0
	for _, p := range l.parts {
		if p.length > 0 || p.high > 0 && float64(p.low) <= (1-overlap)*float64(end) {
			return false
		} else if p.high > 0 {
			end, count = p.high, count+1
		}
	}
	return count > 1
}

func (l *layout) placeFrames(log *input.Log) error {
	runOn, unknown := l.framesRunOn(0), 0
	for i := range l.parts {
		p := &l.parts[i]
		if p.Offset, p.First, p.Last = l.frames, 1, cmp.Or(p.length, p.high); runOn {
			p.Offset, p.First, p.Last = 0, l.frames+1, max(l.frames, p.high)
		}
		if l.frames = p.Offset + p.Last; l.frames > input.MaxFrames {
			return input.Errorf(p.Name, "", "with this part the recording is past the limit of %d frames; choose fewer parts with --sequences", input.MaxFrames)
		} else if p.length == 0 {
			unknown++
		}
	}
	last := l.parts[len(l.parts)-1]
	log.Notef("the recording has %s, from %s to %s", plural.Count(len(l.parts), "part"), l.parts[0].Name, last.Name)
	if l.whole.Length = 0; last.length > 0 {
		l.whole.Length = l.frames
	}
	if runOn {
		log.Notef("each part's frames come after those of the part before, so they are kept as they are; if each counts its own, give their length with --frame-count")
	} else if l.framesRunOn(0.5) {
		log.Warnf("each part is taken to count its own frames, but starts near the frame where the one before ends; if their frames run on, remove those that two parts have")
	}
	if !runOn && unknown > 0 {
		log.Notef("the length of %s is unknown, so each is taken to end with its last box (seqinfo.ini or --frame-count sets a part's length)", plural.Count(unknown, "part"))
	}
	return nil
}

// warnOfLengths is for scoring without the detections, which may have ended later than a part's ground truth does.
func (l *layout) warnOfLengths(log *input.Log) {
	if !l.framesRunOn(0) && slices.ContainsFunc(l.parts[:len(l.parts)-1], func(p part) bool { return p.length == 0 && !p.Detections.Exists() }) {
		log.Warnf("only the ground truth shows where the parts end, so the scores are wrong if the results were joined at other frames; give the parts' length with seqinfo.ini or --frame-count")
	}
}

func (l *layout) readTruth(log *input.Log) (*validate.Tracks, error) {
	return truth.Join(l.whole.Name, convert(l.parts, func(p part) truth.Part {
		p.Last = max(p.Last, p.trueHigh)
		return p.Part
	}), log)
}

// stamps returns the times of all parts, and the frames with which the parts start. It takes the parts' own.
func (l *layout) stamps(log *input.Log) (all timeline.Stamps, cuts []int, err error) {
	period, before := l.restartPeriod(), ""
	count := 0
	for _, p := range l.parts {
		count += len(p.times.All)
	}
	all.All = make([]timeline.Stamp, 0, count)
	if period > 0 {
		log.Notef("the times start again in each part, so each is taken to follow the one before without a gap")
	}
	for i := range l.parts {
		p := &l.parts[i]
		own, shift := p.times.All, 0.0
		if cuts = append(cuts, p.Offset+p.First); len(own) == 0 {
			continue
		}
		if len(all.All) > 0 {
			last := all.All[len(all.All)-1]
			if period > 0 {
				shift = last.Seconds + float64(p.Offset+own[0].Frame-last.Frame)*period - own[0].Seconds
			} else if own[0].Seconds < last.Seconds {
				return all, nil, input.Errorf(p.Name, "", "this part starts %.6g seconds before the end of %s; times must not run backwards, so name the parts in their order and remove what they have twice, or pass --columns time=", last.Seconds-own[0].Seconds, before)
			}
		}
		for _, s := range own {
			all.All = append(all.All, timeline.Stamp{Frame: p.Offset + s.Frame, Seconds: s.Seconds + shift})
		}
		all.Clock, before, p.times.All = p.times.Clock, p.Name, nil
	}
	return all, cuts, nil
}

// restartPeriod returns the time of a frame if the times are positions in each part's own video, and otherwise 0.
func (l *layout) restartPeriod() float64 {
	longest := slices.MaxFunc(l.parts, func(a, b part) int { return len(a.times.All) - len(b.times.All) }).times
	rate, timed := timeline.Fit(longest, nil).Rate, 0
	if rate == 0 || longest.Clock != timeline.Relative {
		return 0
	}
	for _, p := range l.parts {
		if own := p.times.All; len(own) > 0 {
			// Frame 1 is at 0 or at one period, but for frames that were dropped before the first stamp.
			if timed++; own[0].Seconds*rate > 1.1*float64(own[0].Frame)+0.5 || p.First > 1 {
				return 0
			}
		}
	}
	if timed < 2 {
		return 0
	}
	return 1 / rate
}
