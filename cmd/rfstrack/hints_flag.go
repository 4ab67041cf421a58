package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/storage"
)

// hintsFlag is --hints. Its methods do nothing if the flag is not given.
type hintsFlag struct {
	path string
	file *hints.File
}

const hintsUsage = "with --offline, take what you know of identities from this CSV `file`, such as answers to questions/<sequence>.csv"

var errHintsOnline = errors.New("--hints needs --offline, as a hint can concern frames that are long past")

func (f *hintsFlag) register(cmd *cobra.Command, usage string) {
	cmd.Flags().Func("hints", usage, func(name string) error {
		if f.path != "" {
			return errors.New("give one file; several can be joined as they are, each with its header")
		} else if f.path = name; name == "" {
			return errors.New("expected a file")
		}
		return nil
	})
	must(cmd.MarkFlagFilename("hints", "csv", "tsv", "txt"))
}

// read reads the file for a command whose settings are offline, or else refuses it.
func (f *hintsFlag) read(offline bool) error {
	if f.path == "" {
		return nil
	} else if !offline {
		return usageError{errHintsOnline}
	}
	file, err := os.Open(f.path)
	if err == nil {
		defer file.Close()
		f.file, err = hints.Read(f.path, file)
	}
	if err != nil {
		return fmt.Errorf("--hints: %w", err)
	}
	return nil
}

// readFor is read for a job. In a sweep, the hints go to the variants that are offline.
func (f *hintsFlag) readFor(work job.Work) error {
	var online []string
	for i, variant := range work.Variants {
		if options, err := work.Options(&work.Variants[i]); err == nil && !options.Offline() {
			online = append(online, variant.Name)
		}
	}
	err := f.read(len(online) < len(work.Variants))
	if f.file != nil && len(online) > 0 {
		f.file.Notes = append(f.file.Notes, fmt.Sprintf("%s not offline, and will not use the hints: %s", plural.Count(len(online), "variant is"), plural.ListSome(online)))
	}
	return err
}

// assign takes the names of the selected sequences, and those of any others in the dataset.
func (f *hintsFlag) assign(stderr io.Writer, chosen, all []string) (map[string]hints.Sequence, error) {
	assigned, err := f.file.Assign(chosen, all)
	if err != nil {
		return nil, fmt.Errorf("--hints: %w", err)
	}
	printRemarks(stderr, f.file.Remarks)
	return assigned, nil
}

// assignLocal is assign for the sequences that flags have found at a DATASET argument. It may remove some; see dropFrom.
func (f *hintsFlag) assignLocal(cmd *cobra.Command, flags *datasetFlags, argument string, data *dataset.Dataset) (map[string]hints.Sequence, error) {
	if f.file == nil {
		return nil, nil
	}
	f.dropFrom(data)
	return f.assign(cmd.ErrOrStderr(), namesOf(data), flags.allNames(cmd.Context(), argument))
}

// allNames returns those of a dataset's sequences before any selection. It is empty if there is none, or if they cannot be found.
func (f *datasetFlags) allNames(ctx context.Context, argument string) []string {
	if len(f.sequences) == 0 && f.seqmap == "" {
		return nil
	}
	// The sequences that are not selected need have no files in --detections. With that flag, the dataset itself is ground truth.
	whole := datasetFlags{forScoring: f.detections != "", reading: f.reading}
	found, err := whole.find(ctx, argument)
	if err != nil {
		return nil
	}
	defer found.Close()
	return namesOf(found)
}

// dropFrom removes the sequences that were made of the hints' own file, since it lies among loose files of detections.
func (f *hintsFlag) dropFrom(data *dataset.Dataset) {
	own, _ := os.Stat(f.path)
	sequences := &data.Sequences
	if recording := data.Sequences[0].Recording; recording != nil {
		sequences = &recording.Parts
	}
	rest := slices.DeleteFunc(slices.Clone(*sequences), func(s dataset.Sequence) bool {
		if path.Base(s.Detections.Path) != filepath.Base(f.path) {
			return false
		}
		found, _ := fs.Stat(data.FS, s.Detections.Path)
		return os.SameFile(own, found)
	})
	if len(rest) > 0 {
		*sequences = rest
	}
}

// addToStored gives the hints to the spec of a job on a dataset of the store.
func (f *hintsFlag) addToStored(ctx context.Context, stderr io.Writer, store storage.Store, spec *job.Spec) error {
	if f.file == nil {
		return nil
	}
	files, err := control.OpenDataset(ctx, store, spec.Dataset)
	if err != nil {
		return err
	}
	list := func(selection []string) (names []string, err error) {
		err = inputs.Find(ctx, files, &job.Spec{Dataset: spec.Dataset, Selection: selection, Work: spec.Work}, func(part *dataset.Dataset) error {
			names = append(names, namesOf(part)...)
			return nil
		})
		return names, err
	}
	chosen, err := list(spec.Selection)
	var all []string
	if err == nil && len(spec.Selection) > 0 {
		all, err = list(nil)
	}
	if err != nil {
		return err
	}
	assigned, err := f.assign(stderr, chosen, all)
	if err != nil {
		return err
	}
	earlier := spec.Hints
	if spec.SetHints(f.file, assigned); earlier != nil {
		fmt.Fprintf(stderr, "note: %s has %s for the job, in place of the %d that it had; an earlier answer counts only if this file has it too\n",
			f.path, plural.Count(spec.Hints.Count, "hint"), earlier.Count)
	}
	return nil
}

func namesOf(data *dataset.Dataset) (names []string) {
	for _, sequence := range data.Sequences {
		names = append(names, sequence.Name)
	}
	return names
}
