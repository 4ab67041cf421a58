// Package report turns scores into what people read: tables for the terminal
// and for papers, JSON and CSV files, and a self-contained HTML page. The same
// input always gives the same bytes, and users' names stay text in every form.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/metrics"
)

// formatVersion is the version of every JSON document written here.
const formatVersion = 1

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

// Summary is the outcome of one tracker with one set of settings on a dataset.
type Summary struct {
	// Title names the dataset or the job.
	Title string
	// Settings is nil for another tracker's results.
	Settings map[string]any
	// Sequences are shown and summed in this order.
	Sequences []Sequence
}

// Partial reports whether a failed or pending sequence is missing from the combined score.
func (s Summary) Partial() bool { return s.count(Sequence.missing) > 0 }

// Combined returns the sum of the scored sequences, or nil if there is none.
func (s Summary) Combined() *metrics.Counts {
	var sum metrics.Counts
	for _, sequence := range s.Sequences {
		if sequence.Counts != nil {
			sum = sum.Add(*sequence.Counts)
		}
	}
	if !slices.ContainsFunc(s.Sequences, func(sequence Sequence) bool { return sequence.Counts != nil }) {
		return nil
	}
	return &sum
}

func (s Summary) count(holds func(Sequence) bool) (n int) {
	for _, sequence := range s.Sequences {
		if holds(sequence) {
			n++
		}
	}
	return n
}

// status describes the combined score.
func (s Summary) status() string {
	if missing := s.count(Sequence.missing); missing > 0 {
		return fmt.Sprintf("partial: %d of %s missing", missing, plural.Count(len(s.Sequences), "sequence"))
	}
	return "complete"
}

// label marks a name that stands beside the combined score.
func (s Summary) label(name string) string {
	if s.Partial() {
		return name + " (partial)"
	}
	return name
}

type summaryDocument struct {
	Version   int                   `json:"version,omitempty"`
	Sequences map[string]scoresJSON `json:"sequences"`
	Combined  scoresJSON            `json:"combined"`
	classesDocument
	Partial  bool                `json:"partial"`
	Failed   map[string]string   `json:"failed"`
	Pending  []string            `json:"pending,omitempty"`
	Unscored []string            `json:"unscored,omitempty"`
	Rules    map[string]string   `json:"rules,omitempty"`
	Warnings map[string][]string `json:"warnings,omitempty"`
	Notes    map[string][]string `json:"notes,omitempty"`
}

func (s Summary) document() summaryDocument {
	d := summaryDocument{
		Sequences: map[string]scoresJSON{}, Combined: scoresJSON{s.Combined()}, Partial: s.Partial(), Failed: s.failures(),
		classesDocument: s.classScores().document(),
		Rules:           map[string]string{}, Warnings: map[string][]string{}, Notes: map[string][]string{},
	}
	for _, sequence := range s.Sequences {
		name := sequence.Name
		switch {
		case sequence.Counts != nil:
			d.Sequences[name], d.Rules[name] = scoresJSON{sequence.Counts}, sequence.Rules
		case sequence.Pending:
			d.Pending = append(d.Pending, name)
		case sequence.Failure == "":
			d.Unscored = append(d.Unscored, name)
		}
		if len(sequence.Warnings) > 0 {
			d.Warnings[name] = sequence.Warnings
		}
		if len(sequence.Notes) > 0 {
			d.Notes[name] = sequence.Notes
		}
	}
	return d
}

func (s Summary) failures() map[string]string {
	failed := map[string]string{}
	for _, sequence := range s.Sequences {
		if sequence.Failure != "" {
			failed[sequence.Name] = sequence.Failure
		}
	}
	return failed
}

// MarshalJSON gives the content of summary.json.
func (s Summary) MarshalJSON() ([]byte, error) {
	d := s.document()
	d.Version = formatVersion
	return json.Marshal(d)
}

// WriteJSON writes summary.json.
func (s Summary) WriteJSON(w io.Writer) error { return writeJSON(w, s) }

// WriteCSV writes summary.csv: every score of every sequence, of every class, and then the combined ones.
func (s Summary) WriteCSV(w io.Writer) error {
	t := table{header: append(scoreHeader(allScores, "sequence"), text("rules"), text("status"), text("error"))}
	for _, sequence := range s.Sequences {
		t.add(scoreRow(allScores, sequence.Counts, sequence.Name), text(sequence.Rules), text(sequence.status()), text(sequence.Failure))
	}
	for _, row := range s.classScores().csvRows() {
		t.add(row, text(""), text(classStatus), text(""))
	}
	if combined := s.Combined(); combined != nil {
		t.add(scoreRow(allScores, combined, s.label(combinedName)), text(""), text(s.status()), text(""))
	}
	return t.writeCSV(w)
}

// WriteTable writes the main scores for a terminal. WriteRemarks has the causes of failures.
func (s Summary) WriteTable(w io.Writer) error { return s.Write(w, Text) }

// Write writes the scores in any format.
func (s Summary) Write(w io.Writer, format string) error {
	if format == CSV {
		return s.WriteCSV(w)
	}
	t := table{header: append(scoreHeader(mainScores, "sequence"), text("rules"))}
	for _, sequence := range s.Sequences {
		remark := sequence.Rules
		if sequence.Counts == nil {
			remark = sequence.status()
		}
		t.add(scoreRow(mainScores, sequence.Counts, sequence.Name), text(remark))
	}
	if combined := s.Combined(); combined != nil {
		t.footer = append(scoreRow(mainScores, combined, s.label(combinedName)), text(""))
	}
	if classes := s.classScores(); classes != nil {
		return writeTables(w, format, t, classes.table(s))
	}
	return writeTables(w, format, t)
}

// WriteRemarks writes the notes, the warnings and the causes of failures, for standard error.
func (s Summary) WriteRemarks(w io.Writer) error { return writeRemarks(w, []Variant{{Summary: s}}) }

func writeJSON(w io.Writer, document any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}
