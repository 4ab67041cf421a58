package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	// framesPerEvent makes events rare enough to cost no noticeable time.
	framesPerEvent = 32
	// mostPublishing is how many sequences may wait for the store to take their files.
	mostPublishing = 8
)

// Track describes the tracking of a dataset.
type Track struct {
	Data    *dataset.Dataset
	Inputs  *output.Inputs
	Reading dataset.Options
	Options pipeline.Options
	// Hints has those of each sequence, by its name.
	Hints map[string]hints.Sequence
	Out   storage.Store
	// Slots is the number of sequences that are tracked at once.
	Slots int
	// ReportTitle, unless it is empty, asks for a report.
	ReportTitle string
	// Observe is told of each sequence's progress, from several goroutines.
	Observe func(activities.Event)
}

// Tracked is the result of one sequence.
type Tracked struct {
	report.Sequence
	Frames int
	// Keys are the places of its files, that of its tracks first.
	Keys []string
	// Counted is nil without regions.
	Counted *count.Tables

	stored       []storage.Object
	table, taken []byte
	video        tracker.Video
}

type tracking struct {
	Track
	files        pipeline.Files
	out          *output.Folder
	tableRemoved sync.Once
	// hadCounts is set once those of an earlier run have been removed.
	hadCounts bool
}

// CheckInputs fails if Run would replace one of its inputs.
func (t Track) CheckInputs() error {
	keys := slices.Concat(keysOf(t.Options.Files(), t.Data.Sequences), t.Options.Regions.Keys(), []string{pipeline.TableKey, job.ReportKey})
	return t.Inputs.Check(t.Out.String(), keys...)
}

// Run returns the results in the order of the sequences, where a failed sequence is no error, and warnings about the folder.
// The results are nil if it could not start.
func (t Track) Run(ctx context.Context) (results []Tracked, warnings []string, err error) {
	run := &tracking{Track: t, files: t.Options.Files()}
	if err := t.CheckInputs(); err != nil {
		return nil, nil, err
	}
	var mixed []string
	warnings, err = writeTo(ctx, t.Out, func(out *output.Folder) (err error) {
		run.out = out
		if results = run.trackAll(ctx); ctx.Err() != nil {
			return ctx.Err()
		}
		if err := run.writeTable(ctx, results); err != nil {
			return err
		}
		mixed, err = run.warnOfMix(ctx, results)
		return err
	})
	if run.hadCounts && t.Options.Regions == nil {
		warnings = append(warnings, fmt.Sprintf("removed the counts of the earlier tracks in %s; renew them with 'rfstrack count', or give --regions", t.Out))
	}
	if warnings = append(warnings, mixed...); !slices.ContainsFunc(results, func(r Tracked) bool { return len(r.stored) > 0 }) {
		return results, warnings, err
	}
	more, err := run.finish(ctx, results, err)
	return results, append(warnings, more...), err
}

// finish writes the provenance and any report, unless the run has ended with the error err. It returns warnings.
func (t *tracking) finish(ctx context.Context, results []Tracked, err error) (warnings []string, _ error) {
	made := t.provenance(results)
	if err == nil {
		err = made.write(ctx, t.Out)
	}
	var outcomes []report.Sequence
	if err == nil && t.ReportTitle != "" {
		r := Report{Title: t.ReportTitle, Results: &Results{store: t.Out, run: made}, Data: t.Data, Sequences: t.Data.Sequences, Reading: t.Reading, Given: t.Reading, Slots: t.Slots}
		if err = r.Results.find(ctx); err == nil {
			outcomes, warnings, err = r.Run(ctx, t.Out)
		}
	}
	if err != nil || t.ReportTitle == "" {
		if _, absent := t.Out.Stat(context.WithoutCancel(ctx), job.ReportKey); absent == nil {
			warnings = append(warnings, fmt.Sprintf("%s in %s shows an earlier run, and not these tracks; renew it with 'rfstrack report', or give --report", job.ReportKey, t.Out))
		}
		return warnings, err
	}
	for i, outcome := range outcomes {
		switch r := &results[i]; {
		case r.Failure == "" && outcome.Failure != "":
			err = errors.Join(err, fmt.Errorf("%s is tracked, but the report lacks it: %s", r.Name, outcome.Failure))
		case r.Failure == "":
			r.Notes, r.Warnings = outcome.Notes, outcome.Warnings // those of scoring too
		}
	}
	return warnings, err
}

func (t *tracking) trackAll(ctx context.Context) []Tracked {
	results := make([]Tracked, len(t.Data.Sequences))
	places := map[string]int{}
	for i, sequence := range t.Data.Sequences {
		places[sequence.Name] = i
	}
	var group errgroup.Group
	group.SetLimit(t.Slots + mostPublishing)
	taken := make(chan struct{}, t.Slots)
	for _, sequence := range pipeline.LargestFirst(t.Data.Sequences) {
		taken <- struct{}{}
		group.Go(func() error {
			freeSlot := sync.OnceFunc(func() { <-taken })
			defer freeSlot()
			if ctx.Err() == nil {
				results[places[sequence.Name]] = t.trackOne(ctx, sequence, freeSlot)
			}
			return nil
		})
	}
	_ = group.Wait() // failures are among the results
	return results
}

func (t *tracking) trackOne(ctx context.Context, sequence dataset.Sequence, freeSlot func()) Tracked {
	started := time.Now()
	result := Tracked{Sequence: report.Sequence{Name: sequence.Name}, Keys: t.files.Keys(sequence.Name)}
	err := pipeline.CatchPanic(func() error { return t.write(ctx, sequence, &result, freeSlot) })
	if err == nil {
		if t.tableRemoved.Do(func() { t.removeTable(ctx) }); result.Counted != nil {
			result.Counted.Tracks = t.out.Written(result.Keys[0]).SHA256
		}
	}
	if ctx.Err() != nil {
		return result
	}
	event := activities.Event{Stage: activities.Succeeded, Sequence: sequence.Name, FramesDone: result.Frames, Elapsed: time.Since(started), Err: err}
	if err != nil {
		event.Stage, result.Failure, result.Health, result.Counted = activities.Failed, err.Error(), nil, count.Failed(sequence.Name)
		if _, err := t.Out.Stat(ctx, result.Keys[0]); err == nil {
			result.Warnings = append(result.Warnings, result.Keys[0]+" is from an earlier run, and was left as it is")
		}
	}
	t.Observe(event)
	return result
}

// write frees its slot once the sequence is tracked, so that no core waits while the store publishes the files.
func (t *tracking) write(ctx context.Context, sequence dataset.Sequence, result *Tracked, freeSlot func()) error {
	options := t.Options
	options.Hints = t.Hints[sequence.Name]
	return dataset.Stream(t.Data.FS, sequence, t.Reading, func(frames *dataset.Reader) (err error) {
		result.stored, err = putAll(ctx, t.out, result.Keys, func(outs []io.Writer) error {
			made, err := pipeline.Track(ctx, sequence.Name, frames, options, outs, func(done int) {
				if result.Frames = done; done%framesPerEvent == 0 {
					t.Observe(activities.Event{Stage: activities.Advanced, Sequence: sequence.Name, FramesDone: done, Frames: frames.Frames})
				}
			})
			if err != nil {
				return err
			}
			result.Health, result.table, result.taken, result.video = &made.Health, made.Table, made.Taken, frames.Video
			result.Counted = made.Counted
			freeSlot()
			return nil
		})
		result.Notes, result.Warnings = frames.Notes, frames.Warnings
		return err
	})
}

// removeTable removes an earlier run's table and counts, which are not those of the new tracks. They go with the first of them,
// since a kill or a full disk can keep the new table from being written. A store that refuses still takes the new table.
func (t *tracking) removeTable(ctx context.Context) {
	_ = t.out.Vacate(context.WithoutCancel(ctx), pipeline.TableKey)
	t.hadCounts, _ = removeCounts(context.WithoutCancel(ctx), t.out, t.Out)
}

// writeTable also writes the counts. It leaves an earlier run's alone if no tracks were replaced.
func (t *tracking) writeTable(ctx context.Context, results []Tracked) error {
	var parts [][]byte
	for i := range results {
		if results[i].Failure == "" {
			parts = append(parts, results[i].table)
		}
	}
	if len(parts) == 0 {
		return nil
	}
	_, err := t.out.Put(ctx, pipeline.TableKey, func(w io.Writer) error { return t.Options.WriteTable(w, slices.Values(parts)) })
	if err != nil || t.Options.Regions == nil {
		return err
	}
	return putCounts(ctx, t.out, t.Options.Regions, CountsOf(results))
}

// CountsOf returns the counts of a run with regions.
func CountsOf(results []Tracked) (tables []*count.Tables) {
	for i := range results {
		tables = append(tables, results[i].Counted)
	}
	return tables
}

// warnOfMix tells of what other runs have left beside the new tracks, or have written over them meanwhile.
func (t *tracking) warnOfMix(ctx context.Context, results []Tracked) ([]string, error) {
	tokens := map[string]string{}
	for _, result := range results {
		for _, object := range result.stored {
			tokens[object.Key] = object.Token
		}
	}
	if len(tokens) == 0 {
		return nil, nil
	}
	warnings, err := output.WarnOfOthers(ctx, t.Out, func(object storage.Object) bool { return tokens[object.Key] == object.Token })
	finished, jobErr := job.Folder{Store: t.Out}.HasResults(ctx)
	if finished {
		warnings = append(warnings, fmt.Sprintf(
			"%s has the results of an earlier job, whose scores and %s may not fit the new tracks; use 'run' to renew them, or another --out",
			t.Out, job.SubmissionZip))
	}
	return warnings, errors.Join(err, jobErr)
}
