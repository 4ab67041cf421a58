package stream

import (
	"slices"

	"github.com/rfstrack/rfstrack/tracker"
)

// backlog has the frames that were accepted and not yet answered, in order. Without a delay that is at most one.
type backlog []unanswered

type unanswered struct {
	answer
	// step is the tracker's number for the frame.
	step int
	// positions has the index in the request of each detection that the tracker saw.
	positions []int
}

func (b *backlog) add(step, number int, positions []int, warnings []string) {
	*b = slices.Grow(*b, 1)[:len(*b)+1]
	u := &(*b)[len(*b)-1] // it may have the memory of a frame that has been answered
	*u = unanswered{answer{frame: number, tracks: u.tracks[:0], warnings: warnings}, step, append(u.positions[:0], positions...)}
}

// fill gives tracks, which are in order of frame, to their frames. It drops those of frames that the client left out.
func (b *backlog) fill(tracks []tracker.Track) {
	rest := *b
	for _, track := range tracks {
		for len(rest) > 0 && rest[0].step < track.Frame {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0].step > track.Frame {
			continue
		}
		u := &rest[0]
		if track.Detection > 0 {
			track.Detection = u.positions[track.Detection-1]
		} else {
			track.Detection = noDetection
		}
		u.tracks = append(u.tracks, track)
	}
}

// take removes the frames up to a step, and returns them. They are valid until the next add.
func (b *backlog) take(step int) []unanswered {
	all := *b
	n := slices.IndexFunc(all, func(u unanswered) bool { return u.step > step })
	if n < 0 {
		*b = all[:0]
		return all
	}
	*b = all[n:]
	return all[:n]
}
