package dataset

import (
	"cmp"
	"math"
	"time"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// Clock says what the times of a sequence are counted from.
type Clock int

const (
	// NoClock is that of detections without times.
	NoClock Clock = iota
	// RelativeClock counts from a moment of the user's, such as the start of the video.
	RelativeClock
	// LocalClock counts from the start of 1970 in a time zone that is not known.
	LocalClock
	// UTCClock counts from the start of 1970 in UTC.
	UTCClock
)

// assumedRate is the tracker's for a video that has none.
const assumedRate = 30

// Time returns the seconds that the reader's Clock shows at a frame, or 0 with [NoClock].
// A frame without rows is counted from its neighbours. It may be called for any frame, at any time.
func (r *Reader) Time(frame int) float64 {
	if r.times == nil {
		return 0
	}
	return r.times.Seconds(frame, cmp.Or(r.times.Rate, r.Video.FrameRate, assumedRate))
}

// Dropped returns the time, in frames, that has passed between the frames up to the given one without a frame to show for it.
func (r *Reader) Dropped(frame int) float64 {
	if r.times == nil {
		return 0
	}
	return r.times.Lost(frame)
}

// takeStamps returns the times of the detections' frames, numbered as Next does. The files are left without them.
func (r *Reader) takeStamps() timeline.Stamps {
	stamps := renumbered(r.files.Times, r.survey.Numbering)
	r.files.Times = timeline.Stamps{}
	return stamps
}

// renumbered changes the stamps in place.
func renumbered(stamps timeline.Stamps, numbering validate.Numbering) timeline.Stamps {
	for i, s := range stamps.All {
		stamps.All[i].Frame = int(numbering.Apply(float64(s.Frame)))
	}
	return stamps
}

// setTimes takes the frame rate from the times of a file, unless one is given. See [timeline.Fit] for the cuts.
func (r *Reader) setTimes(file string, stamps timeline.Stamps, cuts []int) {
	const mostDisagreement, fewJumps, mostJumps = 0.02, 3, 0.25
	if len(stamps.All) == 0 {
		return
	}
	r.times, r.Clock = timeline.Fit(stamps, cuts), Clock(stamps.Clock)
	given, rate := r.sequence.Video.FrameRate, r.times.Rate
	r.sequence.Fill(tracker.Video{FrameRate: rate})
	switch r.Video.FrameRate = r.sequence.Video.FrameRate; {
	case given == 0 && r.Video.FrameRate == 0:
		r.log.Warnf("%s: the times give no frame rate, as they change too seldom or too fast; pass --frame-rate", file)
	case given == 0:
		r.log.Notef("the times give a frame rate of %.6g", rate)
	case rate > 0 && math.Abs(given/rate-1) > mostDisagreement+r.times.Tolerance:
		r.log.Warnf("%s: the times give a frame rate of %.6g, but the %s of --frame-rate or the dataset is used; leave that out to go by the times, or pass --columns time= if they are not those of the camera", file, rate, input.Show(given))
	}
	if n := r.times.Jumps(); n > fewJumps && float64(n) > mostJumps*float64(len(stamps.All)) {
		r.log.Warnf("%s: the times are very uneven; if they say when frames arrived and not when they were taken, pass --columns time= and --frame-rate", file)
	} else if n > 0 {
		r.log.Notef("the times depart from the frame rate in %s, as where frames were dropped; the tracker allows for that", plural.Count(n, "place"))
	}
}

// elapsed is Frame.Elapsed for the latest frame. It is 0 for an ordinary step, so that even times give the tracks of their frame rate.
func (r *Reader) elapsed() time.Duration {
	const longest = 1e9 // seconds, well within a Duration
	if r.times == nil {
		return 0
	}
	periods := r.times.Periods(r.frame)
	if periods == 1 || r.Video.FrameRate == 0 {
		return 0
	}
	return max(1, time.Duration(math.Round(min(periods/r.Video.FrameRate, longest)*float64(time.Second))))
}
