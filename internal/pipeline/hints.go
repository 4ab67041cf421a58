package pipeline

import (
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/spool"
	"github.com/rfstrack/rfstrack/tracker"
)

// nameProbability is that of a name in a column of the detections, if the input gives none. Readers of plates and numbers err.
const nameProbability = 0.9

// hinter gives a tracker the hints of a file and the names among the detections, and says where each came from.
type hinter struct {
	filter  *tracker.Tracker
	offline bool
	given   hints.Sequence
	// The tracker's hints go on with the detections' names. Every box may have one, so they wait in a spool. count is of all hints.
	names   spool.Spool
	encoder *gob.Encoder
	count   int
	// unusedNames is set if detections had names that an online tracker cannot take.
	unusedNames bool
}

func newHinter(filter *tracker.Tracker, file hints.Sequence, offline bool) (*hinter, error) {
	h := &hinter{filter: filter, offline: offline, given: file, count: len(file.Rows)}
	h.encoder = gob.NewEncoder(&h.names)
	for _, row := range file.Rows {
		if err := filter.AddHints(row.Hint); err != nil {
			return nil, h.explain(err)
		}
	}
	return h, nil
}

func (h *hinter) close() {
	_ = h.names.Close() // it is only a temporary file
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
			if err := h.addName(hint); err != nil {
				return err
			}
		}
	}
	return nil
}

func (h *hinter) addName(hint tracker.Hint) error {
	if err := h.encoder.Encode(hint); err != nil {
		return err
	}
	h.count++
	return h.explain(h.filter.AddHints(hint))
}

// addNamesOf takes those that another hinter has had.
func (h *hinter) addNamesOf(other *hinter) error {
	decoder := gob.NewDecoder(other.names.Reader())
	for range other.count - len(other.given.Rows) {
		var hint tracker.Hint
		if err := decoder.Decode(&hint); err != nil {
			return fmt.Errorf("cannot read a temporary file: %w", err)
		}
		if err := h.addName(hint); err != nil {
			return err
		}
	}
	return nil
}

// rows returns the hints at some of the tracker's places, earliest first. The detections' names have no Line.
func (h *hinter) rows(places []int) (rows []hints.Row, err error) {
	decoder, next := gob.NewDecoder(h.names.Reader()), len(h.given.Rows)
	var name hints.Row
	for _, i := range slices.Sorted(slices.Values(places)) {
		if i < len(h.given.Rows) {
			rows = append(rows, h.given.Rows[i])
			continue
		}
		for ; next <= i; next++ {
			name = hints.Row{} // gob leaves out the fields that are zero
			if err := decoder.Decode(&name.Hint); err != nil {
				return nil, fmt.Errorf("cannot read a temporary file: %w", err)
			}
		}
		rows = append(rows, name)
	}
	return rows, nil
}

// explain turns an error about hints into one about the user's lines and detections.
func (h *hinter) explain(err error) error {
	fault, ok := errors.AsType[*tracker.HintError](err)
	if !ok {
		return err
	}
	rows, err := h.rows(fault.Hints)
	if err != nil {
		return err
	}
	var lines, detections []int
	for _, row := range rows {
		if row.Line > 0 {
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
func (h *hinter) overruled(sequence string) ([]byte, error) {
	rows, err := h.rows(h.filter.Overruled())
	var all []tracker.Hint
	for _, row := range rows {
		all = append(all, row.Hint)
	}
	return appendHints(nil, sequence, all), err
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
		return []string{fmt.Sprintf("%d of %s overruled by other evidence; see %s/%s.csv", n, plural.Count(h.count, "hint was"), OverruledDir, sequence)}
	}
	return nil
}
