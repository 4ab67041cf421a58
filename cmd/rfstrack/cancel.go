package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/internal/job"
)

func newCancelCommand() *cobra.Command {
	var store storeFlag
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "cancel JOB",
		Short:             "Stop a job, and keep its finished sequences",
		Long:              `Stop a job, and return once its workers have let go of it. 'retry' resumes it.`,
		Example:           `  rfstrack cancel first`,
		Args:              namedArgs("JOB"),
		ValidArgsFunction: completeJobIDs(&store),
		RunE: runOnJob(&store, func(cmd *cobra.Command, service *control.Temporal, found *control.Job) error {
			state, err := service.Cancel(cmd.Context(), found)
			switch {
			case err != nil:
				return err
			case asJSON:
				return printJSON(cmd.OutOrStdout(), jobState{found.ID, state})
			case state == job.Cancelled:
				fmt.Fprintf(cmd.OutOrStdout(), "Job %[1]s is cancelled; `rfstrack retry %[1]s` resumes it.\n", found.ID)
			default:
				fmt.Fprintf(cmd.OutOrStdout(), "Job %s had ended already: %s.\n", found.ID, state)
			}
			return nil
		}),
	}
	store.register(cmd)
	addJSONFlag(cmd, &asJSON)
	return cmd
}
