// Package report turns scores into what people read: tables for the terminal
// and for papers, JSON and CSV files, and a self-contained HTML page. The same
// input always gives the same bytes, and users' names stay text in every form.
package report

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/rfstrack/rfstrack/metrics"
)

// Sequence is the outcome for one sequence.
type Sequence struct {
	Name string `json:"name"`
	// Counts is nil unless the sequence was scored.
	Counts *metrics.Counts `json:"counts,omitempty"`
	// Classes has the counts of each class by its name, and is nil unless the sequence was scored class by class.
	// A class with zero counts is not listed, but counts in the mean.
	Classes map[string]metrics.Counts `json:"classes,omitzero"`
	// Rules names the scoring rules that were applied.
	Rules string `json:"rules,omitempty"`
	// Notes say how the input was read, and Warnings what may be wrong with it.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Failure says why the sequence has no result.
	Failure string `json:"failure,omitempty"`
	// Pending marks a sequence that a job has not finished.
	Pending bool `json:"pending,omitempty"`
}

func (s Sequence) missing() bool { return s.Failure != "" || s.Pending }

func (s Sequence) status() string {
	switch {
	case s.Failure != "":
		return "failed"
	case s.Pending:
		return "pending"
	case s.Counts == nil:
		return "no ground truth"
	}
	return "scored"
}

// Summary is the outcome of one tracker with one set of settings on a dataset. NewSummary, Listed and Summed make one.
// Its writers may run at once, and need no more memory for more sequences.
type Summary struct {
	// Title names the dataset or the job.
	Title string
	// Settings is nil for another tracker's results.
	Settings map[string]any
	// sequences are shown and summed in their order. byName has them in the order of a JSON object's keys, or is nil if that is the same.
	sequences, byName iter.Seq[Sequence]
	// digest makes its pass on the first call.
	digest func() *digest
}

// NewSummary summarises sequences that come in the order of their names, as often as they are asked for.
// All writers share one pass, and those that list every sequence make one more, or two for a table.
func NewSummary(title string, settings map[string]any, sequences iter.Seq[Sequence]) Summary {
	return Summary{Title: title, Settings: settings, sequences: sequences, digest: sync.OnceValue(func() *digest { return digestOf(sequences) })}
}

// Listed summarises sequences in any order, which tables keep.
func Listed(title string, settings map[string]any, sequences []Sequence) Summary {
	s := NewSummary(title, settings, slices.Values(sequences))
	if byName := func(a, b Sequence) int { return cmp.Compare(a.Name, b.Name) }; !slices.IsSortedFunc(sequences, byName) {
		s.byName = slices.Values(slices.SortedFunc(s.sequences, byName))
	}
	return s
}

// Summed returns a summary that has the combined scores, and lists no sequence.
func Summed(title string, settings map[string]any, sums Sums) Summary {
	s := Listed(title, settings, nil)
	s.digest = func() *digest { return &digest{Sums: sums} }
	return s
}

func (s Summary) inOrderOfName() iter.Seq[Sequence] {
	if s.byName != nil {
		return s.byName
	}
	return s.sequences
}

// Partial reports whether a failed or pending sequence is missing from the combined score.
func (s Summary) Partial() bool { return s.digest().missing() > 0 }

// Combined returns the sum of the scored sequences, or nil if there is none.
func (s Summary) Combined() *metrics.Counts {
	if d := s.digest(); d.Scored > 0 {
		return new(d.Counts)
	}
	return nil
}

// label marks a name that stands beside the combined score.
func (s Summary) label(name string) string {
	if s.Partial() {
		return name + " (partial)"
	}
	return name
}

// MarshalJSON gives the content of summary.json.
func (s Summary) MarshalJSON() ([]byte, error) { return marshal(s.WriteJSON) }

// WriteJSON writes summary.json.
func (s Summary) WriteJSON(w io.Writer) error {
	return writeDocument(w, func(document *container) {
		document.add("version", formatVersion)
		s.addTo(document)
	})
}

func (s Summary) addTo(document *container) {
	failed, rules, warnings, notes := document.deferred(object), document.deferred(object), document.deferred(object), document.deferred(object)
	pending, unscored := document.deferred(array), document.deferred(array)
	document.nest("sequences", object, func(scores *container) {
		for sequence := range s.inOrderOfName() {
			name := sequence.Name
			switch {
			case document.failed():
				return
			case sequence.Counts != nil:
				scores.add(name, scoresJSON{sequence.Counts})
				rules.add(name, sequence.Rules)
			case sequence.Pending:
				pending.add("", name)
			case sequence.Failure == "":
				unscored.add("", name)
			}
			if sequence.Failure != "" {
				failed.add(name, sequence.Failure)
			}
			if len(sequence.Warnings) > 0 {
				warnings.add(name, sequence.Warnings)
			}
			if len(sequence.Notes) > 0 {
				notes.add(name, sequence.Notes)
			}
		}
	})
	s.addCombinedTo(document)
	document.attach("failed", failed)
	document.attachUnlessEmpty("pending", pending)
	document.attachUnlessEmpty("unscored", unscored)
	document.attachUnlessEmpty("rules", rules)
	document.attachUnlessEmpty("warnings", warnings)
	document.attachUnlessEmpty("notes", notes)
}

func (s Summary) addCombinedTo(document *container) {
	document.add("combined", scoresJSON{s.Combined()})
	s.classScores().addTo(document)
	document.add("partial", s.Partial())
}

// WriteCSV writes summary.csv: every score of every sequence, of every class, and then the combined ones.
func (s Summary) WriteCSV(w io.Writer) error {
	t := table{header: append(scoreHeader(allScores, "sequence"), text("rules"), text("status"), text("error"))}
	t.streamed = s.rows(func(sequence Sequence) []cell {
		return append(scoreRow(allScores, sequence.Counts, sequence.Name), text(sequence.Rules), text(sequence.status()), text(sequence.Failure))
	})
	for _, row := range s.classScores().csvRows() {
		t.add(row, text(""), text(classStatus), text(""))
	}
	if combined := s.Combined(); combined != nil {
		t.add(scoreRow(allScores, combined, s.label(combinedName)), text(""), text(s.digest().status()), text(""))
	}
	return t.writeCSV(w)
}

func (s Summary) rows(row func(Sequence) []cell) iter.Seq[[]cell] {
	return func(yield func([]cell) bool) {
		for sequence := range s.sequences {
			if !yield(row(sequence)) {
				return
			}
		}
	}
}

// WriteTable writes the main scores for a terminal. WriteRemarks has the causes of failures.
func (s Summary) WriteTable(w io.Writer) error { return s.Write(w, Text) }

// Write writes the scores in any format.
func (s Summary) Write(w io.Writer, format string) error {
	if format == CSV {
		return s.WriteCSV(w)
	}
	t := s.scoreTable()
	t.streamed = s.rows(func(sequence Sequence) []cell { return entryOf(0, sequence).scoreRow() })
	if classes := s.classScores(); classes != nil {
		return writeTables(w, format, t, classes.table(s, len(classes.names)))
	}
	return writeTables(w, format, t)
}

// scoreTable returns a table that lacks only the rows of the sequences.
func (s Summary) scoreTable() table {
	t := table{header: append(scoreHeader(mainScores, "sequence"), text("rules"))}
	if combined := s.Combined(); combined != nil {
		t.footer = append(scoreRow(mainScores, combined, s.label(combinedName)), text(""))
	}
	return t
}

func (e entry) scoreRow() []cell {
	if e.scores == nil {
		return append(valueRow(mainScores, nil, e.name), text(e.status))
	}
	return append(valueRow(mainScores, chosen(mainScores, e.scores), e.name), text(e.rules))
}

// A brief table has every row up to briefRows. With more, it has the worst briefWorst sequences and the largest briefClasses classes.
const briefRows, briefWorst, briefClasses = 20, 10, 12

// WriteBrief is WriteTable cut to fit on a screen.
func (s Summary) WriteBrief(w io.Writer) error {
	d, t := s.digest(), s.scoreTable()
	entries := inGivenOrder(d.worst)
	if len(entries) > briefRows {
		entries, t.caption = d.worst[:briefWorst], fmt.Sprintf("The worst %d of %d sequences", briefWorst, d.Sequences)
	}
	for _, e := range entries {
		t.add(e.scoreRow())
	}
	if len(entries) == 0 {
		if t.footer == nil {
			return nil
		}
		t.header, t.footer = t.header[:len(t.header)-1], t.footer[:len(t.footer)-1] // no row has rules
	}
	if classes := s.classScores(); classes != nil {
		return writeTables(w, Text, t, classes.table(s, briefClasses))
	}
	return writeTables(w, Text, t)
}

// WriteRemarks writes the notes, the warnings and the causes of failures, for standard error.
func (s Summary) WriteRemarks(w io.Writer) error { return writeRemarks(w, []Variant{{Summary: s}}) }
