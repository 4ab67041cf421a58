package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
	"github.com/rfstrack/rfstrack/internal/job/report"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// framesPerUpdate makes updates of the progress display rare enough to cost no noticeable time.
const framesPerUpdate = 32

type trackFlags struct {
	dataset  datasetFlags
	settings settingsFlags
	output   outputFlags
}

func newTrackCommand() *cobra.Command {
	var flags trackFlags
	cmd := &cobra.Command{
		Use:   "track DATASET --out DIR",
		Short: "Only track, without scores or Temporal",
		Long: `Track every sequence of DATASET and write DIR/tracks/<sequence>.txt, the same bytes
that 'run' writes. DATASET is a folder of sequences, one sequence's folder or one
file of detections, on disk or at s3://bucket/prefix.`,
		Example: `  rfstrack track DATA/MOT17/train --out out
  rfstrack track detections.npy --out out --filter lmb --offline`,
		Args: namedArgs("DATASET"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.track(cmd, args[0]) },
	}
	flags.output.register(cmd, "")
	flags.settings.register(cmd)
	flags.dataset.registerAll(cmd)
	return cmd
}

func (f *trackFlags) track(cmd *cobra.Command, datasetPath string) (err error) {
	ctx := cmd.Context()
	var t tracking
	if t.settings, err = f.settings.settings(); err != nil {
		return err
	}
	if t.reading, err = f.dataset.options(); err != nil {
		return err
	}
	if err := f.output.check(); err != nil {
		return err
	}
	data, err := f.dataset.find(ctx, datasetPath)
	if err != nil {
		return err
	}
	defer data.Close()
	if t.out, err = f.output.open(ctx); err != nil {
		return err
	}
	printRemarks(cmd.ErrOrStderr(), data.Remarks)

	t.files, t.meter = data.FS, newMeter(cmd.ErrOrStderr(), data.Sequences, 1)
	results := t.trackAll(ctx, data.Sequences, f.output.slots())
	t.meter.close()
	if ctx.Err() != nil {
		return errors.New("interrupted; the finished tracks are in place. 'track' always starts over, while 'run' resumes")
	}
	return f.print(cmd, results)
}

// tracking is what the sequences of one `track` share.
type tracking struct {
	files    fs.FS
	reading  dataset.Options
	settings tracker.Settings
	out      storage.Store
	meter    *meter
}

type tracked struct {
	report.Sequence
	frames int
}

// trackAll returns the results in the order of the sequences.
func (t *tracking) trackAll(ctx context.Context, sequences []dataset.Sequence, slots int) []tracked {
	results := make([]tracked, len(sequences))
	places := map[string]int{}
	for i, sequence := range sequences {
		places[sequence.Name] = i
	}
	var group errgroup.Group
	group.SetLimit(slots)
	for _, sequence := range pipeline.LargestFirst(sequences) {
		group.Go(func() error {
			if ctx.Err() == nil {
				results[places[sequence.Name]] = t.trackOne(ctx, sequence)
			}
			return nil
		})
	}
	_ = group.Wait() // failures are among the results
	return results
}

func (t *tracking) trackOne(ctx context.Context, sequence dataset.Sequence) tracked {
	started, key := time.Now(), pipeline.TracksKey(sequence.Name)
	result := tracked{Sequence: report.Sequence{Name: sequence.Name}}
	err := pipeline.CatchPanic(func() error { return t.write(ctx, sequence, &result) })
	if ctx.Err() != nil {
		return result
	}
	event := activities.Event{Stage: activities.Succeeded, Sequence: sequence.Name, FramesDone: result.frames, Elapsed: time.Since(started)}
	if err != nil {
		event.Stage, result.Failure = activities.Failed, err.Error()
		if panicked, ok := errors.AsType[*pipeline.Panic](err); ok {
			t.meter.Printf("%s", panicked.Stack)
		}
		if _, err := t.out.Stat(ctx, key); err == nil {
			result.Warnings = append(result.Warnings, key+" is from an earlier run, and was left as it is")
		}
	}
	t.meter.observe(event)
	return result
}

func (t *tracking) write(ctx context.Context, sequence dataset.Sequence, result *tracked) error {
	return dataset.Stream(t.files, sequence, t.reading, func(frames *dataset.Reader) error {
		_, err := t.out.Put(ctx, pipeline.TracksKey(sequence.Name), func(w io.Writer) error {
			return pipeline.Track(ctx, frames, t.settings, w, func(done int) {
				if result.frames = done; done%framesPerUpdate == 0 {
					t.meter.observe(activities.Event{Stage: activities.Advanced, Sequence: sequence.Name, FramesDone: done, Frames: frames.Frames})
				}
			})
		})
		result.Notes, result.Warnings = frames.Notes, frames.Warnings
		return err
	})
}

// trackReport is the output of `track --json`.
type trackReport struct {
	Sequences map[string]trackedSequence `json:"sequences"`
	Failed    map[string]string          `json:"failed"`
}

type trackedSequence struct {
	Tracks string `json:"tracks"`
	Frames int    `json:"frames"`
	dataset.Remarks
}

func (f *trackFlags) print(cmd *cobra.Command, results []tracked) error {
	document := trackReport{map[string]trackedSequence{}, map[string]string{}}
	var sequences []report.Sequence
	frames := 0
	for _, r := range results {
		sequences = append(sequences, r.Sequence)
		if r.Failure != "" {
			document.Failed[r.Name] = r.Failure
			continue
		}
		document.Sequences[r.Name] = trackedSequence{pipeline.TracksKey(r.Name), r.frames, dataset.Remarks{Notes: r.Notes, Warnings: r.Warnings}}
		frames += r.frames
	}
	err := report.Listed("", nil, sequences).WriteRemarks(cmd.ErrOrStderr())
	if f.output.asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), document))
	} else if done := len(document.Sequences); done > 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "Tracked %s, %s, into %s\n", plural.Count(done, "sequence"), plural.Count(frames, "frame"), f.output.place(pipeline.TracksDir))
	}
	if err == nil && len(document.Failed) > 0 {
		err = fmt.Errorf("%d of %s failed", len(document.Failed), plural.Count(len(results), "sequence"))
	}
	return err
}
