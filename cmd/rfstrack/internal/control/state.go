package control

import (
	"context"

	"go.temporal.io/api/enums/v1"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// state puts together what Temporal and the store know. It also returns the workflow, if that is open.
// With a nil service, a job that has no outcome is Unknown.
func (j *Job) state(ctx context.Context, service *Temporal) (job.Outcome, *execution, error) {
	var run *execution
	var serviceErr error
	if service != nil {
		run, serviceErr = service.describe(ctx, j.ID)
	}
	if isOpen(run) {
		return job.Outcome{State: openState(run)}, run, nil
	}
	// The outcome is read second, because a workflow writes it before it closes.
	outcome, err := j.outcome(ctx)
	switch {
	case err != nil:
		return job.Outcome{}, nil, err
	case run.GetWorkflowExecutionInfo().GetStatus() == enums.WORKFLOW_EXECUTION_STATUS_FAILED && (outcome == nil || outcome.Error == ""):
		return service.failure(ctx, run), nil, nil
	case outcome != nil:
		return *outcome, nil, nil
	case service == nil || serviceErr != nil:
		return job.Outcome{State: job.Unknown}, nil, serviceErr
	}
	return job.Outcome{State: job.Interrupted}, nil, nil
}

func openState(run *execution) job.State {
	// Until a worker takes it, a history has only its start and the request for a first workflow task.
	if info := run.GetWorkflowExecutionInfo(); info.GetHistoryLength() <= 2 && info.GetFirstRunId() == info.GetExecution().GetRunId() {
		return job.Queued
	}
	return job.Running
}

// failure is the outcome of a workflow that failed and could not tell the store. It names the run
// that has closed: the latest may be a retry by now, and Temporal can fail a long poll of a live history.
func (t *Temporal) failure(ctx context.Context, run *execution) job.Outcome {
	ctx, cancel := withCallTimeout(ctx, callTimeout)
	defer cancel()
	outcome := job.Outcome{State: job.Failed}
	closed := run.GetWorkflowExecutionInfo().GetExecution()
	if err := t.GetWorkflow(ctx, closed.GetWorkflowId(), closed.GetRunId()).Get(ctx, nil); err != nil {
		outcome.Error = history.Explain(err)
	}
	return outcome
}
