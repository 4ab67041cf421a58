package pipeline

import (
	"maps"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/export"
)

// Times is what the table of tracks tells of a sequence's time.
type Times struct {
	Clock dataset.Clock
	// stamps has the seconds of the frames in which a track begins or ends.
	stamps map[int]float64
	// frames and seconds are sums over the tracks.
	frames, seconds float64
}

func (t *Times) add(header, row []string) {
	cell := func(title string) string {
		if i := slices.Index(header, title); i >= 0 {
			return row[i]
		}
		return ""
	}
	first, _ := strconv.Atoi(cell("first_frame"))
	last, _ := strconv.Atoi(cell("last_frame"))
	if seconds, err := strconv.ParseFloat(cell("seconds"), 64); err == nil && seconds > 0 && last >= first {
		t.frames, t.seconds = t.frames+float64(last-first+1), t.seconds+seconds
	}
	t.addStamp(first, cell("first_time"))
	t.addStamp(last, cell("last_time"))
}

func (t *Times) addStamp(frame int, text string) {
	clock, seconds := export.ParseTime(text)
	if clock == dataset.NoClock {
		return
	}
	t.Clock = clock
	if t.stamps == nil {
		t.stamps = map[int]float64{}
	}
	t.stamps[frame] = seconds
}

// FrameRate returns the frames in a second, to the digits that the table has, or 0 without tracks.
func (t *Times) FrameRate() float64 {
	if t.seconds == 0 {
		return 0
	}
	rate, _ := strconv.ParseFloat(strconv.FormatFloat(t.frames/t.seconds, 'g', 5, 64), 64)
	return rate
}

// Interpolate returns a function that gives any frame's seconds. It needs a Clock. Before and after all tracks it goes by the rate.
func (t *Times) Interpolate(rate float64) func(frame int) float64 {
	frames := slices.Sorted(maps.Keys(t.stamps))
	return func(frame int) float64 {
		i, found := slices.BinarySearch(frames, frame)
		if found || i == 0 || i == len(frames) {
			nearest := frames[min(i, len(frames)-1)]
			return t.stamps[nearest] + float64(frame-nearest)/rate
		}
		a, b := frames[i-1], frames[i]
		return t.stamps[a] + (t.stamps[b]-t.stamps[a])*float64(frame-a)/float64(b-a)
	}
}
