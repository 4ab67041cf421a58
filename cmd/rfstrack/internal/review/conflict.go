package review

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/tracker"
)

// conflict has the earlier hints that an edit goes against. Without any one of them, this conflict is gone.
type conflict struct {
	Reason  string    `json:"reason"`
	Earlier []earlier `json:"earlier"`
	// Optional says that all can hold, if the solver cuts the edited tracks somewhere else.
	Optional bool   `json:"optional"`
	Sum      string `json:"sum"`
}

type earlier struct {
	Line int    `json:"line"`
	Text string `json:"text"`
}

// check looks for a conflict between the last edit of a version of the file and the earlier hints. It is optional if it arises
// only from the assumption that each of the edited parts of tracks stays one object.
func (r *Review) check(s *sequence, v version, parts []part) (*conflict, error) {
	rows := slices.DeleteFunc(slices.Clone(v.assigned[s.name].Rows), func(row hints.Row) bool { return row.Probability < 1 || row.Kind == tracker.CannotTell })
	hinted := map[int]bool{}
	for _, row := range rows {
		for _, detection := range detectionsOf(row.Hint) {
			hinted[detection] = hinted[detection] || row.Kind != tracker.NoObject
		}
	}
	// A false detection that no other hint mentions contradicts nothing, and there may be very many.
	rows = slices.DeleteFunc(rows, func(row hints.Row) bool { return !hinted[row.Detection] })
	tied := slices.Clip(rows)
	for _, p := range parts {
		for _, d := range p.all {
			if hinted[d.number] && d.number != p.anchor {
				tied = append(tied, hints.Row{Hint: pair(tracker.Same, p.anchor, d.number)})
			}
		}
	}
	// Most edits have no conflict of either kind, which one try shows.
	fault, err := contradiction(r.config.Track.Options.Settings, s.tracks, tied)
	if fault == nil {
		return nil, err
	}
	found := &conflict{Optional: true, Sum: r.document.Sum.SHA256}
	if strict, err := contradiction(r.config.Track.Options.Settings, s.tracks, rows); err != nil {
		return nil, err
	} else if strict != nil {
		fault, found.Optional = strict, false
	}
	found.Reason = frameNumber.ReplaceAllString(fault.Reason, "of one frame")
	last := v.document.LastEdit()
	for _, i := range fault.Hints {
		if row := tied[i]; row.Line > 0 && v.document.EditAt(row.Line) != last {
			found.Earlier = append(found.Earlier, earlier{row.Line, s.describe(row.Hint)})
		}
	}
	switch {
	case len(found.Earlier) > 0:
		return found, nil
	case found.Optional:
		return nil, nil
	}
	return nil, fmt.Errorf("these hints cannot hold: %s", found.Reason)
}

// frameNumber matches a frame of the short video that contradiction makes, which means nothing to the user.
var frameNumber = regexp.MustCompile(`of frame \d+`)

// contradiction asks a tracker whether some hints can all hold. It gets only their detections, so that it answers at once,
// while the sequence's solver may be busy.
func contradiction(settings tracker.Settings, t *tracks, rows []hints.Row) (*tracker.HintError, error) {
	filter, err := tracker.New(settings, t.Video)
	if err != nil {
		return nil, err
	}
	frames, all := map[int]*tracker.Frame{}, make([]tracker.Hint, len(rows))
	for i, row := range rows {
		all[i] = row.Hint
		for _, number := range detectionsOf(row.Hint) {
			// A detection that is in no track gets a frame of its own, and any box.
			box := &tracker.Track{Frame: -number}
			if own := t.of(number); own != nil {
				box = own
			} else if t.Video.Shape != tracker.Point {
				box.Box = tracker.Box{Width: 10, Height: 10}
			}
			if frames[box.Frame] == nil {
				frames[box.Frame] = &tracker.Frame{}
			}
			if f := frames[box.Frame]; !slices.Contains(f.Numbers, number) {
				f.Numbers, f.Detections = append(f.Numbers, number), append(f.Detections, tracker.Detection{Box: box.Box, Angle: box.Angle})
			}
		}
	}
	if err := filter.AddHints(all...); err != nil {
		return nil, err
	}
	for _, frame := range slices.Sorted(maps.Keys(frames)) {
		if _, err := filter.Step(*frames[frame]); err != nil {
			return nil, err
		}
	}
	filter.Finish()
	if fault, ok := errors.AsType[*tracker.HintError](filter.Err()); ok {
		return fault, nil
	}
	return nil, filter.Err()
}
