package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/local"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/plural"
)

type runFlags struct {
	dataset  datasetFlags
	settings sweepFlags
	output   outputFlags
	hints    hintsFlag
	regions  regionsFlags
}

func newRunCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run DATASET --out DIR",
		Short: "Track and score a dataset, and write a report",
		Long: `Run a whole job on this machine: track every sequence of DATASET, score those that
have ground truth, and leave tracks/, track-summary.csv, summary.json, summary.csv,
report.html, submission.zip and job.json in DIR.

DATASET is a folder of sequences, one sequence's folder or one file of detections.
It and DIR may be s3://bucket/prefix.

Repeat the command to resume: it keeps each result whose inputs, hints, regions, settings and
program are unchanged, and replaces the rest.`,
		Example: `  rfstrack run DATA/MOT17/train --out out
  rfstrack run DATA/MOT17/train --out out --preset paper --filter lmb
  rfstrack run DATA/MOT17/train --out grid --sweep filter=glmb,lmb --sweep hypotheses=10,100`,
		Args: namedArgs("DATASET"),
		RunE: func(cmd *cobra.Command, args []string) error {
			work, err := flags.check()
			if err != nil {
				return err
			}
			return flags.run(cmd, args[0], work)
		},
	}
	flags.output.register(cmd, "")
	flags.settings.register(cmd)
	flags.hints.register(cmd, hintsUsage)
	flags.regions.register(cmd)
	flags.dataset.registerAll(cmd)
	return cmd
}

// check refuses what it can without touching a dataset.
func (f *runFlags) check() (job.Work, error) {
	if !embedded.Available {
		return job.Work{}, embedded.ErrLeftOut
	}
	if err := f.output.check(); err != nil {
		return job.Work{}, err
	}
	work, err := f.settings.work(&f.dataset)
	if err != nil {
		return work, err
	}
	if err := f.regions.read(); err != nil {
		return work, err
	}
	work.Regions = f.regions.file
	return work, f.hints.readFor(work)
}

func (f *runFlags) run(cmd *cobra.Command, datasetPath string, work job.Work) error {
	ctx := cmd.Context()
	data, err := f.dataset.find(ctx, datasetPath)
	if err != nil {
		return err
	}
	defer data.Close()
	assigned, err := f.hints.assignLocal(cmd, &f.dataset, datasetPath, data)
	if err != nil {
		return err
	}
	if err := f.regions.check(cmd.ErrOrStderr(), namesOf(data)); err != nil {
		return err
	}
	spec, err := newSpec(namedPath(datasetPath), data, work)
	if err != nil {
		return err
	}
	if f.hints.file != nil {
		spec.SetHints(f.hints.file, assigned)
	}
	out, err := f.output.open(ctx)
	if err != nil {
		return err
	}
	printRemarks(cmd.ErrOrStderr(), data.Remarks)

	meter := newMeter(cmd.ErrOrStderr(), data.Sequences, len(work.Variants))
	inputs := f.dataset.inputs(data, datasetPath, f.settings.config, f.settings.study, f.hints.path, f.regions.path)
	results, outcome, err := local.Job{Spec: spec, Dataset: data, Inputs: inputs, Out: out, Slots: f.output.slots(), Observe: meter.observe}.Run(ctx)
	meter.close()
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	warnings, err := job.Folder{Store: out}.WarnOfOthers(ctx)
	defer printWarnings(cmd.ErrOrStderr(), append(warnings, outcome.Warning, outcome.Error)...)
	return cmp.Or(f.print(cmd, results, outcome), err, results.Err(), results.Close())
}

// namedPath spells out a path such as ".", whose last element is not a name.
func namedPath(path string) string {
	if base := filepath.Base(path); base == "." || base == ".." {
		if absolute, err := filepath.Abs(path); err == nil {
			return absolute
		}
	}
	return path
}

func now() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }

func newSpec(name string, data *dataset.Dataset, work job.Work) (*job.Spec, error) {
	if err := job.CheckSize(work, len(data.Sequences)); err != nil {
		return nil, usageError{err}
	}
	return &job.Spec{Created: now(), Dataset: name, Sequences: namesOf(data), Work: work}, nil
}

func (f *runFlags) print(cmd *cobra.Command, results *job.Results, outcome *job.Outcome) error {
	scores := results.Scores()
	err := scores.WriteRemarks(cmd.ErrOrStderr())
	if f.output.asJSON {
		err = errors.Join(err, scores.WriteJSON(cmd.OutOrStdout()))
	} else {
		err = errors.Join(err, scores.WriteTable(cmd.OutOrStdout()))
	}
	if outcome.Error == "" {
		if !results.Plan.IsSweep() {
			f.regions.printPlaces(cmd.ErrOrStderr(), &f.output)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "Report:", f.output.place(job.ReportKey))
	}
	if failed := results.Sum.Failed; err == nil && failed > 0 {
		err = fmt.Errorf("%d of %s failed; mend the cause and repeat the same command, which keeps the other results",
			failed, plural.Count(results.Plan.Tasks(), taskNoun(len(results.Plan.Variants))))
	}
	return err
}
