package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
)

func newListCommand() *cobra.Command {
	var flag storeFlag
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "list",
		Short:             "List the jobs of the store, the newest first",
		Example:           `  rfstrack list --store s3://tracking`,
		Args:              namedArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			store, err := openStore(ctx, &flag)
			if err != nil {
				return err
			}
			service, err := dialTemporal(ctx)
			if err == nil {
				defer service.Close()
			} else if ctx.Err() == nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "warning: listing from the store alone: %v\n", err)
			}
			entries, err := control.List(ctx, store, service)
			switch {
			case err != nil:
				return err
			case asJSON:
				return printJSON(cmd.OutOrStdout(), map[string]any{"jobs": entries})
			case len(entries) == 0:
				fmt.Fprintf(cmd.ErrOrStderr(), "%s has no jobs.\n", store)
				return nil
			}
			return printJobs(cmd.OutOrStdout(), entries)
		},
	}
	flag.register(cmd)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func printJobs(w io.Writer, entries []control.Entry) error {
	rows := [][]any{{"job", "state", "dataset", "submitted", "result"}}
	for _, entry := range entries {
		submitted, result := "", entry.Error
		if !entry.Created.IsZero() {
			submitted = entry.Created.Local().Format(time.DateTime)
		}
		if total := entry.Done + entry.Failed; total > 0 {
			result = describeTasks(entry.Done, entry.Failed, total, taskNoun(entry.Variants))
		}
		rows = append(rows, []any{entry.Job, entry.State, entry.Dataset, submitted, result})
	}
	return printColumns(w, rows)
}
