package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
)

func newRetryCommand() *cobra.Command {
	var flags watchFlags
	var hints hintsFlag
	var regions regionsFlags
	cmd := &cobra.Command{
		Use:   "retry JOB",
		Short: "Run the sequences of a job that have no valid result",
		Long: `Resume a partial, failed, cancelled or interrupted job.

The dataset is listed again, so files that were repaired and uploaded are taken up.
Every result whose inputs and program are unchanged stays as it is. Finished results
can be fetched until the new ones are complete.

A job keeps its hints and regions. With --hints or --regions, that file takes their place,
also in a job that is done, and only the sequences for which it differs are tracked again.

A running job whose build has no worker left moves to another build.`,
		Example: `  rfstrack upload DATA/MOT17/train mot17
  rfstrack retry first --wait
  rfstrack retry first --hints answers.csv --wait`,
		Args:              namedArgs("JOB"),
		ValidArgsFunction: completeJobIDs(&flags.store),
		RunE: runOnJob(&flags.store, func(cmd *cobra.Command, service *control.Temporal, found *control.Job) error {
			if err := hints.readFor(found.Spec.Work); errors.Is(err, errHintsOnline) {
				return usagef("job %s was submitted without --offline, which hints need; submit another with both flags", found.ID)
			} else if err != nil {
				return err
			}
			if err := hints.addToStored(cmd.Context(), cmd.ErrOrStderr(), found.Store, found.Spec); err != nil {
				return err
			}
			if err := regions.replaceIn(cmd.ErrOrStderr(), found.Spec); err != nil {
				return err
			}
			if err := service.Retry(cmd.Context(), found); err != nil {
				return err
			}
			return flags.started(cmd, service, found)
		}),
	}
	flags.register(cmd)
	hints.register(cmd, "replace all the hints of a job that has --offline by those of this CSV `file`")
	regions.register(cmd)
	cmd.Flag("regions").Usage = "count by the lines and zones of this YAML or JSON `file`, in place of any that the job has"
	return cmd
}
