package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/settingsfile"
	"github.com/rfstrack/rfstrack/internal/job/sweep"
	"github.com/rfstrack/rfstrack/tracker"
)

// settingsFlags choose the tracker's settings.
type settingsFlags struct {
	cmd    *cobra.Command
	config string
	set    []string
}

// shorthands are the settings that have a flag of their own.
var shorthands = []string{"filter", "preset", "offline", "delay"}

func (f *settingsFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.String("filter", "", "the `filter`: glmb or lmb (default glmb)")
	flags.String("preset", "", "the `preset` of settings: default, or paper for the paper's values")
	flags.Bool("offline", false, "use later frames too: undo swaps, fill gaps, smooth, and list doubts")
	flags.String("delay", "", "revise each frame's tracks as --offline does, but only until they are so many `seconds` old")
	flags.StringVar(&f.config, "config", "", "read settings from this YAML `file`; see 'rfstrack config'")
	flags.StringArrayVar(&f.set, "set", nil, "change one setting, as `KEY=VALUE`; repeatable")
	completeWords(cmd, "filter", "glmb", "lmb")
	completeWords(cmd, "preset", "default", "paper")
	completeWords(cmd, "delay")
	must(cmd.MarkFlagFilename("config", "yaml", "yml", "json"))
	must(cmd.RegisterFlagCompletionFunc("set", completeSettingKeys))
}

func completeSettingKeys(*cobra.Command, []string, string) (keys []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, setting := range (tracker.Settings{}).List() {
		keys = append(keys, cobra.CompletionWithDesc(setting.Key+"=", setting.Doc))
	}
	return keys, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
}

// layers returns the settings of --config, and those of the other flags, which win.
func (f *settingsFlags) layers() (file, typed map[string]string, err error) {
	if f.config != "" {
		if file, err = settingsfile.Read(f.config); err != nil {
			return nil, nil, usageError{err}
		}
	}
	typed = map[string]string{}
	for _, assignment := range f.set {
		key, value, found := strings.Cut(assignment, "=")
		if !found {
			return nil, nil, usagef("--set %q is not of the form KEY=VALUE", assignment)
		}
		typed[strings.TrimSpace(key)] = value
	}
	for _, key := range shorthands {
		if flag := f.cmd.Flag(key); flag.Changed {
			if other, set := typed[key]; set && other != flag.Value.String() {
				return nil, nil, usagef("--%[1]s and --set %[1]s=%[2]s disagree", key, other)
			}
			typed[key] = flag.Value.String()
		}
	}
	return file, typed, nil
}

func (f *settingsFlags) settings() (tracker.Settings, error) {
	file, typed, err := f.layers()
	if err != nil {
		return tracker.Settings{}, err
	}
	settings, err := tracker.NewSettings(sweep.Merge(file, typed))
	if err != nil {
		return tracker.Settings{}, usageError{err}
	}
	return settings, nil
}

// sweepFlags choose the settings of a job, which may have several variants.
type sweepFlags struct {
	settingsFlags
	axes    []string
	study   string
	exports export.Formats
}

func (f *sweepFlags) register(cmd *cobra.Command) {
	f.settingsFlags.register(cmd)
	cmd.Flags().StringArrayVar(&f.axes, "sweep", nil, "try each value of a setting, as `KEY=V1,V2`; repeat it for every combination")
	addExportFlag(cmd, &f.exports)
	cmd.Flags().StringVar(&f.study, "study", "", "take variants and sweeps from this YAML `file`")
	must(cmd.RegisterFlagCompletionFunc("sweep", completeSettingKeys))
	must(cmd.MarkFlagFilename("study", "yaml", "yml"))
}

// work validates every variant, and the options for reading.
func (f *sweepFlags) work(data *datasetFlags) (job.Work, error) {
	grid, err := f.grid()
	if err != nil {
		return job.Work{}, usageError{err}
	}
	work, err := grid.Expand()
	if err != nil {
		return job.Work{}, usageError{err}
	}
	work.Exports = f.exports
	work.Reading, err = data.options()
	return work, err
}

func (f *sweepFlags) grid() (grid sweep.Grid, err error) {
	file, typed, err := f.layers()
	if err == nil && f.study != "" {
		grid, err = sweep.ReadStudy(f.study)
	}
	if err != nil {
		return grid, err
	}
	grid.Base = sweep.Merge(grid.Base, file, typed)
	for _, text := range f.axes {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return grid, fmt.Errorf("--sweep %w", err)
		}
		grid.Axes = append(grid.Axes, axis)
	}
	for _, axis := range grid.Axes {
		if _, set := typed[axis.Key]; set {
			return grid, fmt.Errorf("%s is swept, so it cannot also be set by a flag", axis.Key)
		}
	}
	return grid, nil
}
