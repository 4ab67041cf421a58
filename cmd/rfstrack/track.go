package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
)

type trackFlags struct {
	dataset  datasetFlags
	settings settingsFlags
	output   outputFlags
	exports  export.Formats
	hints    hintsFlag
	regions  regionsFlags
	report   bool
}

func newTrackCommand() *cobra.Command {
	var flags trackFlags
	cmd := &cobra.Command{
		Use:   "track DATASET --out DIR",
		Short: "Only track, without scores or Temporal",
		Long: `Track every sequence of DATASET and write DIR/tracks/<sequence>.txt, the same bytes
that 'run' writes. DATASET is a folder of sequences, one sequence's folder or one
file of detections, on disk or at s3://bucket/prefix.

It also writes DIR/` + pipeline.TableKey + `, with a row for each track, and with --offline
DIR/doubts/<sequence>.csv and DIR/questions/<sequence>.csv, whose answers --hints takes.
It prints each sequence's health, which needs no ground truth.`,
		Example: `  rfstrack track DATA/MOT17/train --out out --report
  rfstrack track detections.npy --out out --filter lmb --offline
  rfstrack track DATA/dancers --out out --offline --hints answers.csv
  rfstrack track boxes.parquet --out out --export csv --export cvat`,
		Args: namedArgs("DATASET"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.track(cmd, args[0]) },
	}
	flags.output.register(cmd, "")
	addExportFlag(cmd, &flags.exports)
	cmd.Flags().BoolVar(&flags.report, "report", false, "also write "+job.ReportKey+", which plays the tracks, and scores them if there is ground truth")
	flags.settings.register(cmd)
	flags.hints.register(cmd, hintsUsage)
	flags.regions.register(cmd)
	flags.dataset.registerAll(cmd)
	return cmd
}

// prepare checks the flags, and finds the dataset. Unless it fails, the caller closes the result's Data.
func (f *trackFlags) prepare(cmd *cobra.Command, datasetPath string) (t batch.Track, err error) {
	t = batch.Track{Options: pipeline.Options{Exports: f.exports}, Slots: f.output.slots()}
	if t.Options.Settings, err = f.settings.settings(); err != nil {
		return t, err
	}
	if t.Reading, err = f.dataset.options(); err != nil {
		return t, err
	}
	if err := f.output.check(); err != nil {
		return t, err
	}
	if err := f.hints.read(t.Options.Offline()); err != nil {
		return t, err
	}
	if err := f.regions.read(); err != nil {
		return t, err
	}
	t.Options.Regions = f.regions.file
	if t.Data, err = f.dataset.find(cmd.Context(), datasetPath); err != nil {
		return t, err
	}
	if t.Hints, err = f.hints.assignLocal(cmd, &f.dataset, datasetPath, t.Data); err == nil {
		err = f.regions.check(cmd.ErrOrStderr(), namesOf(t.Data))
	}
	if err == nil {
		t.Out, err = f.output.open(cmd.Context())
	}
	if err != nil {
		t.Data.Close()
		return t, err
	}
	printRemarks(cmd.ErrOrStderr(), t.Data.Remarks)
	t.Inputs = f.dataset.inputs(t.Data, datasetPath, f.settings.config, f.hints.path, f.regions.path)
	return t, nil
}

func (f *trackFlags) track(cmd *cobra.Command, datasetPath string) error {
	ctx := cmd.Context()
	t, err := f.prepare(cmd, datasetPath)
	if err != nil {
		return err
	}
	defer t.Data.Close()
	if f.report {
		t.ReportTitle = cmp.Or(shortNames([]string{datasetPath})[0], datasetPath)
	}
	meter := newMeter(cmd.ErrOrStderr(), t.Data.Sequences, 1)
	t.Observe = meter.observe
	results, warnings, err := t.Run(ctx)
	meter.close()
	defer printWarnings(cmd.ErrOrStderr(), warnings...)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case results == nil:
		return err
	}
	f.report = f.report && err == nil
	return errors.Join(f.print(cmd, results, warnings), err)
}

// trackReport is the output of `track --json`.
type trackReport struct {
	Sequences map[string]trackedSequence `json:"sequences"`
	Tracking  map[string]health.Health   `json:"tracking"`
	Failed    map[string]string          `json:"failed"`
	// Totals are the counts of all sequences together.
	Totals []count.Sum `json:"totals,omitempty"`
	// Warnings are about the folder.
	Warnings []string `json:"warnings,omitempty"`
}

type trackedSequence struct {
	Tracks string `json:"tracks"`
	Frames int    `json:"frames"`
	// Files has the sequence's other files, such as its exports.
	Files []string `json:"files,omitempty"`
	dataset.Remarks
}

func (f *trackFlags) print(cmd *cobra.Command, results []batch.Tracked, warnings []string) error {
	document := trackReport{map[string]trackedSequence{}, map[string]health.Health{}, map[string]string{}, nil, warnings}
	if f.regions.file != nil {
		document.Totals = f.regions.file.Sums(slices.Values(batch.CountsOf(results)))
	}
	var sequences []report.Sequence
	frames := 0
	for _, r := range results {
		sequences = append(sequences, r.Sequence)
		if r.Failure != "" {
			document.Failed[r.Name] = r.Failure
			continue
		}
		document.Sequences[r.Name] = trackedSequence{r.Keys[0], r.Frames, r.Keys[1:], dataset.Remarks{Notes: r.Notes, Warnings: r.Warnings}}
		document.Tracking[r.Name] = *r.Health
		frames += r.Frames
	}
	summary := report.Listed("", nil, sequences)
	err := summary.WriteRemarks(cmd.ErrOrStderr())
	if f.output.asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), document))
	} else if done := len(document.Sequences); done > 0 {
		err = errors.Join(err, summary.WriteBrief(cmd.OutOrStdout()))
		if len(document.Totals) > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
			err = errors.Join(err, printSums(cmd.OutOrStdout(), document.Totals))
		}
		fmt.Fprintf(cmd.OutOrStdout(), "\nTracked %s, %s, into %s\n", plural.Count(done, "sequence"), plural.Count(frames, "frame"), f.output.place(pipeline.TracksDir))
		f.regions.printPlaces(cmd.OutOrStdout(), &f.output)
		if f.report {
			fmt.Fprintln(cmd.OutOrStdout(), "Report:", f.output.place(job.ReportKey))
		}
	}
	return cmp.Or(err, someFailed(len(document.Failed), len(results)))
}

func someFailed(failed, sequences int) error {
	if failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of %s failed", failed, plural.Count(sequences, "sequence"))
}
