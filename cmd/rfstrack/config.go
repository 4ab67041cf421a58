package main

import (
	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/internal/job/settingsfile"
)

func newConfigCommand() *cobra.Command {
	var flags settingsFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Print the settings in force",
		Long: `Print every setting with its value and meaning, as YAML that --config reads.

The preset and the filter choose the starting values. The file of --config
changes those, and the other flags have the last word.`,
		Example: `  rfstrack config
  rfstrack config --preset paper --filter lmb > settings.yaml`,
		Args:              namedArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := flags.settings()
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), settings)
			}
			return settingsfile.Write(cmd.OutOrStdout(), settings)
		},
	}
	flags.register(cmd)
	addJSONFlag(cmd, &asJSON)
	return cmd
}
