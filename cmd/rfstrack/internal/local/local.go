// Package local runs one job inside this process, on a Temporal server and a worker that last only as long as it does.
//
// Nothing of that server is kept. A repeated run resumes from the records in the job's folder.
package local

import (
	"context"
	"errors"
	"time"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/connect"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/control"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/workflows"
)

const (
	jobID = "run"
	// abortTimeout is how long interrupted tasks get to remove their unfinished files.
	abortTimeout = 2 * time.Second
)

// Job is a job and all that it needs.
type Job struct {
	Spec    *job.Spec
	Dataset *dataset.Dataset
	Out     storage.Store
	// Slots is the number of tasks that run at once.
	Slots   int
	Observe func(activities.Event)
}

// Run returns the results once the job has been aggregated, whether or not its tasks succeeded,
// and the warning of its outcome. Close the results after use.
func (j Job) Run(ctx context.Context) (results *job.Results, warning string, err error) {
	go buildinfo.Identity() // it may hash the executable, which can overlap with the server's start
	release, err := lockOutput(j.Out)
	if err != nil {
		return nil, "", err
	}
	defer release()
	folder := job.Folder{Store: j.Out}
	if _, err := folder.ReadSpec(ctx); err != nil && !job.Unusable(err) {
		return nil, "", err
	}
	if err := folder.WriteSpec(ctx, j.Spec); err != nil {
		return nil, "", err
	}
	if err := j.execute(ctx); err != nil {
		return nil, "", err
	}
	plan, err := folder.ReadPlan(ctx)
	if err != nil {
		return nil, "", err
	}
	outcome, err := folder.ReadOutcome(ctx)
	if err != nil {
		return nil, "", err
	}
	results, err = folder.ReadResults(ctx, plan)
	return results, outcome.Warning, err
}

func (j Job) execute(ctx context.Context) (err error) {
	server, err := embedded.Start(embedded.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Stop()) }()
	client, err := connect.Local(ctx, server.Address())
	if err != nil {
		return err
	}
	defer client.Close()

	steps := &activities.Activities{Store: j.Out, Dataset: j.Dataset, Observe: j.Observe}
	worker := workflows.NewWorker(client, steps, workflows.WorkerOptions{Slots: j.Slots, Drain: abortTimeout, Identity: "local", Abort: ctx})
	if err := worker.Start(); err != nil {
		return err
	}
	defer worker.Stop()

	run, err := (&control.Temporal{Client: client}).Start(ctx, workflows.TaskQueue, workflows.JobInput{Job: jobID, Window: j.window()})
	if err == nil {
		// Get polls for the closing event alone, which the server retries itself after a late notification.
		err = run.Get(ctx, nil)
	}
	if err != nil && ctx.Err() == nil {
		return errors.New(history.Explain(err))
	}
	return ctx.Err()
}

// window lets no task of a small job wait in the queue, where Temporal would not keep the largest first.
// In a job of many tasks the order matters less than having the next one ready.
// A job of several shards gets no window, which would make each shard wait for the one before.
func (j Job) window() int {
	const tasksPerWaiting = 50
	tasks := len(j.Dataset.Sequences) * len(j.Spec.Variants)
	if tasks > job.MaxShardTasks {
		return 0
	}
	return j.Slots + tasks/tasksPerWaiting
}
