// Package report turns scores into what people read: tables for the terminal
// and for papers, JSON and CSV files, and a self-contained HTML page. The same
// input always gives the same bytes, and users' names stay text in every form.
package report

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"sync"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/metrics"
)

// formatVersion is the version of every JSON document written here.
const formatVersion = 1

// Sequence is the outcome for one sequence.
type Sequence struct {
	Name string
	// Counts is nil unless the sequence was scored.
	Counts *metrics.Counts
	// Classes has the counts of each class by its name, and is nil unless the sequence was scored class by class.
	// A class with zero counts is not listed, but counts in the mean.
	Classes map[string]metrics.Counts
	// Rules names the scoring rules that were applied.
	Rules string
	// Health is nil for another tracker's results, and Doubts unless the sequence was tracked offline.
	Health *health.Health
	Doubts *Doubts
	// Size is for a sequence that has neither Counts nor Health.
	Size *Size
	// Notes say how the input was read, and Warnings what may be wrong with it.
	Notes    []string
	Warnings []string
	// Failure says why the sequence has no result.
	Failure string
	// Pending marks a sequence that a job has not finished.
	Pending bool
}

// Size is what a file of tracks tells by itself.
type Size struct {
	Tracks    int `json:"tracks"`
	Boxes     int `json:"boxes"`
	LastFrame int `json:"lastFrame"`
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
	// Warnings are about no one sequence.
	Warnings []string
	// Counting is nil unless there are regions. Only the page shows it.
	Counting *Counting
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

// ForSweep makes the shared pass, and returns a summary that keeps only what a sweep of so many variants shows of each.
func (s Summary) ForSweep(variants int) Summary {
	d := s.digest().share(variants)
	s.digest = func() *digest { return d }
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

// WriteJSON writes summary.json.
func (s Summary) WriteJSON(w io.Writer) error { return WriteJSON(w, s) }

// MarshalJSONTo writes the content of summary.json, also as a part of another document.
func (s Summary) MarshalJSONTo(e *jsontext.Encoder) error {
	return jsonv2.MarshalEncode(e, struct {
		Version int `json:"version"`
		*summaryJSON
	}{formatVersion, s.document()})
}

// summaryJSON takes one pass: writing Sequences fills the later fields that list sequences.
type summaryJSON struct {
	Sequences object[object[float64]] `json:"sequences"`
	combinedJSON
	Failed   spooledObject `json:"failed"`
	Pending  []string      `json:"pending,omitempty"`
	Unscored []string      `json:"unscored,omitempty"`
	Tracking spooledObject `json:"tracking,omitzero"`
	Doubts   *doubtSums    `json:"doubts,omitempty"`
	Rules    spooledObject `json:"rules,omitzero"`
	Warnings spooledObject `json:"warnings,omitzero"`
	Notes    spooledObject `json:"notes,omitzero"`
}

func (s Summary) document() *summaryJSON {
	d := &summaryJSON{combinedJSON: s.combinedDocument(), Doubts: s.digest().Doubts}
	d.Sequences = func(yield func(string, object[float64]) bool) {
		for sequence := range s.inOrderOfName() {
			if d.list(sequence); sequence.Counts != nil && !yield(sequence.Name, scoresJSON(sequence.Counts)) {
				return
			}
		}
	}
	return d
}

func (d *summaryJSON) list(s Sequence) {
	switch {
	case s.Counts != nil:
		d.Rules.add(s.Name, s.Rules)
	case s.Pending:
		d.Pending = append(d.Pending, s.Name)
	case s.Failure == "":
		d.Unscored = append(d.Unscored, s.Name)
	}
	if s.Failure != "" {
		d.Failed.add(s.Name, s.Failure)
	}
	if s.Health != nil {
		d.Tracking.add(s.Name, s.Health)
	}
	if len(s.Warnings) > 0 {
		d.Warnings.add(s.Name, s.Warnings)
	}
	if len(s.Notes) > 0 {
		d.Notes.add(s.Name, s.Notes)
	}
}

type combinedJSON struct {
	Combined  object[float64]            `json:"combined"`
	Classes   map[string]object[float64] `json:"classes,omitempty"`
	ClassMean object[float64]            `json:"classMean,omitzero"`
	Partial   bool                       `json:"partial"`
}

func (s Summary) combinedDocument() combinedJSON {
	d := combinedJSON{Combined: scoresJSON(s.Combined()), Classes: map[string]object[float64]{}, Partial: s.Partial()}
	if c := s.classScores(); c != nil {
		for _, name := range c.names {
			d.Classes[name] = scoresJSON(new(c.counts[name]))
		}
		percentages := slices.DeleteFunc(slices.Clone(allScores), func(s score) bool { return s.IsCount })
		d.ClassMean = keyed(percentages, rounded(c.mean(percentages), storedDecimals))
	}
	return d
}

// WriteRemarks writes the notes, the warnings and the causes of failures, for standard error.
func (s Summary) WriteRemarks(w io.Writer) error { return writeRemarks(w, []Variant{{Summary: s}}) }
