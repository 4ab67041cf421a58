package workflows

import (
	"cmp"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// Running jobs of the first release replay against this file, so it must never change what it does.
const (
	pageTasks    = 1500
	maxRestarts  = 5
	restartPause = 20 * time.Second
)

// pagedJob is the workflow of the first release, which has one history for each page of tasks.
// It starts over when it meets a worker of another build, and its next history is one of today's.
func pagedJob(ctx workflow.Context, in JobInput) (activities.AggregateResult, error) {
	result, err := runPages(ctx, in)
	if hasType(err, activities.OtherBuild) && in.Carried.Restarts < maxRestarts {
		err = startOver(ctx, in)
	}
	if err != nil && !workflow.IsContinueAsNewError(err) {
		recordStop(ctx, in.Job, err)
	}
	return result, err
}

// isPaged reports whether a worker of the first release began this history.
func isPaged(ctx workflow.Context) bool {
	return workflow.GetVersion(ctx, "shards", workflow.DefaultVersion, 1) == workflow.DefaultVersion
}

func runPages(ctx workflow.Context, in JobInput) (result activities.AggregateResult, err error) {
	if in.Carried.Plan == nil {
		err := workflow.ExecuteActivity(ctx, steps.Plan, activities.PlanInput{Job: in.Job}).Get(ctx, &in.Carried.Plan)
		if err != nil {
			return result, err
		}
	}
	plan := in.Carried.Plan

	page, next := nextPage(plan, in.Carried.NextTask, cmp.Or(in.Page, pageTasks))
	if err := runPage(ctx, in, page); err != nil {
		return result, err
	}
	if in.Carried.NextTask = next; next < plan.Tasks {
		return result, workflow.NewContinueAsNewError(ctx, Job, in)
	}

	err = workflow.ExecuteActivity(ctx, steps.Aggregate, activities.AggregateInput{Job: in.Job, Plan: plan.ID}).Get(ctx, &result)
	return result, err
}

// nextPage returns up to size tasks that have no result yet, and the task at which to go on.
func nextPage(plan *activities.PlanResult, from, size int) (page []int, next int) {
	for next = from; next < plan.Tasks && len(page) < size; next++ {
		if !plan.IsDone(next) {
			page = append(page, next)
		}
	}
	return page, next
}

// runPage slides a window over the tasks. After an error that ends the job it starts no more of them.
func runPage(ctx workflow.Context, in JobInput, tasks []int) (firstErr error) {
	lanes := workflow.NewWaitGroup(ctx)
	for range min(cmp.Or(in.Window, maxWindow), maxWindow, len(tasks)) {
		lanes.Add(1)
		workflow.Go(ctx, func(ctx workflow.Context) {
			defer lanes.Done()
			for len(tasks) > 0 && firstErr == nil && ctx.Err() == nil {
				task := activities.TrackInput{Job: in.Job, Plan: in.Carried.Plan.ID, Task: tasks[0]}
				tasks = tasks[1:]
				if err := runPagedTask(ctx, task); firstErr == nil {
					firstErr = err
				}
			}
		})
	}
	lanes.Wait(ctx)
	return cmp.Or(ctx.Err(), firstErr)
}

func runPagedTask(ctx workflow.Context, task activities.TrackInput) error {
	options := activityOptions()
	options.ActivityID = history.ActivityID(task.Task, 0)
	err := workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, options), steps.Track, task).Get(ctx, nil)
	if err == nil || ctx.Err() != nil || hasType(err, activities.OtherBuild) || hasType(err, activities.Fatal) {
		return err
	}
	giveUp := activities.GiveUpInput{TrackInput: task, Attempts: maxAttempts, Error: history.Explain(err)}
	return workflow.ExecuteActivity(ctx, steps.GiveUp, giveUp).Get(ctx, nil)
}

func startOver(ctx workflow.Context, in JobInput) error {
	in.Carried = carried{Restarts: in.Carried.Restarts + 1}
	if err := workflow.Sleep(ctx, time.Duration(in.Carried.Restarts)*restartPause); err != nil {
		return err
	}
	return workflow.NewContinueAsNewError(ctx, Job, in)
}
