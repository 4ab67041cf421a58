package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/parallel"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/internal/scoring"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// Report describes the report of finished tracks.
type Report struct {
	Title   string
	Results *Results
	// Data is the dataset that was tracked, or nil. Sequences are those to report, and without it have only names.
	Data      *dataset.Dataset
	Sequences []dataset.Sequence
	// Given has the flags. Reading adds those that rfstrack's own tracks were made with, and is used only for such tracks.
	Reading, Given dataset.Options
	// Warnings are about the folder as a whole, and go into the page.
	Warnings []string
	// Slots is the number of sequences that are scored at once.
	Slots int
}

// Run writes the report into a store, unless every sequence fails. It returns what the page sums up, where a failed sequence is no error, and warnings.
func (r Report) Run(ctx context.Context, store storage.Store) (outcomes []report.Sequence, warnings []string, err error) {
	outcomes = make([]report.Sequence, len(r.Sequences))
	err = parallel.Each(ctx, len(outcomes), r.Slots, func(ctx context.Context, i int) (err error) {
		if outcomes[i], err = r.outcome(ctx, r.Sequences[i]); err != nil && !errors.Is(err, storage.ErrUnavailable) {
			outcomes[i], err = report.Sequence{Name: r.Sequences[i].Name, Failure: err.Error()}, nil
		}
		return err
	})
	if err != nil || !slices.ContainsFunc(outcomes, func(o report.Sequence) bool { return o.Failure == "" }) {
		return outcomes, nil, err
	}
	var lacking []string
	warnings, err = writeTo(ctx, store, func(out *output.Folder) error {
		counts, err := r.findCounts(ctx, store)
		if err == nil {
			lacking, err = r.write(ctx, out, outcomes, counts)
		}
		return err
	})
	return outcomes, append(lacking, warnings...), err
}

// write returns warnings of what the counts and the replays lack.
func (r Report) write(ctx context.Context, out *output.Folder, outcomes []report.Sequence, counts counted) (lacking []string, err error) {
	for i, o := range outcomes {
		outcomes[i].Warnings = slices.Concat(o.Warnings, counts.videos[o.Name].Warnings)
	}
	summary := report.Listed(r.Title, nil, outcomes)
	if !slices.ContainsFunc(outcomes, func(o report.Sequence) bool { return o.Failure == "" && o.Health == nil }) {
		summary.Settings = r.Results.run.settings()
	}
	summary.Warnings, summary.Counting, lacking = slices.Concat(r.Warnings, counts.warnings), counts.Counting, counts.warnings
	load := func(_, name string) (report.Replay, error) {
		f, err := r.finished(ctx, r.Sequences[slices.IndexFunc(r.Sequences, func(s dataset.Sequence) bool { return s.Name == name })])
		if d := counts.videos[name]; r.Data == nil && f.Frames == 0 { // the count may have been told more
			f.Frames, f.Video = d.Frames, tracker.Video{Width: d.Width, Height: d.Height, FrameRate: d.FrameRate}
		}
		var replay report.Replay
		if err == nil {
			replay, err = f.Replay()
		}
		if ctx.Err() != nil || errors.Is(err, storage.ErrUnavailable) {
			return replay, cmp.Or(ctx.Err(), err)
		} else if err != nil {
			lacking = append(lacking, fmt.Sprintf("%s cannot be replayed: %v", name, err))
			return replay, fmt.Errorf("%w: %w", report.ErrNoReplay, err)
		}
		for _, note := range replay.Notes {
			lacking = append(lacking, name+": "+note)
		}
		return replay, nil
	}
	_, err = out.Put(ctx, job.ReportKey, func(w io.Writer) error { return cmp.Or(summary.WriteHTML(w, load), ctx.Err()) })
	return lacking, err
}

func (r Report) finished(ctx context.Context, sequence dataset.Sequence) (scoring.Finished, error) {
	f, err := r.Results.finished(ctx, sequence.Name)
	if f.Sequence, f.Options = sequence, r.Reading; f.Tracks == nil {
		f.Options = r.Given
	}
	if r.Data != nil {
		f.Data = r.Data.FS
	}
	return f, err
}

func (r Report) outcome(ctx context.Context, sequence dataset.Sequence) (report.Sequence, error) {
	if failure := r.Results.failure(sequence.Name); failure != "" {
		return report.Sequence{}, errors.New(failure)
	}
	f, err := r.finished(ctx, sequence)
	if err != nil {
		return report.Sequence{}, err
	}
	outcome, err := f.Outcome()
	if o := r.Results.originIn(r.Results.run, sequence.Name); o != nil {
		// The warnings of counting come from the folder's present counts, which may be newer than the run's.
		ofTracking := slices.DeleteFunc(slices.Clone(o.Warnings), func(w string) bool { return strings.HasPrefix(w, count.WarningPrefix) })
		outcome.Notes, outcome.Warnings = slices.Concat(o.Notes, outcome.Notes), slices.Concat(ofTracking, outcome.Warnings)
	}
	switch {
	case f.Tracks == nil:
		outcome.Notes = append(outcome.Notes, "health, detections, names and doubts are not shown, since the file is another tracker's, or has been changed")
	case f.Health == nil:
		outcome.Notes = append(outcome.Notes, "health and detections are not shown, since the folder has no record of the run that made these tracks; track again to see them")
	case f.Taken == nil:
		outcome.Notes = append(outcome.Notes, "detections are not shown, since only the job's own records say which were taken")
	case r.Data == nil:
		outcome.Notes = append(outcome.Notes, "detections and scores are not shown without --dataset")
	case !sequence.Detections.Exists():
		outcome.Notes = append(outcome.Notes, "detections are not shown, since the dataset has none; name them with --detections")
	}
	return outcome, err
}

// Match chooses those of the dataset's sequences that have tracks. If all of the dataset was asked for, it also warns of tracks that it lacks.
func (r *Report) Match(whole bool) error {
	names := r.Results.Names()
	var untracked, unknown plural.Some[string]
	found := map[string]bool{}
	for _, sequence := range r.Data.Sequences {
		if _, found[sequence.Name] = slices.BinarySearch(names, sequence.Name); found[sequence.Name] {
			r.Sequences = append(r.Sequences, sequence)
		} else {
			untracked.Add(sequence.Name)
		}
	}
	for _, name := range names {
		if !found[name] {
			unknown.Add(name)
		}
	}
	if len(r.Sequences) == 0 {
		return fmt.Errorf("the tracks are of %s, and the dataset has %s; give the dataset that was tracked", unknown, untracked)
	}
	if untracked.Len() > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the report leaves out %s of the dataset, as there are no tracks of %s", plural.Count(untracked.Len(), "sequence"), untracked))
	}
	if unknown.Len() > 0 && whole {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the report leaves out %s of tracks, as the dataset has no sequence %s", plural.Count(unknown.Len(), "file"), unknown))
	}
	return nil
}
