// Package workflows orchestrates a job on Temporal: plan, one activity for each task, aggregate.
// A large job is split into shards, each a child workflow.
//
// A history holds the job's id, task numbers and short errors. Everything else is in the store.
package workflows

import (
	"errors"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// JobInput starts a job whose spec is in the store. The workflow's id is the job's.
type JobInput struct {
	Job string `json:"job"`
	// Window is the number of tasks that are scheduled at once, up to 256. Zero means as many as the pool takes.
	Window int `json:"window,omitempty"`
	// Page is the number of tasks in a shard, and so in one history, up to 1,000. Zero means 1,000.
	Page int `json:"page,omitempty"`

	// Carried is what one history hands to another. Leave it zero.
	Carried carried `json:"carried,omitzero"`
}

type carried struct {
	Plan *activities.PlanResult `json:"plan,omitempty"`
	// Shard makes the workflow a child, which runs that shard of Plan.
	Shard *int `json:"shard,omitempty"`
	// NextTask and Restarts are pagedJob's.
	NextTask int `json:"nextTask,omitempty"`
	Restarts int `json:"restarts,omitempty"`
}

// steps only names the activities; a worker has the real value.
var steps *activities.Activities

// Job runs the tasks of a job that have no valid result, and aggregates all results.
// Failed tasks do not fail the workflow: they make the job partial.
func Job(ctx workflow.Context, in JobInput) (result activities.AggregateResult, err error) {
	ctx = workflow.WithActivityOptions(ctx, activityOptions())
	if isPaged(ctx) {
		return pagedJob(ctx, in)
	}
	// A shard is of this workflow's type, so that a worker has only one to register.
	if in.Carried.Shard != nil {
		return result, runChild(ctx, in)
	}
	if result, err = runJob(ctx, in); err != nil {
		recordStop(ctx, in.Job, err)
	}
	return result, err
}

func runJob(ctx workflow.Context, in JobInput) (result activities.AggregateResult, err error) {
	var plan activities.PlanResult
	planning := activities.PlanInput{Job: in.Job, Started: workflow.Now(ctx), ShardTasks: in.Page}
	if err := execute(ctx, &plan, steps.Plan, planning); err != nil {
		return result, err
	}
	in.Carried = carried{Plan: &plan}
	if plan.Tasks <= plan.ShardTasks {
		err = runShard(ctx, in, 0, func(pace) {})
	} else {
		err = runShards(ctx, in)
	}
	if err != nil {
		return result, err
	}
	err = execute(ctx, &result, steps.Aggregate, activities.AggregateInput{Job: in.Job, Plan: plan.ID})
	return result, err
}

// moveTo returns the workflow that takes a job where it starts, and hands it to the workers of one build for good.
func moveTo(queue string) func(workflow.Context, JobInput) (activities.AggregateResult, error) {
	return func(ctx workflow.Context, in JobInput) (result activities.AggregateResult, err error) {
		ctx = workflow.WithWorkflowTaskQueue(workflow.WithActivityOptions(ctx, activityOptions()), queue)
		if isPaged(ctx) {
			return pagedJob(ctx, in)
		}
		if ctx.Err() != nil { // the next history would not know of it
			recordStop(workflow.WithTaskQueue(ctx, queue), in.Job, ctx.Err())
			return result, ctx.Err()
		}
		return result, workflow.NewContinueAsNewError(ctx, Job, JobInput{Job: in.Job, Window: in.Window, Page: in.Page})
	}
}

// execute runs an activity. It starts over if the last attempt was on a worker that the store refuses,
// since such a worker stops taking work, and another may succeed.
func execute(ctx workflow.Context, result, activity, input any) error {
	for {
		if err := workflow.ExecuteActivity(ctx, activity, input).Get(ctx, result); !hasType(err, history.Refused) || ctx.Err() != nil {
			return err
		}
	}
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
