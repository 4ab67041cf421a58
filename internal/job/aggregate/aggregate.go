// Package aggregate turns the results of a job's tasks into its summaries, submission, report and manifest.
package aggregate

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
)

// Run writes what a job leaves once its tasks have ended, puts it in place, and last writes the outcome.
func Run(ctx context.Context, folder job.Folder, plan *job.Plan, source inputs.Source) (job.Outcome, error) {
	earlier, err := folder.Publish(ctx) // an earlier attempt may have got that far
	if err != nil {
		return job.Outcome{}, err
	}
	for {
		if err := sumShards(ctx, folder, plan); err != nil {
			return job.Outcome{}, err
		}
		results, err := folder.ReadResults(ctx, plan)
		if err != nil {
			return job.Outcome{}, err
		}
		g := &aggregation{Results: results, folder: folder, output: folder.Output(plan), source: source, told: earlier.Warnings}
		outcome, err := g.run(ctx)
		if err = errors.Join(err, results.Close()); !errors.Is(err, errTasksFailed) {
			return outcome, err
		}
	}
}

// sumShards sums those that no workflow of their own has.
func sumShards(ctx context.Context, folder job.Folder, plan *job.Plan) error {
	summed, err := folder.SummedShards(ctx, plan)
	for index := 0; index < len(summed) && err == nil; index++ {
		if !summed[index] {
			var shard *job.Shard
			if shard, err = folder.ReadShard(ctx, plan, index); err == nil {
				err = folder.SumShard(ctx, shard)
			}
		}
	}
	return err
}

type aggregation struct {
	*job.Results
	folder job.Folder
	output job.Output
	source inputs.Source
	// warning says which inputs have changed since they were read.
	warning string
	// told says what publishing did with the folder's other files.
	told []string
	// The reports' replays, which load one at a time, keep their last shard and their shared files.
	replayed *job.Shard
	shared   inputs.SharedCache
}

func (g *aggregation) run(ctx context.Context) (outcome job.Outcome, err error) {
	outcome = job.OutcomeOf(g.Sum.Done, g.Sum.Failed)
	if g.warning, err = g.changedInputs(ctx); err != nil {
		return outcome, err
	}
	if outcome.Error, err = g.lostResults(ctx); err != nil {
		return outcome, err
	}
	if outcome.Error == "" {
		if err := g.publish(ctx); err != nil {
			return outcome, err
		}
	}
	if err := g.folder.WriteSum(ctx, g.Plan, job.AllShards, &g.Sum); err != nil {
		return outcome, err
	}
	if g.warning != "" {
		g.told = append(g.told, g.warning)
	}
	outcome.Warning = strings.Join(g.told, "; ")
	// The tasks' drafts go first, since that takes long in a large job. The outcome then leaves one of its own.
	if err := g.folder.DeleteDrafts(ctx); err != nil {
		return outcome, err
	}
	if err := g.folder.WriteOutcome(ctx, outcome); err != nil {
		return outcome, err
	}
	return outcome, g.folder.DeleteDrafts(ctx)
}

func (g *aggregation) publish(ctx context.Context) (err error) {
	switch scores := g.Scores().(type) {
	case report.Sweep:
		err = g.writeSweep(ctx, scores)
	case report.Summary:
		_, err = g.writeVariant(ctx, 0, scores)
	}
	if err != nil {
		return err
	}
	changes, err := g.folder.Publish(ctx)
	if err != nil {
		return err
	}
	g.told = append(g.told, changes.Warnings...)
	return g.folder.Prune(ctx, g.Results)
}

// writeVariant returns the variant's files that belong to no one task, its manifest included.
func (g *aggregation) writeVariant(ctx context.Context, index int, summary report.Summary) ([]job.File, error) {
	variant := g.Plan.Variants[index]
	summary.Counting = g.counting(index)
	load := func(_, sequence string) (report.Replay, error) { return g.replay(ctx, index, sequence) }
	writers := map[string]func(io.Writer) error{
		variant.Key(job.SummaryJSON):   summary.WriteJSON,
		variant.Key(job.SummaryCSV):    summary.WriteCSV,
		variant.Key(job.ReportKey):     func(w io.Writer) error { return summary.WriteHTML(w, load) },
		variant.Key(job.SubmissionZip): func(w io.Writer) error { return g.writeSubmission(ctx, w, index) },
		variant.Key(pipeline.TableKey): func(w io.Writer) error { return g.writeTable(w, index) },
	}
	if g.Plan.Regions != nil {
		for key, write := range g.Plan.Regions.Writers(g.tables(index)) {
			writers[variant.Key(key)] = write
		}
	}
	files, err := g.putAll(ctx, writers)
	if err != nil {
		return nil, err
	}
	manifest, err := g.putManifest(ctx, index, files)
	return append(files, manifest), err
}

func (g *aggregation) writeSweep(ctx context.Context, sweep report.Sweep) error {
	var files []job.File
	for index, variant := range sweep.Variants {
		own, err := g.writeVariant(ctx, index, variant.Summary)
		if err != nil {
			return err
		}
		files = append(files, own...)
		variant.Summary.Counting = g.counting(index)
		sweep.Variants[index].Summary = variant.Summary.ForSweep(len(sweep.Variants))
	}
	load := func(variant, sequence string) (report.Replay, error) {
		return g.replay(ctx, slices.IndexFunc(g.Plan.Variants, func(v job.Variant) bool { return v.Name == variant }), sequence)
	}
	own, err := g.putAll(ctx, map[string]func(io.Writer) error{
		job.SweepJSON: sweep.WriteJSON,
		job.SweepCSV:  sweep.WriteCSV,
		job.ReportKey: func(w io.Writer) error { return sweep.WriteHTML(w, load) },
	})
	if err == nil {
		_, err = g.putManifest(ctx, allVariants, append(own, files...))
	}
	return err
}

// putAll writes several artifacts at once, and returns them in order of path.
func (g *aggregation) putAll(ctx context.Context, writers map[string]func(io.Writer) error) (files []job.File, err error) {
	keys := slices.Sorted(maps.Keys(writers))
	files = make([]job.File, len(keys))
	var group errgroup.Group
	for i, key := range keys {
		group.Go(func() error {
			return pipeline.CatchPanic(func() (err error) {
				files[i], err = g.put(ctx, key, writers[key])
				return err
			})
		})
	}
	return files, group.Wait()
}

// put stages a file, but stores nothing if a record could not be read on the way.
func (g *aggregation) put(ctx context.Context, key string, write func(io.Writer) error) (job.File, error) {
	return job.Output{Folder: g.folder, Staged: true}.Put(ctx, key, func(w io.Writer) error { return cmp.Or(write(w), g.Err()) })
}

// tables yields the counts of a variant's sequences, in order of name.
func (g *aggregation) tables(variant int) iter.Seq[*count.Tables] {
	return func(yield func(*count.Tables) bool) {
		for task := range g.ByName(variant) {
			counted := g.Detail(task).Counted
			if counted == nil {
				counted = count.Failed(g.Record(task).Sequence)
			}
			if !yield(counted) {
				return
			}
		}
	}
}

func (g *aggregation) writeTable(w io.Writer, variant int) error {
	options, _ := g.Plan.Options(&g.Plan.Variants[variant]) // each task has told of the error
	return options.WriteTable(w, func(yield func([]byte) bool) {
		for task := range g.ByName(variant) {
			if !yield(g.Detail(task).Table) {
				return
			}
		}
	})
}
