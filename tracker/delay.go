package tracker

import "cmp"

// late holds the tracks of the frames that are not final yet.
type late struct {
	times  []float64
	tracks []Track
	final  int
}

// Final returns the latest frame whose tracks have all been returned, or 0. Without the settings
// delay and offline, that is the frame of the latest Step. After Finish it is the last frame.
func (t *Tracker) Final() int {
	switch {
	case t.finished || (!t.config.offline && t.config.delay == 0):
		return t.filter.now.Frame
	default:
		return t.late.final
	}
}

func (l *late) pass(now, delay float64, tracks []Track) []Track {
	l.times, l.tracks = append(l.times, now), append(l.tracks, tracks...)
	for ; len(l.times) > 0 && cmp.Less(delay-1e-6, now-l.times[0]); l.times = l.times[1:] {
		l.final++
	}
	n := 0
	for n < len(l.tracks) && l.tracks[n].Frame <= l.final {
		n++
	}
	tracks, l.tracks = l.tracks[:n:n], l.tracks[n:]
	return tracks
}
