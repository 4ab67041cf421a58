package job

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"path"
	"path/filepath"
	"slices"

	"github.com/rfstrack/rfstrack/internal/job/report"
)

// ByName returns the indexes of a variant's tasks, in the order of their sequences' names.
func (p *Plan) ByName(variant int) []int {
	tasks := make([]int, len(p.Sequences))
	for i := range tasks {
		tasks[i] = i*len(p.Variants) + variant
	}
	slices.SortFunc(tasks, func(a, b int) int { return cmp.Compare(p.Task(a).Sequence.Name, p.Task(b).Sequence.Name) })
	return tasks
}

// title keeps the user's folders out of a page that may be passed on.
func (p *Plan) title() string { return path.Base(filepath.ToSlash(p.Dataset)) }

// Summary returns the scores that a variant has so far.
func (r *Results) Summary(variant int) report.Summary {
	var sequences []report.Sequence
	for _, task := range r.Plan.ByName(variant) {
		sequence := report.Sequence{Name: r.Plan.Task(task).Sequence.Name, Pending: true}
		if record := r.Records[task]; record != nil {
			sequence.Pending = false
			sequence.Counts, sequence.Rules, sequence.Failure = record.Counts, record.Rules, record.Error
			sequence.Classes, sequence.Notes, sequence.Warnings = record.Classes, record.Notes, record.Warnings
		}
		sequences = append(sequences, sequence)
	}
	return report.Listed(r.Plan.title(), r.Plan.Variants[variant].settingsMap(), sequences)
}

// Sweep returns the scores that every variant has so far.
func (r *Results) Sweep() report.Sweep {
	sweep := report.Sweep{Title: r.Plan.title(), Keys: r.Plan.Swept}
	for i, variant := range r.Plan.Variants {
		sweep.Variants = append(sweep.Variants, report.Variant{Name: variant.Name, Values: variant.Values, Summary: r.Summary(i)})
	}
	return sweep
}

// Scores is the part that a summary and a sweep have in common.
type Scores interface {
	json.Marshaler
	WriteTable(w io.Writer) error
	WriteRemarks(w io.Writer) error
}

// Scores returns the sweep, or else the summary of the one variant.
func (r *Results) Scores() Scores {
	if r.Plan.IsSweep() {
		return r.Sweep()
	}
	return r.Summary(0)
}

// OutcomeOf returns the outcome of a run that has been through the tasks with these records.
func OutcomeOf(records []*Record) Outcome {
	var outcome Outcome
	for _, record := range records {
		if record.Succeeded() {
			outcome.Done++
		} else {
			outcome.Failed++
		}
	}
	switch {
	case outcome.Failed == 0:
		outcome.State = Done
	case outcome.Done == 0:
		outcome.State = Failed
	default:
		outcome.State = Partial
	}
	return outcome
}

// settingsMap returns the settings for display, with numbers as they were written.
func (v Variant) settingsMap() (settings map[string]any) {
	decoder := json.NewDecoder(bytes.NewReader(v.Settings))
	decoder.UseNumber()
	if decoder.Decode(&settings) != nil {
		return nil
	}
	return settings
}
