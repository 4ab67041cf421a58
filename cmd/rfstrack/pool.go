package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/connect"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/storage"
)

// completionTimeout keeps a slow store from holding up the shell.
const completionTimeout = 2 * time.Second

func openStore(ctx context.Context, flag *storeFlag) (storage.Store, error) {
	location, err := flag.location()
	if err != nil {
		return nil, err
	}
	return storage.Open(ctx, location)
}

func openJob(ctx context.Context, flag *storeFlag, id string) (*control.Job, error) {
	if err := storage.CheckName(id); err != nil {
		return nil, usageError{err}
	}
	store, err := openStore(ctx, flag)
	if err != nil {
		return nil, err
	}
	return control.Open(ctx, store, id)
}

func dialTemporal(ctx context.Context) (*control.Temporal, error) {
	client, err := connect.FromEnv(ctx, nil)
	if err != nil {
		return nil, err
	}
	return &control.Temporal{Client: client}, nil
}

// withTemporal connects to the pool's Temporal service for as long as act runs.
func withTemporal(ctx context.Context, act func(*control.Temporal) error) error {
	service, err := dialTemporal(ctx)
	if err != nil {
		return err
	}
	defer service.Close()
	return act(service)
}

// runOnJob makes the RunE of a command that needs Temporal to act on the job that its argument names.
func runOnJob(flag *storeFlag, act func(*cobra.Command, *control.Temporal, *control.Job) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		found, err := openJob(cmd.Context(), flag, args[0])
		if err != nil {
			return err
		}
		return withTemporal(cmd.Context(), func(service *control.Temporal) error { return act(cmd, service, found) })
	}
}

func completeJobIDs(flag *storeFlag) cobra.CompletionFunc { return completeNames(flag, storage.Jobs) }

// completeNames offers the store's jobs or datasets for a command's one argument.
func completeNames(flag *storeFlag, dir string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), completionTimeout)
		defer cancel()
		if store, err := openStore(ctx, flag); err == nil {
			names, _ = control.Names(ctx, store, dir) // the shell has nowhere to show an error
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}
