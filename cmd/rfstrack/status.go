package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/internal/job"
)

func newStatusCommand() *cobra.Command {
	var flags watchFlags
	cmd := &cobra.Command{
		Use:   "status JOB",
		Short: "Show a job's progress, failures and scores so far",
		Long: `Show how far a job is, its rate and the time left, the sequences that have failed or
are running, and the scores so far. --all and --json list every sequence. For a job
that has ended, the store alone is enough.

With --wait, the exit status is 1 unless every sequence succeeded.`,
		Example: `  rfstrack status first
  rfstrack status first --wait --json`,
		Args:              namedArgs("JOB"),
		ValidArgsFunction: completeJobIDs(&flags.store),
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.status(cmd, args[0]) },
	}
	flags.register(cmd)
	return cmd
}

func (f *watchFlags) status(cmd *cobra.Command, id string) error {
	ctx := cmd.Context()
	found, err := openJob(ctx, &f.store, id)
	if err != nil {
		return err
	}
	service, dialErr := dialTemporal(ctx)
	if dialErr == nil {
		defer service.Close()
	}
	watcher := &control.Watcher{Job: found, Temporal: service}
	status, err := watcher.Status(ctx)
	switch {
	case err != nil:
		return err
	case status.State == job.Unknown:
		return fmt.Errorf("job %s has not ended: %w", id, dialErr)
	case f.wait && status.Active():
		return f.follow(cmd, watcher)
	case f.wait:
		return cmp.Or(f.print(cmd, watcher, status), exitError(status, found.Spec))
	}
	return f.print(cmd, watcher, status)
}
