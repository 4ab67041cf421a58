package activities

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/report"
	"github.com/rfstrack/rfstrack/internal/job/scoring"
	"github.com/rfstrack/rfstrack/metrics"
)

// score adds the counts of the written rows to a record.
func score(truth *dataset.Truth, written []byte, record *job.Record) error {
	results, err := truth.ReadTracks(written)
	if err != nil {
		return err
	}
	scored, err := scoring.Score(record.Sequence, truth, results)
	record.Counts, record.Classes, record.Rules = scored.Counts, scored.Classes, scored.Rules
	record.Notes, record.Warnings = slices.Concat(record.Notes, scored.Notes), slices.Concat(record.Warnings, scored.Warnings)
	return err
}

// replayLoader reads again the few sequences that a report plays.
func replayLoader(ctx context.Context, source fs.FS, folder job.Folder, results *job.Results) report.Loader {
	type name struct{ variant, sequence string }
	tasks := map[name]int{}
	for i := range results.Records {
		task := results.Plan.Task(i)
		tasks[name{task.Variant.Name, task.Sequence.Name}] = i
	}
	return func(variant, sequence string) (report.Replay, error) {
		index, found := tasks[name{variant, sequence}]
		if !found || !results.Records[index].Succeeded() {
			return report.Replay{}, report.ErrNoReplay
		}
		replay, err := loadReplay(ctx, source, folder, results, index)
		if err != nil && !isTransient(ctx, err) {
			err = fmt.Errorf("%w: %w", report.ErrNoReplay, err)
		}
		return replay, err
	}
}

func loadReplay(ctx context.Context, source fs.FS, folder job.Folder, results *job.Results, index int) (report.Replay, error) {
	sequence, record := results.Plan.Task(index).Sequence.Sequence, results.Records[index]
	truth := &dataset.Truth{Rules: metrics.MOT15, Frames: record.Frames}
	if sequence.Truth.Exists() {
		var err error
		if truth, err = dataset.ReadTruth(source, sequence, results.Plan.Reading); err != nil {
			return report.Replay{}, err
		}
	}
	written := bytes.NewBuffer(make([]byte, 0, record.Tracks.Size))
	if err := folder.CopyArtifact(ctx, written, record.Tracks); err != nil {
		return report.Replay{}, err
	}
	tracks, err := truth.ReadTracks(written.Bytes())
	if err != nil {
		return report.Replay{}, err
	}
	return scoring.Replay(truth, tracks)
}
