package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
)

func init() {
	// The help lists the commands in the order in which people need them.
	cobra.EnableCommandSorting = false
	// Describe may read the whole executable, so it is called only for --version.
	cobra.AddTemplateFunc("describeBuild", buildinfo.Describe)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "rfstrack",
		Short: "Track and score video datasets with GLMB and LMB filters",
		Long: `rfstrack turns per-frame detections into tracks, and scores them against ground truth:
on this machine, or as a job on a pool of workers.`,
		Example: `  rfstrack demo
  rfstrack run DATA/MOT17/train --out out`,
		Version:       buildinfo.Version(),
		Args:          knownCommand,
		RunE:          showHelp,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("rfstrack {{describeBuild}}\n")
	root.SetFlagErrorFunc(suggestFlag)
	addGroup(root, "On this machine:", newDemoCommand(), newRunCommand(), newTrackCommand(), newStreamCommand(),
		newReviewCommand(), newCountCommand(), newRenderCommand(), newReportCommand(), newExportCommand(), newEvalCommand(), newCompareCommand(), newCheckCommand(), newConfigCommand())
	addGroup(root, "On a pool of workers:", newServerCommand(), newWorkerCommand(), newUploadCommand(), newSubmitCommand(),
		newStatusCommand(), newListCommand(), newRetryCommand(), newCancelCommand(), newFetchCommand(), newDeleteCommand())
	adaptBuiltinCommands(root)
	if !embedded.Available {
		adaptToSlim(root)
	}
	return root
}

// adaptToSlim keeps the help from advising the commands that need the embedded server.
func adaptToSlim(root *cobra.Command) {
	root.Example = `  rfstrack demo
  rfstrack track DATA/MOT17/train --out out
  rfstrack eval DATA/MOT17/train out/tracks`
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "run", "server":
			cmd.Short += " (only in the full build)"
			cmd.SetHelpFunc(func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), embedded.ErrLeftOut) })
		}
	}
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

// adaptBuiltinCommands makes cobra's own commands like the others: with an example, and strict about their argument.
func adaptBuiltinCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  rfstrack help track"
			cmd.Args = func(_ *cobra.Command, args []string) error { return knownCommand(root, args) }
		case "completion":
			cmd.Example = "  source <(rfstrack completion bash)"
			cmd.Args, cmd.RunE = knownCommand, showHelp
		}
	}
}

func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }
