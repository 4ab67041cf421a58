package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/storage"
)

type countFlags struct {
	regions     regionsFlags
	output      outputFlags
	isTruth     bool
	datasetPath string
	dataset     datasetFlags
}

func newCountCommand() *cobra.Command {
	var flags countFlags
	cmd := &cobra.Command{
		Use:   "count RESULTS --regions FILE --out DIR",
		Short: "Count finished tracks across lines and in zones",
		Long: `Write DIR/events.csv, with each crossing, entry and exit, and DIR/counts.csv, with the totals.
RESULTS is what 'track', 'run' or 'fetch' wrote, a file or folder of any tracker's
results, or ground truth. FILE is YAML or JSON, in the tracks' coordinates:

  lines: {door: [[400, 0], [400, 720]]}
  zones: {queue: [[0, 300], [350, 300], [350, 720], [0, 720]]}

Forward crosses a line that is drawn from top to bottom from left to right.`,
		Example: `  rfstrack count out --regions regions.yaml --out out --bin 15m
  rfstrack count bytetrack.txt --regions regions.yaml --out counts --frame-rate 25
  rfstrack count DATA/MOT17/train --regions regions.yaml --out true-counts`,
		Args: namedArgs("RESULTS"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.count(cmd, args[0]) },
	}
	flags.regions.register(cmd)
	cmd.Flag("regions").Usage = "the lines and zones, in this YAML or JSON `file`"
	flags.output.register(cmd, "")
	cmd.Flag("jobs").Usage = "count `N` sequences at once (default: one for each core)"
	cmd.Flags().BoolVar(&flags.isTruth, "truth", false, "RESULTS is ground truth, though not in a dataset's gt/, so leave out its ignored rows")
	cmd.Flags().StringVar(&flags.datasetPath, "dataset", "", "the `path` of the dataset that was tracked, for each video's length, size, frame rate, clock and classes")
	flags.dataset.registerAll(cmd)
	for _, name := range []string{"rules", "truth-classes", "labelled-frames", "match-distance"} { // they may be among the flags that --dataset was tracked with
		must(cmd.Flags().MarkHidden(name))
	}
	return cmd
}

func (f *countFlags) count(cmd *cobra.Command, results string) (err error) {
	ctx := cmd.Context()
	if f.regions.path == "" {
		return usagef("give the lines and zones with --regions FILE")
	} else if f.datasetPath == "" && f.dataset.detections+f.dataset.embeddings+f.dataset.camera != "" {
		return usagef("--detections, --embeddings and --camera-motion are about the dataset; name that with --dataset")
	}
	c := batch.Count{IsTruth: f.isTruth, Slots: f.output.slots()}
	if c.Given, err = f.dataset.options(); err != nil {
		return err
	}
	if err := cmp.Or(f.output.check(), f.regions.read()); err != nil {
		return err
	}
	defer c.Close()
	if err := f.find(ctx, results, &c); err != nil {
		return err
	}
	printWarnings(cmd.ErrOrStderr(), c.Results.Warnings...)
	if err := f.regions.check(cmd.ErrOrStderr(), namesOf(c.Results)); err != nil {
		return err
	}
	if c.Out, err = f.output.open(ctx); err != nil {
		return err
	}
	outcomes, sums, warnings, err := c.Run(ctx)
	defer printWarnings(cmd.ErrOrStderr(), warnings...)
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return f.print(cmd, outcomes, sums)
}

// find gives c its regions, which have been read, its tracks and any dataset. The caller closes c.
func (f *countFlags) find(ctx context.Context, results string, c *batch.Count) (err error) {
	if err := f.findResults(ctx, results, c); err != nil {
		return err
	}
	if c.Regions, c.Reading = f.regions.file, c.Given; c.Own != nil {
		c.Reading = overlaid(c.Own.Reading(), c.Given)
	}
	if f.dataset.reading = c.Reading; f.datasetPath != "" {
		c.Data, err = f.dataset.find(ctx, f.datasetPath)
	}
	return err
}

// findResults lists the files of tracks. An output folder is known by its tracks/, which may also be named itself, or one file in it.
func (f *countFlags) findResults(ctx context.Context, results string, c *batch.Count) error {
	at, err := locate(ctx, results)
	if err != nil {
		return err
	}
	if info, err := fs.Stat(at.FS, path.Join(at.Path, pipeline.TracksDir)); err == nil && info.IsDir() {
		if at, err = locate(ctx, at.Root+"/"+pipeline.TracksDir); err != nil {
			return err
		}
	}
	if folder, isInside := strings.CutSuffix("/"+at.Root, "/"+pipeline.TracksDir); isInside {
		store, err := storage.Open(ctx, cmp.Or(strings.TrimPrefix(folder, "/"), "."))
		if err == nil {
			c.Own, err = batch.OpenVideos(ctx, store)
		}
		if err != nil {
			return err
		}
	}
	search := datasetFlags{forScoring: true}
	if c.Own == nil {
		search.reading = c.Given
	}
	if c.Own == nil || !c.Given.Join { // or else the selection is of parts
		search.sequences, search.seqmap = f.dataset.sequences, f.dataset.seqmap
	}
	if c.Results, err = search.findAt(ctx, at); err != nil {
		return err
	}
	// A search takes a file in det/ for its sequence, and would give that one's ground truth.
	if strings.EqualFold(path.Dir(at.Path), "det") || !slices.ContainsFunc(c.Results.Sequences, func(s dataset.Sequence) bool { return s.Truth.Exists() }) {
		return fmt.Errorf("%s has detections and not tracks; 'rfstrack track' tracks them, and with --regions counts on the way", results)
	}
	if c.Inputs = search.inputs(c.Results, results, f.regions.path); c.Own != nil && at.Path == "." && len(search.sequences)+len(search.seqmap) == 0 {
		c.AddUntracked()
	}
	return nil
}

// countReport is the output of `count --json`.
type countReport struct {
	Sequences map[string]dataset.Remarks `json:"sequences"`
	Totals    []count.Sum                `json:"totals"`
	Failed    map[string]string          `json:"failed"`
}

func (f *countFlags) print(cmd *cobra.Command, outcomes []report.Sequence, sums []count.Sum) error {
	document := countReport{map[string]dataset.Remarks{}, sums, map[string]string{}}
	for _, o := range outcomes {
		if o.Failure != "" {
			document.Failed[o.Name] = o.Failure
		} else {
			document.Sequences[o.Name] = dataset.Remarks{Notes: o.Notes, Warnings: o.Warnings}
		}
	}
	err := report.Listed("", nil, outcomes).WriteRemarks(cmd.ErrOrStderr())
	if f.output.asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), document))
	} else if len(document.Sequences) > 0 {
		err = errors.Join(err, printSums(cmd.OutOrStdout(), sums))
		fmt.Fprintln(cmd.OutOrStdout())
		f.regions.printPlaces(cmd.OutOrStdout(), &f.output)
	}
	return cmp.Or(err, someFailed(len(document.Failed), len(outcomes)))
}

func printSums(w io.Writer, sums []count.Sum) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "region\tclass\tevent\tcount")
	for _, s := range sums {
		class, lack := cmp.Or(s.ClassName, strconv.Itoa(s.Class)), ""
		if class == "-1" {
			class = "-"
		}
		if s.Missing > 0 {
			lack = ", without " + plural.Count(s.Missing, "failed sequence")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%d%s\n", progress.OneLine(s.Region), progress.OneLine(class), s.Kind, s.Count, lack)
	}
	return table.Flush()
}
