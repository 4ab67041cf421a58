package activities

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
	"github.com/rfstrack/rfstrack/internal/job/report"
)

const (
	summaryJSON   = "summary.json"
	summaryCSV    = "summary.csv"
	sweepJSON     = "sweep.json"
	sweepCSV      = "sweep.csv"
	submissionZip = "submission.zip"
)

// aggregateKeys lists all that Aggregate writes for a plan.
func aggregateKeys(plan *job.Plan) (keys []string) {
	if plan.IsSweep() {
		keys = []string{job.ManifestKey, sweepJSON, sweepCSV, job.ReportKey}
	}
	for _, variant := range plan.Variants {
		for _, name := range []string{job.ManifestKey, summaryJSON, summaryCSV, job.ReportKey, submissionZip} {
			keys = append(keys, variant.Key(name))
		}
	}
	return keys
}

// AggregateInput names a plan whose tasks have been run.
type AggregateInput struct {
	Job  string `json:"job"`
	Plan string `json:"plan"`
}

// AggregateResult counts the tasks of a finished job.
type AggregateResult struct {
	Done   int `json:"done"`
	Failed int `json:"failed"`
}

// Aggregate writes the job's summaries, submission and report, then its manifest, and last its outcome.
// It holds every task's counts in memory, and the tracks of only a few.
func (a *Activities) Aggregate(ctx context.Context, in AggregateInput) (AggregateResult, error) {
	defer startHeartbeat(ctx).stop()
	outcome, err := a.aggregate(ctx, in)
	return AggregateResult{Done: outcome.Done, Failed: outcome.Failed}, classifyError(ctx, err)
}

// aggregation is one run of Aggregate.
type aggregation struct {
	*job.Results
	folder job.Folder
	load   report.Loader
}

func (a *Activities) aggregate(ctx context.Context, in AggregateInput) (job.Outcome, error) {
	folder, plan, err := a.open(ctx, in.Job, in.Plan)
	if err != nil {
		return job.Outcome{}, err
	}
	results, err := folder.ReadResults(ctx, plan)
	if err == nil {
		err = dropChangedTracks(ctx, folder, results)
	}
	if err != nil {
		return job.Outcome{}, err
	}
	source, err := a.datasetFiles(ctx, plan.Dataset)
	if err != nil {
		return job.Outcome{}, err
	}
	g := aggregation{results, folder, replayLoader(ctx, source, folder, results)}
	if err := g.failChangedTasks(ctx); err != nil {
		return job.Outcome{}, err
	}
	write := func(ctx context.Context) ([]job.File, error) { return g.writeVariant(ctx, 0) }
	if plan.IsSweep() {
		write = g.writeSweep
	}
	if _, err := write(ctx); err != nil {
		return job.Outcome{}, err
	}
	outcome := job.OutcomeOf(g.Records)
	return outcome, folder.WriteOutcome(ctx, outcome)
}

// failChangedTasks fails the tasks whose record or tracks somebody has changed since they were written.
func (g aggregation) failChangedTasks(ctx context.Context) error {
	for i, record := range g.Records {
		if record == nil {
			g.Records[i] = &job.Record{Error: "its result was changed or removed in the store while the job ran"}
			if err := g.folder.WriteRecord(ctx, g.Plan, g.Plan.Task(i), g.Records[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeVariant returns every file of the variant, its manifest included.
func (g aggregation) writeVariant(ctx context.Context, index int) ([]job.File, error) {
	variant, summary := g.Plan.Variants[index], g.Summary(index)
	tasks := g.Plan.ByName(index)
	var tracks []job.File
	for _, task := range tasks {
		if g.Records[task].Succeeded() {
			tracks = append(tracks, g.Records[task].Tracks)
		}
	}
	load := func(_, sequence string) (report.Replay, error) { return g.load(variant.Name, sequence) }
	files, err := g.putAll(ctx, map[string]func(io.Writer) error{
		variant.Key(summaryJSON):   summary.WriteJSON,
		variant.Key(summaryCSV):    summary.WriteCSV,
		variant.Key(job.ReportKey): func(w io.Writer) error { return summary.WriteHTML(w, load) },
		variant.Key(submissionZip): func(w io.Writer) error { return writeSubmission(ctx, w, g.folder, tracks) },
	})
	if err != nil {
		return nil, err
	}
	manifest := g.manifest(tasks)
	manifest.Settings = variant.Settings
	return g.putManifest(ctx, variant.Key(""), manifest, append(files, tracks...))
}

func (g aggregation) writeSweep(ctx context.Context) ([]job.File, error) {
	sweep := g.Sweep()
	files, err := g.putAll(ctx, map[string]func(io.Writer) error{
		sweepJSON:     sweep.WriteJSON,
		sweepCSV:      sweep.WriteCSV,
		job.ReportKey: func(w io.Writer) error { return sweep.WriteHTML(w, g.load) },
	})
	if err != nil {
		return nil, err
	}
	var tasks []int
	for index := range g.Plan.Variants {
		variantFiles, err := g.writeVariant(ctx, index)
		if err != nil {
			return nil, err
		}
		files, tasks = append(files, variantFiles...), append(tasks, g.Plan.ByName(index)...)
	}
	manifest := g.manifest(tasks)
	manifest.Variants = g.Plan.Variants
	return g.putManifest(ctx, "", manifest, files)
}

// putAll writes several artifacts at once.
func (g aggregation) putAll(ctx context.Context, writers map[string]func(io.Writer) error) (files []job.File, err error) {
	var group errgroup.Group
	var mu sync.Mutex
	for key, write := range writers {
		group.Go(func() error {
			return pipeline.CatchPanic(func() error {
				file, err := g.folder.PutArtifact(ctx, key, write)
				mu.Lock()
				defer mu.Unlock()
				files = append(files, file)
				return err
			})
		})
	}
	err = group.Wait()
	return files, err
}

// manifest describes some tasks. A sequence that several of them share is listed once, with its first error.
func (g aggregation) manifest(tasks []int) *job.Manifest {
	manifest := &job.Manifest{Program: buildinfo.Version(), Build: g.Plan.Build, Dataset: g.Plan.Dataset, Reading: g.Plan.Reading}
	records := make([]*job.Record, len(tasks))
	places := map[string]int{}
	for i, task := range tasks {
		sequence, record := g.Plan.Task(task).Sequence, g.Records[task]
		records[i] = record
		if _, listed := places[sequence.Name]; !listed {
			places[sequence.Name] = len(manifest.Sequences)
			manifest.Sequences = append(manifest.Sequences, job.ManifestSequence{Name: sequence.Name, Inputs: unsummedInputs(sequence)})
		}
		entry := &manifest.Sequences[places[sequence.Name]]
		entry.Error = cmp.Or(entry.Error, record.Error)
		if record.Succeeded() {
			entry.Inputs = record.Inputs
		}
	}
	manifest.State = job.OutcomeOf(records).State
	return manifest
}

func unsummedInputs(sequence *job.Sequence) []job.File {
	files := []job.File{}
	for _, input := range sequence.Inputs() {
		files = append(files, job.File{Path: input.Path, Size: input.Size})
	}
	return files
}

// putManifest lists files in a manifest under a prefix, and returns them together with that manifest.
func (g aggregation) putManifest(ctx context.Context, prefix string, manifest *job.Manifest, files []job.File) ([]job.File, error) {
	slices.SortFunc(files, func(a, b job.File) int { return cmp.Compare(a.Path, b.Path) })
	for _, file := range files {
		file.Path = strings.TrimPrefix(file.Path, prefix)
		manifest.Artifacts = append(manifest.Artifacts, file)
	}
	self, err := g.folder.PutArtifact(ctx, prefix+job.ManifestKey, manifest.Write)
	return append(files, self), err
}
