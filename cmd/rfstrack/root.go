package main

import (
	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/internal/buildinfo"
)

// The groups of the help page.
const (
	groupLocal = "local"
	groupPool  = "pool"
)

var commands []func() *cobra.Command

// addCommand is called from the init function of a command's file.
func addCommand(group string, build func() *cobra.Command) {
	commands = append(commands, func() *cobra.Command {
		cmd := build()
		cmd.GroupID = group
		return cmd
	})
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
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.AddTemplateFunc("describeBuild", buildinfo.Describe) // it may read the whole executable, so only when asked
	root.SetVersionTemplate("rfstrack {{describeBuild}}\n")
	root.SetFlagErrorFunc(suggestFlag)
	root.AddGroup(
		&cobra.Group{ID: groupLocal, Title: "On this machine:"},
		&cobra.Group{ID: groupPool, Title: "On a pool of workers:"},
	)
	for _, build := range commands {
		root.AddCommand(build())
	}
	return root
}
