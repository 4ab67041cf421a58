package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

type submitFlags struct {
	watchFlags
	dataset  datasetFlags
	settings sweepFlags
	id       string
}

func newSubmitCommand() *cobra.Command {
	var flags submitFlags
	cmd := &cobra.Command{
		Use:   "submit NAME",
		Short: "Start a job on an uploaded dataset",
		Long: `Start a job on the dataset NAME of the store, and print the job's id.

The settings and the list of sequences are checked here. The content of a file is
judged by the worker that reads it.`,
		Example: `  rfstrack submit mot17 --job first --wait
  rfstrack submit mot17 --sweep hypotheses=10,100,1000`,
		Args:              namedArgs("NAME"),
		ValidArgsFunction: completeNames(&flags.store, storage.Datasets),
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.submit(cmd, args[0]) },
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&flags.id, "job", "", "the job's `id` (default: the dataset's name, the time and a random suffix)")
	completeWords(cmd, "job")
	flags.settings.register(cmd)
	flags.dataset.registerSelection(cmd)
	flags.dataset.registerReading(cmd)
	flags.dataset.registerScoring(cmd)
	return cmd
}

func (f *submitFlags) submit(cmd *cobra.Command, name string) error {
	ctx := cmd.Context()
	work, err := f.settings.work(&f.dataset)
	if err != nil {
		return err
	}
	if !cmd.Flag("job").Changed {
		f.id = newJobID(name)
	} else if err := storage.CheckName(f.id); err != nil {
		return usagef("--job: %w", err)
	}
	store, err := openStore(ctx, &f.store)
	if err != nil {
		return err
	}
	spec, err := f.spec(ctx, cmd.ErrOrStderr(), store, name, work)
	if err != nil {
		return err
	}
	return withTemporal(ctx, func(service *control.Temporal) error {
		submitted, err := service.Submit(ctx, store, f.id, spec)
		if err != nil {
			return err
		}
		return f.started(cmd, service, submitted)
	})
}

func (f *submitFlags) spec(ctx context.Context, stderr io.Writer, store storage.Store, name string, work job.Work) (*job.Spec, error) {
	files, err := control.OpenDataset(ctx, store, name)
	if err != nil {
		return nil, err
	}
	selection, err := f.dataset.selection()
	if err != nil {
		return nil, err
	}
	data, err := dataset.Find(dataset.Search{Dataset: dataset.Location{FS: storage.FS(ctx, files), Root: name}, Sequences: selection, Columns: work.Reading.Columns})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	if slices.ContainsFunc(data.Sequences, hasFileForEachFrame) {
		fmt.Fprintln(stderr, "note: the dataset has a file for each frame, so every job lists them all, and the first after a change reads and packs them; 'rfstrack upload' packs such a folder beforehand, which is cheaper")
	}
	spec, err := newSpec(name, data, work)
	if err == nil {
		spec.Selection = selection
	}
	return spec, err
}

func newJobID(dataset string) string {
	return fmt.Sprintf("%.64s-%s-%s", dataset, time.Now().UTC().Format("20060102-150405"), strings.ToLower(rand.Text()[:4]))
}
