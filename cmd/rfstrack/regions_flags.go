package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
)

// regionsFlags are --regions and --bin.
type regionsFlags struct {
	path string
	bin  float64
	// file is set by read, if there is a path.
	file *count.File
}

func (f *regionsFlags) register(cmd *cobra.Command) {
	cmd.Flags().Func("regions", "also count across the lines and in the zones of this YAML or JSON `file`, into events.csv and counts.csv", func(name string) error {
		if f.path != "" || name == "" {
			return errors.New("give one file")
		}
		f.path = name
		return nil
	})
	cmd.Flags().Func("bin", "count in bins of this `time`, such as 30s, 15m or 24h", func(text string) (err error) {
		f.bin, err = count.ParseBin(text)
		return err
	})
	must(cmd.MarkFlagFilename("regions", "yaml", "yml", "json"))
	completeWords(cmd, "bin", "1m", "15m", "1h")
}

func (f *regionsFlags) read() (err error) {
	if f.path == "" && f.bin > 0 {
		return usagef("--bin needs --regions")
	} else if f.path == "" {
		return nil
	}
	if f.file, err = count.Read(f.path); err != nil {
		return fmt.Errorf("--regions: %w", err)
	}
	if f.bin > 0 {
		f.file.Bin = f.bin
		for pattern, regions := range f.file.Sequences {
			regions.Bin = 0
			f.file.Sequences[pattern] = regions
		}
	}
	return nil
}

// check compares the file with the names of the sequences, unless those are unknown.
func (f *regionsFlags) check(stderr io.Writer, sequences []string) error {
	if f.file == nil || len(sequences) == 0 {
		return nil
	}
	warnings, err := f.file.Check(sequences)
	if err != nil {
		return fmt.Errorf("--regions: %w", err)
	}
	printWarnings(stderr, warnings...)
	return nil
}

// replaceIn gives a stored job the regions, if the flag is given.
func (f *regionsFlags) replaceIn(stderr io.Writer, spec *job.Spec) error {
	if err := f.read(); err != nil || f.file == nil {
		return err
	}
	spec.SetRegions(f.file)
	return f.check(stderr, spec.Sequences)
}

func (f *regionsFlags) printPlaces(w io.Writer, out *outputFlags) {
	if f.file != nil {
		fmt.Fprintln(w, "Counts:", out.place(count.CountsKey), "and", out.place(count.EventsKey))
	}
}
