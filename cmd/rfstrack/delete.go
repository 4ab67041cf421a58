package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/storage"
)

type deleteFlags struct {
	store   storeFlag
	dataset string
	asJSON  bool
}

// deleteReport is what delete --json prints.
type deleteReport struct {
	Job     string `json:"job,omitempty"`
	Dataset string `json:"dataset,omitempty"`
	Deleted int    `json:"deleted"`
}

func newDeleteCommand() *cobra.Command {
	var f deleteFlags
	cmd := &cobra.Command{
		Use:   "delete JOB | --dataset NAME",
		Short: "Remove a job or a dataset from the store, for good",
		Long: `Remove a job with all its results, or a dataset with all its files.

A running job is refused, and so is a dataset that a running job reads. Finished jobs
keep their results when their dataset goes. Repeat an interrupted command to complete it.`,
		Example: `  rfstrack delete first
  rfstrack delete --dataset mot17`,
		Args: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flag("dataset").Changed {
				return namedArgs("JOB")(cmd, args)
			}
			if len(args) > 0 {
				return usagef("give a job or --dataset, not both")
			}
			return nil
		},
		ValidArgsFunction: completeJobIDs(&f.store),
		RunE:              f.delete,
	}
	f.store.register(cmd)
	cmd.Flags().StringVar(&f.dataset, "dataset", "", "remove the dataset of this `name`")
	must(cmd.RegisterFlagCompletionFunc("dataset", completeNames(&f.store, storage.Datasets)))
	addJSONFlag(cmd, &f.asJSON)
	return cmd
}

func (f *deleteFlags) delete(cmd *cobra.Command, args []string) error {
	ctx := cmd.Context()
	kind, name, report, remove := "Dataset", f.dataset, deleteReport{Dataset: f.dataset}, (*control.Temporal).DeleteDataset
	if len(args) > 0 {
		kind, name, report, remove = "Job", args[0], deleteReport{Job: args[0]}, (*control.Temporal).DeleteJob
	}
	if err := storage.CheckName(name); err != nil {
		return usageError{err}
	}
	store, err := openStore(ctx, &f.store)
	if err != nil {
		return err
	}
	err = withTemporal(ctx, func(service *control.Temporal) (err error) {
		report.Deleted, err = remove(service, ctx, store, name)
		return err
	})
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return printJSON(cmd.OutOrStdout(), report)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s %s is deleted: %s.\n", kind, name, plural.Count(report.Deleted, "file"))
	return nil
}
