package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/storage"
)

const demoDataset, demoFolder = "synthetic", "rfstrack-demo"

func newDemoCommand() *cobra.Command {
	var config synth.Config
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Make a synthetic dataset, track it, and write a report",
		Long: `Make a synthetic dataset of walkers, with occlusion, re-entry, clutter and
embeddings, in DIR/` + demoDataset + `. Then track and score it as `,
		Example:           "  rfstrack demo\n",
		Args:              namedArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	if embedded.Available {
		demoByRun(cmd, &config)
	} else {
		demoByTrack(cmd, &config)
	}
	cmd.Flag("out").Usage = "write to this `folder`"
	cmd.Flags().Uint64Var(&config.Seed, "seed", 0, "make another dataset for each `number`")
	completeWords(cmd, "seed")
	return cmd
}

func demoByRun(cmd *cobra.Command, config *synth.Config) {
	var flags runFlags
	flags.output.register(cmd, demoFolder)
	flags.settings.register(cmd)
	cmd.Long += "'run' does."
	cmd.Example += "  rfstrack demo --out try --sweep preset=default,paper"
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		work, err := flags.check()
		if err != nil {
			return err
		}
		return withDemoDataset(cmd, &flags.output, *config, func(dir string) error { return flags.run(cmd, dir, work) })
	}
}

// demoByTrack needs no Temporal server.
func demoByTrack(cmd *cobra.Command, config *synth.Config) {
	flags := trackFlags{report: true}
	flags.output.register(cmd, demoFolder)
	flags.settings.register(cmd)
	cmd.Long += "'track --report' does."
	cmd.Example += "  rfstrack demo --out try --offline"
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		_, err := flags.settings.settings()
		if err := cmp.Or(err, flags.output.check()); err != nil {
			return err
		}
		return withDemoDataset(cmd, &flags.output, *config, func(dir string) error { return flags.track(cmd, dir) })
	}
}

// withDemoDataset writes the dataset into the output folder, and calls use with its path.
func withDemoDataset(cmd *cobra.Command, output *outputFlags, config synth.Config, use func(dir string) error) error {
	if storage.IsS3(output.out) {
		return usagef("the demo needs a folder on this machine for --out")
	}
	dir := output.place(demoDataset)
	names, warnings, err := batch.Synthesize(cmd.Context(), output.out, demoDataset, config)
	defer printWarnings(cmd.ErrOrStderr(), warnings...)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Made %s in %s. They show how rfstrack works; their scores say nothing about real video.\n",
		plural.Count(len(names), "synthetic sequence"), dir)
	return use(dir)
}
