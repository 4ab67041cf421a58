package records

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

func readTracks(in *format.Input) (_ *validate.Tracks, err error) {
	p, err := openPart(in)
	if err != nil {
		return nil, err
	}
	defer p.checkStore(&err)
	if p.frames.byTime { // the first times of two files need not be the same frame
		return nil, p.noFrame()
	}
	ids, err := p.chooseIDs()
	if err != nil {
		return nil, err
	}
	flags, err := p.chooseFlags()
	if err == nil {
		err = p.keep(func(row int) error { return cmp.Or(p.checkWord(ids, row), p.checkFlag(flags, row)) })
	}
	if err != nil {
		return nil, err
	}
	tracks := &validate.Tracks{Name: in.Name, Offset: in.FrameOffset, Classless: !p.classes.exist(), ClassNames: p.classes.names, ClassLabels: p.classes.labels}
	// Overlaps of upright boxes are the same at any scale, so fractions can be scored against fractions.
	if tracks.Video, err = p.scale(); err != nil && (p.boxes.holds != tracker.Upright || !in.IsTruth && !hasFractions(in.Truth)) {
		return nil, err
	}
	if in.WantsTimes {
		if tracks.Times, err = p.readTimes(); err != nil {
			return nil, err
		}
	}
	tracks.Video.Shape, tracks.MayBeOriented, tracks.Counting = p.boxes.holds, p.boxes.mayBeOriented, p.counting()
	all, numbered := p.parsed, p.numberIDs(ids, tracks)
	tracks.Place = func(row int) string {
		if id := ids.at(row); id.isWord() {
			return fmt.Sprintf("%s (id %.40q)", all.place(row), all.text(id))
		}
		return all.place(row)
	}
	tracks.Spill = in.Spill
	tracks.Reserve(p.own.count)
	withoutBox := 0
	for row := range p.own.all() {
		if p.boxes.isAbsent(row) {
			withoutBox++
			continue
		}
		box, turn := p.box(row)
		added, err := tracks.Add(float64(p.frames.of(row)), numbered(ids.at(row)), box, row)
		if added != nil {
			added.Angle, added.Class, added.Ignore = turn, int(p.classes.of(row)), p.isIgnored(flags, row)
		} else if err != nil {
			if err := in.Log.Tolerate(input.Errorf(in.Name, tracks.Place(row), "%v", err)); err != nil {
				return nil, err
			}
		}
	}
	if withoutBox > 0 {
		in.Log.Warnf("%s: skipped %s without a box", in.Name, plural.Count(withoutBox, "row"))
	}
	asFlags := use{flag, flags}
	if flags != nil {
		asFlags.meaning = flags.meaning
	}
	p.remark(ids, use{id, ids}, asFlags)
	validate.RemarkOnIDs(tracks, in.Log)
	if asFlags.meaning == score && p.own.contains(func(row int) bool { return format.IsDoubtful(float64(flags.at(row))) }) {
		format.WarnOfScores(in)
	}
	return tracks, nil
}

func hasFractions(truth *format.Input) bool {
	if !headOf(truth).isTable {
		return false
	}
	p, err := load(truth)
	return err == nil && p.boxes.areFractions
}

func (p *part) chooseIDs() (*column, error) {
	ids, err := p.ids.column, p.ids.err
	for _, c := range p.columns {
		if c.meaning == id && c.isEmpty() && p.own.count > 0 && (ids == nil || c.rank > ids.rank) && err == nil {
			return nil, input.Errorf(p.in.Name, "", "the column %q is empty, so these are detections and not tracks; run a tracker on them first, such as rfstrack track", c.name)
		}
	}
	if ids == nil && err == nil && p.own.count > 0 {
		return nil, input.Errorf(p.in.Name, "", "no id among the columns %s; name it with --columns id=NAME, or if these are detections, run a tracker on them first, such as rfstrack track", p.names())
	}
	return ids, err
}

// numberIDs returns a function that gives ids which are words a number, above those that are numbers.
func (p *part) numberIDs(ids *column, tracks *validate.Tracks) func(cell) float64 {
	largest := 0.0
	for row := range p.own.all() {
		if id := ids.at(row); id > cell(largest) && id < input.MaxWhole/2 {
			largest = float64(int64(id))
		}
	}
	numbers := map[string]float64{}
	tracks.IDWords = map[int64]string{}
	return func(id cell) float64 {
		switch {
		case id.isNumber():
			return float64(id)
		case id.isEmpty():
			return validate.NoID
		case numbers[p.text(id)] == 0:
			largest++
			numbers[p.text(id)], tracks.IDWords[int64(largest)] = largest, p.text(id)
		}
		return numbers[p.text(id)]
	}
}

// chooseFlags returns the column that says which true boxes are ignored. MOTChallenge's own header calls it the score.
func (p *part) chooseFlags() (*column, error) {
	if !p.in.IsTruth {
		return nil, nil
	}
	for _, flags := range []choice{p.flags, p.ignores, p.scores} {
		if c := flags.column; flags.err != nil || c != nil && c.sense != (sense{score, guessed}) {
			return c, flags.err
		}
	}
	return nil, nil
}

func (p *part) truthOf(c cell) (value, ok bool) {
	if !c.isWord() {
		return c != 0, true
	}
	word := strings.ToLower(p.text(c))
	value = word == "true" || word == "yes"
	return value, value || word == "false" || word == "no"
}

func (p *part) checkFlag(flags *column, row int) error {
	if _, ok := p.truthOf(flags.at(row)); !ok {
		return p.notNumber(flags, row)
	}
	return nil
}

func (p *part) isIgnored(flags *column, row int) bool {
	if flags.at(row).isEmpty() {
		return false
	}
	value, _ := p.truthOf(flags.at(row))
	return value == (flags.meaning == ignore)
}
