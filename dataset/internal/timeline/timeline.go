// Package timeline turns the timestamps of some frames into a frame rate, the places where time jumps, and a time for every frame.
package timeline

import (
	"iter"
	"math"
	"slices"
	"sort"
)

// Clock says what times are counted from. Package dataset converts it to its Clock, which describes the values.
type Clock int

// The zero Clock says that there are no times.
const (
	Relative Clock = iota + 1
	Local
	UTC
)

// Stamp is the time of a frame.
type Stamp struct {
	Frame   int
	Seconds float64
}

// Stamps are in order of frame, with one for a frame at most. Their times never fall.
type Stamps struct {
	Clock Clock
	All   []Stamp
}

// Timeline is an even frame rate, and the exceptions to it.
type Timeline struct {
	Stamps
	// Rate is in frames a second, or 0 if the stamps are too few to tell. Tolerance is the share by which it may be off.
	Rate, Tolerance float64
	jumps           []jump
	cuts            []int
}

// jump says that each of the frames first to last comes so many periods after the frame before it.
type jump struct {
	first, last int
	periods     float64
	// lost is the sum of the periods beyond one, over the earlier jumps.
	lost float64
}

// step leads from one time to the next that differs.
type step struct {
	// from and to are the first frames with these times, and before is the last stamped frame ahead of to.
	from, before, to int
	seconds          float64
}

func (s step) frames() float64 { return float64(s.to - s.from) }

// resolution is that of seconds since 1970 in a float64, with a margin.
const resolution = 1e-6

// Fit finds the rate and the jumps. The cuts are the frames, in order, with which a new file starts.
// Time that is missing among frames without a stamp is taken to be missing at such a cut, if there is one.
func Fit(stamps Stamps, cuts []int) *Timeline {
	t := &Timeline{Stamps: stamps, cuts: cuts}
	steps, periods, unit := stepsOf(stamps.All), make([]float64, 0, len(stamps.All)), math.Inf(1)
	for s := range steps {
		periods, unit = append(periods, s.seconds/s.frames()), min(unit, s.seconds)
	}
	if len(periods) == 0 {
		return t
	}
	// The unit is that to which the times are rounded, if it is so coarse that many frames share one. Otherwise it is 0.
	const mostShared = 0.2
	if float64(len(periods)) >= (1-mostShared)*float64(len(stamps.All)-1) {
		unit = 0
	}
	if unit > 0 && len(periods) > 1 { // the video may start anywhere within the first unit
		periods = periods[1:]
	}
	period := Quantile(periods, 0.5)
	for range 2 { // the median is off by the rounding of one step, and the mean only by that of a run
		if period, t.Tolerance = meanPeriod(steps, period, unit); period == 0 {
			return t
		}
	}
	t.Rate = simplestRate(1/period, t.Tolerance)
	classify(steps, 1/t.Rate, unit, func(s step, isEven, _ bool) {
		if !isEven {
			t.addJump(s)
		}
	})
	return t
}

// Quantile returns the value that a share of the others are below. It sorts them.
func Quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

func stepsOf(stamps []Stamp) iter.Seq[step] {
	return func(yield func(step) bool) {
		for i, from := 1, 0; i < len(stamps); i++ {
			if seconds := stamps[i].Seconds - stamps[from].Seconds; seconds > 0 {
				if !yield(step{stamps[from].Frame, stamps[i-1].Frame, stamps[i].Frame, seconds}) {
					return
				}
				from = i
			}
		}
	}
}

// classify says of each step whether it fits the period but for rounding and jitter, and whether it is known well enough to measure the period.
func classify(steps iter.Seq[step], period, unit float64, visit func(s step, isEven, isExact bool)) {
	const drift = 0.002
	late := unit // how long the step's first time may have been shown before its first frame
	for s := range steps {
		nextLate := min(unit, float64(s.to-s.before-1)*period)
		tolerance := period/2 + drift*s.frames()*period
		if unit > 0 {
			tolerance += period + unit/4 + max(late, nextLate)
		}
		isEven := math.Abs(s.seconds-s.frames()*period) < tolerance
		visit(s, isEven, isEven && (unit == 0 || max(late, nextLate) < unit))
		if late = nextLate; !isEven {
			late = unit
		}
	}
}

// meanPeriod averages over the even steps, and returns the share by which the result may be off. Within a run of steps their errors cancel.
func meanPeriod(steps iter.Seq[step], guess, unit float64) (period, tolerance float64) {
	var seconds, frames, runs, low, high float64
	end := -1
	classify(steps, guess, unit, func(s step, _, isExact bool) {
		if !isExact {
			return
		}
		if s.from != end {
			runs++
		}
		excess := s.seconds - s.frames()*guess
		seconds, frames, low, high, end = seconds+s.seconds, frames+s.frames(), min(low, excess), max(high, excess), s.to
	})
	if frames == 0 {
		return 0, 0
	}
	return seconds / frames, (high - low + resolution) * runs / seconds
}

// simplestRate returns the rate that a person would state: a whole one, one of NTSC, a whole period, or else that with the fewest digits.
func simplestRate(rate, tolerance float64) float64 {
	candidates := []float64{math.Round(rate), 1 / math.Round(1/rate)}
	if ntsc := math.Round(rate * 1.001); math.Mod(ntsc, 6) == 0 {
		candidates = append(candidates, ntsc*1000/1001)
	}
	for scale := 10.0; scale < 1e10; scale *= 10 {
		candidates = append(candidates, math.Round(rate*scale)/scale)
	}
	for _, candidate := range candidates {
		if math.Abs(candidate-rate) <= tolerance*rate {
			return candidate
		}
	}
	return rate
}

func (t *Timeline) addJump(s step) {
	const wholeWithin = 0.1
	j := jump{first: s.from + 1, last: s.to, periods: s.seconds * t.Rate / s.frames(), lost: t.Lost(s.from)}
	if j.periods > 1 {
		j.first = t.afterGap(s.before, s.to)
		j.last, j.periods = j.first, 1+s.seconds*t.Rate-s.frames()
		if whole := math.Round(j.periods); math.Abs(j.periods-whole) < wholeWithin { // dropped frames, with rounded times
			j.periods = whole
		}
	}
	t.jumps = append(t.jumps, j)
}

// afterGap returns the frame ahead of which time is missing between two stamped frames.
func (t *Timeline) afterGap(before, after int) int {
	if i, _ := slices.BinarySearch(t.cuts, after+1); i > 0 && t.cuts[i-1] > before {
		return t.cuts[i-1]
	}
	return after
}

// Jumps counts the places where time departs from the rate.
func (t *Timeline) Jumps() int { return len(t.jumps) }

// Lost returns how many periods more than frames have passed up to a frame.
func (t *Timeline) Lost(frame int) float64 {
	j := t.latestJump(frame)
	return j.lost + float64(min(frame, j.last)-j.first+1)*(j.periods-1)
}

// Periods returns how many periods lie between a frame and the one before.
func (t *Timeline) Periods(frame int) float64 {
	if j := t.latestJump(frame); frame <= j.last {
		return j.periods
	}
	return 1
}

func (t *Timeline) latestJump(frame int) jump {
	if i := sort.Search(len(t.jumps), func(i int) bool { return t.jumps[i].first > frame }); i > 0 {
		return t.jumps[i-1]
	}
	return jump{periods: 1}
}

// Seconds returns a frame's own time. One without a stamp is counted at the given rate from the nearest stamp on its side of any gap.
func (t *Timeline) Seconds(frame int, rate float64) float64 {
	i, found := slices.BinarySearchFunc(t.All, frame, func(s Stamp, frame int) int { return s.Frame - frame })
	from := func(s Stamp) float64 { return s.Seconds + float64(frame-s.Frame)/rate }
	switch {
	case found || i == 0:
		return from(t.All[i])
	case i == len(t.All):
		return from(t.All[i-1])
	case frame >= t.afterGap(t.All[i-1].Frame, t.All[i].Frame):
		return max(from(t.All[i]), t.All[i-1].Seconds)
	}
	return min(from(t.All[i-1]), t.All[i].Seconds)
}
