package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/tracker"
)

// edit is what the user has asked for: an answer, or a change of tracks.
type edit struct {
	Sequence int    `json:"sequence"`
	Kind     string `json:"kind"`
	// Detections are those of an answer.
	Detections [2]int `json:"detections"`
	// Picks are the chosen tracks of a Revision, and Frame is the first that a swap or a split changes.
	Picks    []pick `json:"picks"`
	Revision int    `json:"revision"`
	Frame    int    `json:"frame"`
	Name     string `json:"name"`
	// After a conflict, Replace has the lines that give way in the file with the checksum Sum, and KeepAll has the edit made in spite of it.
	Replace []int  `json:"replace"`
	Sum     string `json:"sum"`
	KeepAll bool   `json:"keepAll"`
}

// pick is a track, and the frame in which the user saw it.
type pick struct {
	ID    int `json:"id"`
	Frame int `json:"frame"`
}

var (
	answers     = map[string]tracker.HintKind{"same": tracker.Same, "different": tracker.Different, "unknown": tracker.CannotTell}
	picksNeeded = map[string]int{"swap": 2, "join": 2, "split": 1, "name": 1, "remove": 1}
)

// part is a track, or one side of its cut, for which one of its detections stands in the hints.
type part struct {
	anchor int
	all    []detected
}

func pair(kind tracker.HintKind, a, b int) tracker.Hint {
	return tracker.Hint{Kind: kind, Detection: a, Other: b, Probability: 1}
}

// hints returns those that say the edit, and the parts of tracks that the user expects to stay whole.
func (e *edit) hints(t *tracks) (all []tracker.Hint, parts []part, err error) {
	if kind, isAnswer := answers[e.Kind]; isAnswer {
		return []tracker.Hint{pair(kind, e.Detections[0], e.Detections[1])}, nil, nil
	}
	if parts, err = e.parts(t); err != nil {
		return nil, nil, err
	}
	switch e.Kind {
	case "swap":
		all = []tracker.Hint{
			pair(tracker.Same, parts[0].anchor, parts[3].anchor), pair(tracker.Same, parts[2].anchor, parts[1].anchor), pair(tracker.Different, parts[0].anchor, parts[1].anchor),
		}
	case "split":
		all = []tracker.Hint{pair(tracker.Different, parts[0].anchor, parts[1].anchor)}
	case "join":
		all = []tracker.Hint{pair(tracker.Same, parts[0].anchor, parts[1].anchor)}
	case "name":
		name := norm.NFC.String(strings.TrimSpace(e.Name))
		if name == "" || strings.ContainsFunc(name, func(c rune) bool { return unicode.IsControl(c) || c == '\ufeff' || c == unicode.ReplacementChar }) {
			return nil, nil, errors.New("a name must be one line of text")
		}
		all = []tracker.Hint{{Kind: tracker.Named, Detection: parts[0].anchor, Name: name, Probability: 1}}
	case "remove":
		for _, d := range parts[0].all {
			all = append(all, tracker.Hint{Kind: tracker.NoObject, Detection: d.number, Probability: 1})
		}
		parts = nil
	}
	return all, parts, nil
}

// parts returns each picked track or, for a swap or a split, its parts before the frame and from it on.
func (e *edit) parts(t *tracks) (parts []part, err error) {
	switch needed := picksNeeded[e.Kind]; {
	case needed == 0:
		return nil, fmt.Errorf("%.40q is no kind of edit", e.Kind)
	case len(e.Picks) != needed || needed == 2 && e.Picks[0].ID == e.Picks[1].ID:
		return nil, fmt.Errorf("choose %s first", [...]string{1: "one track", 2: "two tracks"}[needed])
	case e.Revision != t.revision:
		return nil, errors.New("the tracks have just changed; look at them again")
	}
	for _, p := range e.Picks {
		all := t.detections(p.ID)
		if len(all) == 0 {
			return nil, fmt.Errorf("there is no track %d", p.ID)
		}
		if e.Kind != "swap" && e.Kind != "split" {
			distance := func(d detected) int { return max(d.frame-p.Frame, p.Frame-d.frame) }
			parts = append(parts, part{slices.MinFunc(all, func(a, b detected) int { return distance(a) - distance(b) }).number, all})
			continue
		}
		cut := slices.IndexFunc(all, func(d detected) bool { return d.frame >= e.Frame })
		if cut <= 0 {
			return nil, fmt.Errorf("track %d is seen from frame %d to %d, so it has no part on each side of frame %d", p.ID, all[0].frame, all[len(all)-1].frame, e.Frame)
		}
		parts = append(parts, part{all[cut-1].number, all[:cut]}, part{all[cut].number, all[cut:]})
	}
	return parts, nil
}

// apply makes an edit, unless it returns a conflict or an error.
func (r *Review) apply(e *edit) (*conflict, error) {
	if e.Sequence < 0 || e.Sequence >= len(r.sequences) || r.sequences[e.Sequence].tracks == nil {
		return nil, errors.New("the sequence has not been tracked")
	} else if err := r.reload(); err != nil {
		return nil, err
	} else if len(e.Replace) > 0 && e.Sum != r.document.Sum.SHA256 {
		return nil, fmt.Errorf("%s has just changed; try again", r.document.Name)
	}
	s := r.sequences[e.Sequence]
	added, parts, err := e.hints(s.tracks)
	if err != nil {
		return nil, err
	}
	v, err := r.parse(r.document.Add(s.name, added, e.Replace))
	if err != nil {
		return nil, err
	}
	if e.KeepAll {
		parts = nil
	}
	if found, err := r.check(s, v, parts); found != nil || err != nil {
		return found, err
	}
	return nil, r.save(v)
}

// undo takes back the last edit, which must be the one that the page knows of, and says what it was.
func (r *Review) undo(number int) (undone string, err error) {
	if err := r.reload(); err != nil {
		return "", err
	} else if last := r.document.LastEdit(); last == 0 {
		return "", errors.New("there is nothing to undo")
	} else if number != last {
		return "", fmt.Errorf("%s has just changed; try again", r.document.Name)
	}
	for _, s := range r.sequences {
		for _, row := range s.given.Rows {
			if undone == "" && r.document.EditAt(row.Line) == number {
				undone = s.describe(row.Hint)
			}
		}
	}
	if undone == "" {
		return "", errors.New("the last edit is of a sequence that is not selected")
	}
	v, err := r.parse(r.document.Undo(number))
	if err != nil {
		return "", err
	}
	return undone, r.save(v)
}

// describe says a hint in terms of the present tracks.
func (s *sequence) describe(h tracker.Hint) string {
	name := func(detection int) string {
		if s.tracks != nil && s.tracks.of(detection) != nil {
			row := s.tracks.of(detection)
			return fmt.Sprintf("track %d in frame %d", row.ID, row.Frame)
		}
		return fmt.Sprintf("detection %d", detection)
	}
	switch h.Kind {
	case tracker.Named:
		return fmt.Sprintf("%s is “%s”", name(h.Detection), h.Name)
	case tracker.NoObject:
		return "the track of " + name(h.Detection) + " is no object"
	}
	verdict := [...]string{tracker.Same: "are one object", tracker.Different: "are different objects", tracker.CannotTell: "cannot be told apart"}[h.Kind]
	return fmt.Sprintf("%s and %s %s", name(h.Detection), name(h.Other), verdict)
}
