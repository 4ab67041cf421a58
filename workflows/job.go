// Package workflows orchestrates a job on Temporal: plan, one activity for each task, aggregate.
//
// A history holds the job's id, task numbers and short errors. Everything else is in the store.
package workflows

import (
	"cmp"
	"errors"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// Running jobs replay against these values, so changing one needs workflow.GetVersion.
const (
	// defaultWindow stays well below the 2,000 pending activities at which Temporal stalls a workflow.
	defaultWindow = 256
	// defaultPage keeps a history, at 6 events a task, below the 10,240 at which Temporal warns. It ends one at 51,200.
	defaultPage = 1500

	// A job starts over when it meets a worker of another build, so that it survives an upgrade of the pool.
	maxRestarts  = 5
	restartPause = 20 * time.Second
)

// JobInput starts a job whose spec is in the store. The workflow's id is the job's.
type JobInput struct {
	Job string `json:"job"`
	// Window is the number of tasks that are scheduled at once, up to 256. Zero means 256.
	Window int `json:"window,omitempty"`
	// Page is the number of tasks in one history. Zero means 1,500.
	Page int `json:"page,omitempty"`

	// Carried is what one history hands to the next. Leave it zero.
	Carried carried `json:"carried,omitzero"`
}

type carried struct {
	Plan     *activities.PlanResult `json:"plan,omitempty"`
	NextTask int                    `json:"nextTask,omitempty"`
	Restarts int                    `json:"restarts,omitempty"`
}

// steps only names the activities; a worker has the real value.
var steps *activities.Activities

// Job runs the tasks of a job that have no valid result, and aggregates all results.
// Failed tasks do not fail the workflow: they make the job partial.
func Job(ctx workflow.Context, in JobInput) (activities.AggregateResult, error) {
	ctx = workflow.WithActivityOptions(ctx, activityOptions())
	result, err := runJob(ctx, in)
	if hasType(err, activities.OtherBuild) && in.Carried.Restarts < maxRestarts {
		err = startOver(ctx, in)
	}
	if err != nil && !workflow.IsContinueAsNewError(err) {
		recordStop(ctx, in.Job, err)
	}
	return result, err
}

func runJob(ctx workflow.Context, in JobInput) (result activities.AggregateResult, err error) {
	if in.Carried.Plan == nil {
		err := workflow.ExecuteActivity(ctx, steps.Plan, activities.PlanInput{Job: in.Job}).Get(ctx, &in.Carried.Plan)
		if err != nil {
			return result, err
		}
	}
	plan := in.Carried.Plan

	page, next := nextPage(plan, in.Carried.NextTask, cmp.Or(in.Page, defaultPage))
	if err := runTasks(ctx, in, page); err != nil {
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

// runTasks slides a window over the tasks. After an error that ends the job it starts no more of them.
func runTasks(ctx workflow.Context, in JobInput, tasks []int) (firstErr error) {
	lanes := workflow.NewWaitGroup(ctx)
	for range min(cmp.Or(in.Window, defaultWindow), defaultWindow, len(tasks)) {
		lanes.Add(1)
		workflow.Go(ctx, func(ctx workflow.Context) {
			defer lanes.Done()
			for len(tasks) > 0 && firstErr == nil && ctx.Err() == nil {
				task := activities.TrackInput{Job: in.Job, Plan: in.Carried.Plan.ID, Task: tasks[0]}
				tasks = tasks[1:]
				if err := runTask(ctx, task); firstErr == nil {
					firstErr = err
				}
			}
		})
	}
	lanes.Wait(ctx)
	return cmp.Or(ctx.Err(), firstErr)
}

// runTask returns nil once the task has a record, be it one of failure.
func runTask(ctx workflow.Context, task activities.TrackInput) error {
	options := activityOptions()
	options.ActivityID = history.ActivityID(task.Task)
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

// recordStop tells the store why the job ended early, for the time when Temporal has forgotten it.
func recordStop(ctx workflow.Context, job string, cause error) {
	stop := activities.StopInput{Job: job, Cancelled: temporal.IsCanceledError(cause)}
	if !stop.Cancelled {
		stop.Error = history.Explain(cause)
	}
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	ctx = workflow.WithScheduleToCloseTimeout(ctx, stopTimeout)
	if err := workflow.ExecuteActivity(ctx, steps.Stop, stop).Get(ctx, nil); err != nil {
		workflow.GetLogger(ctx).Warn("the end of the job could not be stored", "error", err)
	}
}

func hasType(err error, errorType string) bool {
	failure, ok := errors.AsType[*temporal.ApplicationError](err)
	return ok && failure.Type() == errorType
}
