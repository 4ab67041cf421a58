package records

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
)

// perSecond has the units that a column's name can state.
var perSecond = map[meaning]float64{seconds: 1, milliseconds: 1e3, microseconds: 1e6, nanoseconds: 1e9}

// withTimeUnit splits a simplified name such as timestamp_ms.
var withTimeUnit = regexp.MustCompile(`^(?:(?:frame|video|capture|unix|epoch|utc)?(?:time|timestamp|ts)|t|unix|epoch|pts|pos)(?:in)?` +
	`(?:(s|secs?|seconds)|(ms|msec|millis|milliseconds)|([uµμ]s|usec|micros|microseconds)|(ns|nsec|nanos|nanoseconds))$`)

// isSince1970 reports whether seconds are a date from 2001 to 2096.
func isSince1970(seconds float64) bool { return seconds >= 1e9 && seconds < 4e9 }

// chooseTimes follows the choice of the box, as a column t may be its top.
func (p *parsed) chooseTimes() *column {
	columns := p.candidates(timestamp, seconds, milliseconds, microseconds, nanoseconds)
	for _, c := range p.candidates(top, unknown) {
		if len(columns) == 0 && simplify(c.name) == "t" && c.cells.Len() > 0 && !slices.Contains(p.boxes.values, c) && !p.choices.refuses(timestamp) {
			columns, c.sense = append(columns, c), sense{timestamp, guessed}
		}
	}
	if len(columns) == 0 {
		return nil
	}
	// Columns of the same rank tell the same time in different ways, so any will do.
	return slices.MaxFunc(preferring(columns, func(c *column) bool { return c.varies }), func(a, b *column) int { return a.rank - b.rank })
}

// stamp is the time of a run of rows, of which row is the first.
type stamp struct {
	timeline.Stamp
	row int
}

// readTimes returns the time of each frame that has one. A table without frames gets them from its times.
func (p *part) readTimes() (result timeline.Stamps, err error) {
	c := p.times
	if c == nil || p.own.count == 0 {
		return result, nil
	}
	isTime := func(written cell) bool {
		_, clock := timeline.Parse(p.text(written))
		return clock != 0
	}
	if c.numbers == 0 && !isTime(c.first) && !isTime(c.at(p.rows-1)) {
		return result, p.doubtTimes(fmt.Sprintf("has %.40q, which is neither seconds nor ISO 8601, such as 2025-03-01T14:30:00.25Z; save it in one of these ways", p.text(c.first)))
	}
	stamps, clock, err := p.stamps(!p.frames.byTime)
	if err != nil || len(stamps) == 0 {
		return result, err
	}
	unit := 1.0
	if c.numbers > 0 {
		if unit = cmp.Or(perSecond[c.meaning], unitOf(stamps, p.frames.byTime)); unit == 0 {
			return result, p.doubtTimes(fmt.Sprintf("may count frames, seconds or milliseconds; say which with %s, %s or %s", advice(frame, c.name), advice(seconds, c.name), advice(milliseconds, c.name)))
		} else if isSince1970(stamps[0].Seconds / unit) {
			clock = timeline.UTC
		}
	}
	inSeconds := func(stamps []stamp) []stamp {
		for i := range stamps {
			stamps[i].Seconds /= unit
		}
		return stamps
	}
	if stamps = inSeconds(stamps); p.frames.byTime {
		if err := p.countFrames(stamps); err != nil {
			return result, err
		}
	}
	result.Clock = clock
	if result.All, err = p.oneForEachFrame(stamps); err != nil && !p.frames.byTime {
		stamps, _, _ = p.stamps(false) // the first row at fault may be one that was left out
		_, err = p.oneForEachFrame(inSeconds(stamps))
	}
	return result, err
}

// doubtTimes leaves out a column that cannot be read, unless the user has named it or the frames depend on it.
func (p *part) doubtTimes(cause string) error {
	if p.frames.byTime || p.times.rank == named {
		return input.Errorf(p.in.Name, "", "the column %q %s", p.times.name, cause)
	}
	p.in.Log.Warnf("%s: the column %q is not used, as it %s, or pass %s if it holds no times", p.in.Name, p.times.name, cause, advice(timestamp, ""))
	return nil
}

func (p *part) timeError(row int, format string, args ...any) error {
	return input.Errorf(p.in.Name, p.place(row), "the column %q has %.40q, %s", p.times.name, p.text(p.times.at(row)), fmt.Sprintf(format, args...))
}

// stamps returns the times as they are written, in order of frame and then of time. Without frames, they count the runs of rows.
// With onlyEnds, a run of rising times within a frame gives its first and its last, as each box may have a time of its own.
func (p *part) stamps(onlyEnds bool) (stamps []stamp, clock timeline.Clock, err error) {
	last, lastFrame := empty, empty
	stamps = make([]stamp, 0, p.frameRuns())
	for row := range p.own.all() {
		written, frame := p.times.at(row), p.frames.of(row)
		if !p.frames.byTime && (written.isEmpty() || !isFinite(frame)) || p.same(frame, lastFrame) && p.same(written, last) && len(stamps) > 0 {
			continue
		}
		s, kind := stamp{timeline.Stamp{Frame: int(frame), Seconds: float64(written)}, row}, timeline.Relative
		if !isFinite(written) {
			s.Seconds, kind = timeline.Parse(p.text(written))
		}
		if clock = cmp.Or(clock, kind); kind == 0 {
			return nil, 0, p.timeError(row, "which is neither seconds nor ISO 8601; mend or remove the row")
		} else if kind != clock || written.isNumber() != (p.times.numbers >= p.times.words) {
			return nil, 0, p.timeError(row, "and the first time is %.40q; write all times in one way, with a time zone in all or in none", p.text(p.times.first))
		}
		if p.frames.byTime {
			s.Frame = len(stamps)
		}
		if n := len(stamps); onlyEnds && n > 1 && stamps[n-2].Frame == s.Frame && stamps[n-1].Frame == s.Frame && stamps[n-2].Seconds <= stamps[n-1].Seconds && stamps[n-1].Seconds <= s.Seconds {
			stamps = stamps[:n-1]
		}
		stamps, last, lastFrame = append(stamps, s), written, frame
	}
	slices.SortStableFunc(stamps, func(a, b stamp) int { return cmp.Or(a.Frame-b.Frame, cmp.Compare(a.Seconds, b.Seconds)) })
	return stamps, clock, nil
}

// frameRuns counts the runs of rows with one frame, so that a slice for them need not grow.
func (p *part) frameRuns() (runs int) {
	last := empty
	for row := range p.own.all() {
		if frame := p.frames.of(row); frame.bits() != last.bits() {
			runs, last = runs+1, frame
		}
	}
	return runs
}

// stepsOf returns the time from each frame to the next, where it grows.
func stepsOf(stamps []stamp, perFrame bool) (steps []float64) {
	steps = make([]float64, 0, len(stamps))
	for i, from := 1, 0; i < len(stamps); i++ {
		if a, b := stamps[from], stamps[i]; b.Frame > stamps[i-1].Frame && b.Seconds != a.Seconds {
			if from = i; b.Seconds > a.Seconds && perFrame {
				steps = append(steps, (b.Seconds-a.Seconds)/float64(b.Frame-a.Frame))
			} else if b.Seconds > a.Seconds {
				steps = append(steps, b.Seconds-a.Seconds)
			}
		}
	}
	return steps
}

// unitOf returns how many of a column's numbers make a second, or 0 if they do not show it. Dates show it by their size.
// Other numbers are seconds if a frame takes less than one, as no frame number does, and no millisecond short of 1000 frames a second.
func unitOf(stamps []stamp, byTime bool) float64 {
	const longestPeriod = 10
	period := 0.0
	if steps := stepsOf(stamps, !byTime); len(steps) > 0 {
		period = timeline.Quantile(steps, 0.5)
	}
	for _, unit := range perSecond {
		if isSince1970(stamps[0].Seconds/unit) && period/unit <= longestPeriod {
			return unit
		}
	}
	if period < 1 {
		return 1
	}
	return 0
}

// countFrames numbers the frames of a table that has only times. The first is frame 1, and a longer step passes over frames without rows.
func (p *part) countFrames(stamps []stamp) error {
	const mostUneven = 20
	steps, rate, period := stepsOf(stamps, false), p.in.Video.FrameRate, 1.0
	if len(steps) > 0 {
		period = timeline.Quantile(steps, 0.25)
		if timeline.Quantile(steps, 0.95) > mostUneven*period && period < 1e-3 {
			return p.doubtTimes("seems to have a time for each box, and not one for each frame; add a column frame")
		}
		single, _ := slices.BinarySearch(steps, 1.5*period)
		period = floats.Sum(steps[:single]) / float64(single)
		if !(rate > 0 && rate <= 1) && !slices.ContainsFunc(stamps, func(s stamp) bool { return s.Seconds != math.Floor(s.Seconds) }) && steps[0] == 1 {
			return p.doubtTimes("has only whole seconds, which cannot tell frames apart; add a column frame, or pass --frame-rate 1 if each second is one frame")
		}
	}
	if rate*period > 0.9 { // a lower rate would give two times one frame
		period = 1 / rate
	}
	p.frames.counted = make([]countedFrame, len(stamps))
	frame := 1.0
	for i := range stamps {
		if step := stamps[i].Seconds - stamps[max(i-1, 0)].Seconds; step != 0 {
			frame = min(frame+max(1, math.Round(step/period)), input.MaxFrames+1)
		}
		stamps[i].Frame, p.frames.counted[i] = int(frame), countedFrame{int32(stamps[i].row), int32(frame)}
	}
	p.in.Log.Notef("%s has no column of frames, so they are counted by the times, from 1 at the first", p.in.Name)
	if p.in.Truth != nil {
		p.in.Log.Warnf("%s: the first time is taken as the ground truth's frame 1; if that frame has no detections, pass --frame-offset", p.in.Name)
	}
	return nil
}

// oneForEachFrame keeps each frame's earliest time, and checks the others against it.
func (p *part) oneForEachFrame(stamps []stamp) (kept []timeline.Stamp, err error) {
	usual := math.Inf(1)
	if steps := stepsOf(stamps, false); len(steps) > 0 {
		usual = timeline.Quantile(steps, 0.5)
	}
	var first stamp
	kept = make([]timeline.Stamp, 0, len(stamps))
	for i, s := range stamps {
		switch {
		case i > 0 && s.Seconds < first.Seconds:
			return nil, p.timeError(s.row, "but the frame before has %.40q, on %s; times must not run backwards, so mend or sort them, give them a time zone if the clocks changed, or pass %s",
				p.text(p.times.at(first.row)), p.place(first.row), advice(timestamp, ""))
		case i == 0 || s.Frame > first.Frame:
			first, kept = s, append(kept, s.Stamp)
		case s.Seconds-first.Seconds > 1.001*usual:
			return nil, p.timeError(s.row, "but the same frame has %.40q, on %s; give a frame one time, name any column of videos with --columns video=NAME, or pass %s",
				p.text(p.times.at(first.row)), p.place(first.row), advice(timestamp, ""))
		}
	}
	return kept, nil
}
