package activities

import (
	"context"
	"io/fs"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/metrics"
)

func score(frames *dataset.Reader, truth *dataset.Truth, written []byte, record *job.Record) error {
	results, err := truth.ReadTracks(written)
	if err != nil {
		return err
	}
	truthRows, resultRows, err := truth.Rules.Filter(truth.Rows, results.Rows)
	if err != nil {
		return err
	}
	counts, err := metrics.Evaluate(truthRows, resultRows)
	record.Counts, record.Rules = &counts, string(truth.Rules)
	record.Notes = slices.Concat(frames.Notes, truth.Notes, results.Notes)
	record.Warnings = slices.Concat(frames.Warnings, truth.Warnings, results.Warnings)
	return err
}

func replayLoader(context.Context, fs.FS, job.Folder, *job.Results) report.Loader {
	return func(_, _ string) (report.Replay, error) { return report.Replay{}, nil }
}
