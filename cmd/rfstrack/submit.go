package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
	"github.com/rfstrack/rfstrack/storage"
)

// listedAtSubmission is how many sequences submit looks for. The rest of a larger dataset is left to the worker that plans the job.
const listedAtSubmission = 5000

type submitFlags struct {
	watchFlags
	dataset  datasetFlags
	settings sweepFlags
	hints    hintsFlag
	regions  regionsFlags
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
	flags.hints.register(cmd, hintsUsage)
	flags.regions.register(cmd)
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
	if err := cmp.Or(f.hints.readFor(work), f.regions.read()); err != nil {
		return err
	}
	work.Regions = f.regions.file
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
	spec := &job.Spec{Created: now(), Dataset: name, Selection: selection, Work: work}
	hasFrameFiles := false
	err = inputs.Find(ctx, files, spec, func(part *dataset.Dataset) error {
		hasFrameFiles = hasFrameFiles || slices.ContainsFunc(part.Sequences, hasFileForEachFrame)
		spec.Sequences = append(spec.Sequences, namesOf(part)...)
		if len(spec.Sequences) > listedAtSubmission {
			return fs.SkipAll
		}
		return nil
	})
	tooMany := errors.Is(err, fs.SkipAll)
	if err != nil && !tooMany {
		return nil, err
	}
	if hasFrameFiles {
		fmt.Fprintln(stderr, "note: the dataset has a file for each frame or part, so every job lists them all, and the first after a change reads and packs them; 'rfstrack upload' packs such a folder beforehand, which is cheaper")
	}
	if err := job.CheckSize(work, len(spec.Sequences)); err != nil {
		return nil, usageError{err}
	}
	if tooMany {
		spec.Sequences = []string{}
	}
	slices.Sort(spec.Sequences)
	if err := f.regions.check(stderr, spec.Sequences); err != nil {
		return nil, err
	}
	return spec, f.hints.addToStored(ctx, stderr, store, spec)
}

func newJobID(dataset string) string {
	return fmt.Sprintf("%.64s-%s-%s", dataset, time.Now().UTC().Format("20060102-150405"), strings.ToLower(rand.Text()[:4]))
}
