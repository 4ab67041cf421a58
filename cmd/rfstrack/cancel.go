package main

import (
	"fmt"

	"github.com/spf13/cobra"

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
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			found, err := openJob(ctx, &store, args[0])
			if err != nil {
				return err
			}
			service, err := dialTemporal(ctx)
			if err != nil {
				return err
			}
			defer service.Close()
			state, err := service.Cancel(ctx, found)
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
		},
	}
	store.register(cmd)
	addJSONFlag(cmd, &asJSON)
	return cmd
}
