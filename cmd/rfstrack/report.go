package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
)

type reportFlags struct {
	output      outputFlags
	datasetPath string
	dataset     datasetFlags
}

func newReportCommand() *cobra.Command {
	var flags reportFlags
	cmd := &cobra.Command{
		Use:   "report RESULTS",
		Short: "Make a page that plays finished tracks",
		Long: `Write RESULTS/` + job.ReportKey + `, which plays the tracks. RESULTS is what 'track', 'run' or 'fetch'
wrote, one variant's folder of a sweep, or any tracker's results in a folder, a zip or one file.
It plots the counts that the folder has, and lets you draw regions for 'count'.

With --dataset, it has scores where there is ground truth, and draws the detections. The flags
with which rfstrack read that dataset need not be given again. The page says what it cannot know.`,
		Example: `  rfstrack report out --dataset DATA/MOT17/train
  rfstrack report bytetrack --frame-rate 25`,
		Args: namedArgs("RESULTS"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.report(cmd, args[0]) },
	}
	flags.output.register(cmd, "")
	cmd.Flag("out").Usage = "write " + job.ReportKey + " into this `folder` or s3://bucket/prefix (default: that of RESULTS)"
	cmd.Flag("jobs").Usage = "score `N` sequences at once (default: one for each core)"
	cmd.Flags().StringVar(&flags.datasetPath, "dataset", "", "the `path` of the dataset that was tracked, for scores and detections")
	flags.dataset.registerAll(cmd)
	return cmd
}

func (f *reportFlags) check(cmd *cobra.Command) error {
	for _, name := range []string{"join", "detections", "embeddings", "camera-motion", "format", "rules", "truth-classes", "labelled-frames", "match-distance"} {
		if f.datasetPath == "" && cmd.Flags().Changed(name) {
			return usagef("--%s is about the dataset; name that with --dataset", name)
		}
	}
	return nil
}

func (f *reportFlags) report(cmd *cobra.Command, results string) (err error) {
	ctx := cmd.Context()
	if err := f.check(cmd); err != nil {
		return err
	}
	r := batch.Report{Title: shortNames([]string{results})[0], Slots: f.output.slots()}
	if r.Given, err = f.dataset.options(); err != nil {
		return err
	}
	place, err := locateResults(ctx, results)
	if err != nil {
		return err
	}
	f.output.out = cmp.Or(f.output.out, place.folder)
	if err := f.output.check(); err != nil {
		return err
	}
	if r.Results, r.Reading = place.own, r.Given; r.Results != nil {
		r.Reading = overlaid(r.Results.Reading(), r.Given)
	}
	if place.only != "" && !r.Reading.Join { // a recording is alone, and --sequences chooses its parts
		f.dataset.sequences = []string{place.only}
	}
	if f.datasetPath != "" {
		if err := f.findDataset(ctx, &r); err != nil {
			return err
		}
		defer r.Data.Close()
		printRemarks(cmd.ErrOrStderr(), r.Data.Remarks)
	}
	if r.Results == nil {
		var files io.Closer
		if r.Results, files, err = place.findOthers(r.Data, r.Given.Columns); err != nil {
			return err
		}
		defer files.Close()
	}
	if r.Data != nil {
		err = r.Match(len(f.dataset.sequences) == 0 && f.dataset.seqmap == "")
	} else {
		r.Sequences, err = f.chosen(r.Results.Names())
	}
	if err != nil {
		return err
	}
	out, err := f.output.open(ctx)
	if err != nil {
		return err
	}
	outcomes, warnings, err := r.Run(ctx, out)
	defer printWarnings(cmd.ErrOrStderr(), append(r.Warnings, warnings...)...)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	return f.print(cmd, outcomes)
}

// overlaid returns the options with those that are set in given.
func overlaid(options, given dataset.Options) (both dataset.Options) {
	for _, layer := range []dataset.Options{options, given} {
		set, _ := json.Marshal(layer) // it is plain data, and leaves out what is not set
		_ = json.Unmarshal(set, &both)
	}
	return both
}

func (f *reportFlags) findDataset(ctx context.Context, r *batch.Report) (err error) {
	isOwn := r.Results != nil && r.Results.HasOwn()
	f.dataset.reading, f.dataset.forScoring = r.Reading, !isOwn
	if r.Data, err = f.dataset.find(ctx, f.datasetPath); err != nil {
		return err
	}
	if name := shortNames([]string{f.datasetPath})[0]; isOwn {
		r.Title = name
	} else {
		r.Title += " on " + name
	}
	return nil
}

// chosen applies --sequences where there is no dataset to do so.
func (f *reportFlags) chosen(names []string) (sequences []dataset.Sequence, err error) {
	patterns, err := f.dataset.selection()
	used := make([]bool, len(patterns))
	for _, name := range names {
		keep := len(patterns) == 0
		for i, pattern := range patterns {
			if matches, _ := path.Match(pattern, name); matches || pattern == name {
				keep, used[i] = true, true
			}
		}
		if keep {
			sequences = append(sequences, dataset.Sequence{Name: name})
		}
	}
	if i := slices.Index(used, false); i >= 0 {
		return nil, fmt.Errorf("no sequence matches %q; the tracks are of %s", patterns[i], plural.ListSome(names))
	}
	return sequences, err
}

// reportReport is the output of `report --json`.
type reportReport struct {
	Report string            `json:"report,omitempty"`
	Failed map[string]string `json:"failed"`
}

func (f *reportFlags) print(cmd *cobra.Command, outcomes []report.Sequence) error {
	document := reportReport{job.ReportKey, map[string]string{}}
	for _, o := range outcomes {
		if o.Failure != "" {
			document.Failed[o.Name] = o.Failure
		}
	}
	if len(document.Failed) == len(outcomes) {
		document.Report = ""
	}
	err := report.Listed("", nil, outcomes).WriteRemarks(cmd.ErrOrStderr())
	if f.output.asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), document))
	} else if document.Report != "" {
		fmt.Fprintln(cmd.OutOrStdout(), "Report:", f.output.place(job.ReportKey))
	}
	return cmp.Or(err, someFailed(len(document.Failed), len(outcomes)))
}
