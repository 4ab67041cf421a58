package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// nameProbability is that of a name in a column of the detections, if the input gives none. Readers of plates and numbers err.
const nameProbability = 0.9

// hinter gives a tracker the hints of a file and the names among the detections, and says where each came from.
type hinter struct {
	filter  *tracker.Tracker
	offline bool
	// The Rows of given go on with the detections' names, which have no Line.
	given hints.Sequence
	// unusedNames is set if detections had names that an online tracker cannot take.
	unusedNames bool
}

func newHinter(filter *tracker.Tracker, file hints.Sequence, offline bool) (*hinter, error) {
	h := &hinter{filter: filter, offline: offline, given: hints.Sequence{File: file.File}}
	for _, row := range file.Rows {
		if err := h.add(row); err != nil {
			return nil, err
		}
	}
	return h, nil
}

func (h *hinter) add(row hints.Row) error {
	h.given.Rows = append(h.given.Rows, row)
	return h.explain(h.filter.AddHints(row.Hint))
}

// addNames takes those of the reader's latest frame.
func (h *hinter) addNames(frames *dataset.Reader) error {
	names, probabilities := frames.Names()
	for i, name := range names {
		hint := tracker.Hint{Kind: tracker.Named, Detection: frames.Positions()[i], Name: name, Probability: nameProbability}
		if probabilities != nil {
			hint.Probability = probabilities[i]
		}
		switch {
		case name == "" || hint.Probability == 0: // the tracker would take 0 for 1
		case !h.offline:
			h.unusedNames = true
		default:
			if err := h.add(hints.Row{Hint: hint}); err != nil {
				return err
			}
		}
	}
	return nil
}

// explain turns an error about hints into one about the user's lines and detections.
func (h *hinter) explain(err error) error {
	fault, ok := errors.AsType[*tracker.HintError](err)
	if !ok {
		return err
	}
	var lines, detections []int
	for _, i := range fault.Hints {
		if row := h.given.Rows[i]; row.Line > 0 {
			lines = append(lines, row.Line)
		} else {
			detections = append(detections, row.Detection)
		}
	}
	named := numbered("detection", detections)
	switch {
	case len(lines) == 0:
		return &dataset.InputError{File: "the column of names", Place: named, Message: fault.Reason}
	case len(detections) > 0:
		named = ", and the column of names at " + named
	}
	return &dataset.InputError{File: h.given.File, Place: numbered("line", lines) + named, Message: fault.Reason}
}

// numbered returns such as "line 3" or "lines 3, 8". It lists many, as the wrong one may be any of a chain.
func numbered(noun string, numbers []int) string {
	const listed = 100
	slices.Sort(numbers)
	if numbers = slices.Compact(numbers); len(numbers) == 0 {
		return ""
	} else if len(numbers) > 1 {
		noun += "s"
	}
	var words []string
	for _, n := range numbers[:min(len(numbers), listed)] {
		words = append(words, strconv.Itoa(n))
	}
	if len(numbers) > listed {
		words = append(words, fmt.Sprintf("and %d more", len(numbers)-listed))
	}
	return noun + " " + strings.Join(words, ", ")
}

// overruled returns the hints that the tracks go against, as a file of hints. It has no line numbers and an order
// of its own, since a job does not redo a sequence whose hints have only moved in the user's file.
func (h *hinter) overruled(sequence string) []byte {
	var all []tracker.Hint
	for _, i := range h.filter.Overruled() {
		all = append(all, h.given.Rows[i].Hint)
	}
	return appendHints(nil, sequence, all)
}

func appendHints(dst []byte, sequence string, all []tracker.Hint) []byte {
	slices.SortFunc(all, func(a, b tracker.Hint) int {
		return cmp.Or(a.Detection-b.Detection, int(a.Kind-b.Kind), a.Other-b.Other, cmp.Compare(a.Name, b.Name), cmp.Compare(a.Probability, b.Probability))
	})
	return hints.Append(dst, sequence, all)
}

func (h *hinter) warnings(sequence string) []string {
	if h.unusedNames {
		return []string{"the detections have names, which only --offline uses"}
	} else if n := len(h.filter.Overruled()); n > 0 {
		return []string{fmt.Sprintf("%d of %s overruled by other evidence; see %s/%s.csv", n, plural.Count(len(h.given.Rows), "hint was"), OverruledDir, sequence)}
	}
	return nil
}
