package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/progress"
	"github.com/rfstrack/rfstrack/internal/job"
)

// watchFlags are what submit, retry and status share.
type watchFlags struct {
	store  storeFlag
	wait   bool
	all    bool
	asJSON bool
}

func (f *watchFlags) register(cmd *cobra.Command) {
	f.store.register(cmd)
	cmd.Flags().BoolVar(&f.wait, "wait", false, "show progress until the job ends, and then its status")
	cmd.Flags().BoolVar(&f.all, "all", false, "list every sequence in the status, and not only what fits on a screen")
	addJSONFlag(cmd, &f.asJSON)
}

// jobState is the JSON of a command that only starts or stops a job.
type jobState struct {
	Job   string    `json:"job"`
	State job.State `json:"state"`
}

// started reports a job that has just been started, and follows it if asked to.
func (f *watchFlags) started(cmd *cobra.Command, service *control.Temporal, j *control.Job) error {
	id := j.ID
	if !f.asJSON {
		fmt.Fprintln(cmd.OutOrStdout(), id)
	}
	if f.wait {
		return f.follow(cmd, &control.Watcher{Job: j, Temporal: service})
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Started; `rfstrack status %s --wait` follows it.\n", id)
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), jobState{id, job.Queued})
	}
	return nil
}

// follow shows a job's progress until it ends, and then its status.
func (f *watchFlags) follow(cmd *cobra.Command, watcher *control.Watcher) error {
	display := progress.New(cmd.ErrOrStderr())
	lastWarning := ""
	warn := func(text string) {
		if text != lastWarning && text != "" {
			display.Printf("warning: %s", text)
		}
		lastWarning = text
	}
	status, err := watcher.Wait(cmd.Context(), func(status *control.Status) {
		if status.NoWorker {
			warn(noWorkerAdvice(status))
		} else {
			warn(status.Error)
		}
		display.Update(status.Share(), describeProgress(status, watcher.Job.Spec))
	}, func(err error) { warn("still waiting: " + err.Error()) })
	display.Close()
	if err != nil && cmd.Context().Err() != nil {
		return fmt.Errorf("interrupted, while job %[1]s goes on: `rfstrack status %[1]s --wait` follows it, and `rfstrack cancel %[1]s` stops it", watcher.Job.ID)
	}
	if err != nil {
		return err
	}
	return cmp.Or(f.print(cmd, watcher, status), exitError(status, watcher.Job.Spec))
}

// exitError is nil for a job that has ended with every result.
func exitError(status *control.Status, spec *job.Spec) error {
	if status.State == job.Done {
		return nil
	}
	return fmt.Errorf("job %[1]s ended as %[2]s (%[3]s); `rfstrack retry %[1]s` runs what has no result",
		status.Job, status.State, cmp.Or(status.Error, describeProgress(status, spec)))
}
