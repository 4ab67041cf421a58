package tracker

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/rfstrack/rfstrack/tracker/internal/offline"
)

// Hint is something that a user knows about identities. It refers to detections by their numbers; see Frame.Numbers.
type Hint struct {
	Kind HintKind
	// Other is read only for the kinds about two detections, and Name only for [Named].
	Detection, Other int
	Name             string
	// Probability is that the hint is right. A certain hint is obeyed, and any other is weighed. Zero means 1.
	Probability float64
}

// HintKind is what a hint says.
type HintKind int

const (
	// Same says that two detections are one object.
	Same HintKind = iota + 1
	// Different says that they are not.
	Different
	// CannotTell says nothing of them, but keeps the question from being asked again.
	CannotTell
	// Named says that a detection is the individual with a name.
	Named
	// NoObject says that a detection is false, so that it is in no track. It must be certain.
	NoObject
)

// HintError says that some hints cannot be used.
type HintError struct {
	// Hints are their places among all that were added, from 0 and in order.
	Hints []int
	// Reason is a sentence that reads well after a list of them.
	Reason string
}

func (e *HintError) Error() string { return fmt.Sprintf("hints %v: %s", e.Hints, e.Reason) }

// Question asks whether two clearly visible detections are one object. A [Hint] answers it.
type Question struct {
	// First is in an earlier frame than Second.
	First, Second Sighting
	// Probability is that they are one object.
	Probability float64
	// Gain is how many boxes an answer is expected to give a better id, once the questions before it are answered.
	Gain float64
}

// Sighting is a detection of a question.
type Sighting struct {
	// Number is as in Frame.Numbers, and ID is that of its track.
	Number, Frame, ID int
	Box               Box
	Angle             float64
}

// AddHints adds to what decides the identities. It needs the setting offline, and must come before Step gets a detection that
// the hints refer to. It adds all or, with a [*HintError], none. Whether they agree is known only at the end: see [Tracker.Err].
func (t *Tracker) AddHints(hints ...Hint) error {
	if t.recorder == nil || !t.config.offline || t.solved != nil || t.err != nil {
		return errors.New("hints need the setting offline, and a tracker that has not finished")
	}
	for i, h := range hints {
		if reason := h.fault(); reason != "" {
			return &HintError{Hints: []int{t.hints + i}, Reason: reason}
		}
	}
	for _, h := range hints {
		given := offline.Hint{A: int32(h.Detection), B: int32(h.Other), Probability: cmp.Or(h.Probability, 1)}
		switch h.Kind {
		case Same:
			given.Same = 1
		case Different:
			given.Same = -1
		case Named:
			given.Name = h.Name
		case NoObject:
			given.B, given.False = given.A, true
		}
		t.recorder.AddHint(given)
	}
	t.hints += len(hints)
	return nil
}

func (h *Hint) fault() string {
	switch {
	case h.Kind < Same || h.Kind > NoObject:
		return fmt.Sprintf("%d is no kind of hint", h.Kind)
	case !(h.Probability >= 0 && h.Probability <= 1):
		return fmt.Sprintf("the probability %v is not from 0 to 1", h.Probability)
	case h.Detection < 0 || h.Detection > math.MaxInt32:
		return fmt.Sprintf("there is no detection %d", h.Detection)
	case h.Kind == Named && h.Name == "":
		return "the name is empty"
	case h.Kind == NoObject && cmp.Or(h.Probability, 1) != 1:
		return "a hint that a detection is no object must be certain"
	case h.Kind < Named && (h.Other < 0 || h.Other > math.MaxInt32):
		return fmt.Sprintf("there is no detection %d", h.Other)
	}
	return ""
}

// Err returns a [*HintError] if certain hints contradict each other, or a hint refers to no detection. The tracker
// then has no tracks. Any other error says why its tracks are incomplete. Call it after Finish or FinishByFrame.
func (t *Tracker) Err() error { return t.err }

// Overruled returns the places of the hints that the tracks go against, among all that were added. Like Doubts, it is known at the end.
func (t *Tracker) Overruled() []int { return t.result.Overruled }

// Questions returns those whose answers would help most, the best first. Like Doubts, they are known at the end.
func (t *Tracker) Questions() []Question {
	return t.questions(t.result.Questions, func(individual int32) (int, bool) {
		id := t.result.Objects[individual].ID
		return id, id != 0
	})
}

// questions leaves out those about an individual that is not shown.
func (t *Tracker) questions(found []offline.Question, idOf func(individual int32) (id int, shown bool)) (all []Question) {
	sighting := func(s offline.Sighting) (Sighting, bool) {
		box, angle := t.userBox(s.Box, s.Angle)
		id, shown := idOf(s.Individual)
		return Sighting{Number: s.Number, Frame: s.Frame, ID: id, Box: box, Angle: angle}, shown
	}
	for _, q := range found {
		first, firstShown := sighting(q.Sightings[0])
		if second, shown := sighting(q.Sightings[1]); firstShown && shown {
			all = append(all, Question{first, second, q.Probability, q.Gain})
		}
	}
	return all
}
