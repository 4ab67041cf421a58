package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/workflows"
)

const (
	// callTimeout cuts short the SDK's own retries of a call.
	callTimeout = 5 * time.Second
	// probeTimeout is how long a worker has to answer a query.
	probeTimeout = 2 * time.Second
	// stickyTimeout is how long Temporal offers a query to the workflow's last worker before it tries the others.
	stickyTimeout = 5 * time.Second
	// cancelTimeout allows for a worker that dies instead of stopping, and is noticed by its missing heartbeats.
	cancelTimeout = 30 * time.Second
	pollInterval  = 200 * time.Millisecond
)

// errNoAnswer marks an outage of Temporal.
var errNoAnswer = errors.New("no answer from Temporal")

// Temporal runs jobs on a Temporal service.
type Temporal struct{ client.Client }

// Submit stores a new job and starts it. It never touches an existing one.
func (t *Temporal) Submit(ctx context.Context, store storage.Store, id string, spec *job.Spec) (*Job, error) {
	folder, err := job.Open(store, id)
	if err != nil {
		return nil, err
	}
	if err := folder.CreateSpec(ctx, spec); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("job %[1]s exists already: choose another --job, or resume that one with `rfstrack retry %[1]s`", id)
	} else if err != nil {
		return nil, err
	}
	_, err = t.Start(ctx, workflows.JobInput{Job: id})
	if isRunning(err) {
		err = fmt.Errorf("a job %s of another store is running on this Temporal service: choose another --job", id)
		return nil, errors.Join(err, folder.DeleteSpec(ctx))
	}
	if err != nil {
		return nil, fmt.Errorf("job %[1]s is stored, but may not have started (%[2]w): `rfstrack retry %[1]s` starts it", id, err)
	}
	return &Job{id, folder, spec}, nil
}

// Retry runs a job again, which keeps its valid results.
func (t *Temporal) Retry(ctx context.Context, j *Job) error {
	_, err := t.Start(ctx, workflows.JobInput{Job: j.ID})
	if isRunning(err) {
		return fmt.Errorf("job %[1]s is still running: `rfstrack status %[1]s --wait` waits for it", j.ID)
	}
	return err
}

// Start starts the workflow of a job whose spec is stored, unless that is running.
func (t *Temporal) Start(ctx context.Context, input workflows.JobInput) (client.WorkflowRun, error) {
	ctx, cancel := withCallTimeout(ctx, 2*callTimeout)
	defer cancel()
	return t.ExecuteWorkflow(ctx, client.StartWorkflowOptions{
		ID:        input.Job,
		TaskQueue: workflows.TaskQueue,
		// Otherwise the SDK hands back the running workflow, as if it had started it.
		WorkflowExecutionErrorWhenAlreadyStarted: true,
	}, workflows.Job, input)
}

func isRunning(err error) bool {
	return errors.As(err, new(*serviceerror.WorkflowExecutionAlreadyStarted))
}

// Cancel stops a job and returns its state once it has stopped, which is not Cancelled if it had ended before.
func (t *Temporal) Cancel(ctx context.Context, j *Job) (job.State, error) {
	outcome, run, err := j.state(ctx, t)
	if err != nil || run == nil && outcome.State != job.Interrupted {
		return outcome.State, err
	}
	terminated := false
	if run != nil {
		if terminated, err = t.stop(ctx, j.ID); err != nil {
			return "", err
		}
	}
	if outcome, _, err = j.state(ctx, t); err != nil || !terminated && outcome.State != job.Interrupted {
		return outcome.State, err
	}
	return job.Cancelled, j.Folder.WriteOutcome(ctx, job.Outcome{State: job.Cancelled})
}

// stop asks a workflow to end, and terminates it if no worker is there to carry that out.
func (t *Temporal) stop(ctx context.Context, id string) (terminated bool, err error) {
	if err := t.CancelWorkflow(ctx, id, ""); err != nil && !isNotFound(err) {
		return false, err
	}
	if t.hasWorker(ctx, id) && t.awaitEnd(ctx, id) {
		return false, nil
	}
	err = t.TerminateWorkflow(ctx, id, "", "cancelled, and no worker answered")
	if isNotFound(err) {
		return false, nil
	}
	return err == nil, err
}

func (t *Temporal) awaitEnd(ctx context.Context, id string) bool {
	ctx, cancel := context.WithTimeout(ctx, cancelTimeout)
	defer cancel()
	for {
		if run, err := t.describe(ctx, id); err == nil && !isOpen(run) {
			return true
		}
		if sleep(ctx, pollInterval) != nil {
			return false
		}
	}
}

// hasWorker reports whether any worker is there for a running job. In doubt it says yes.
func (t *Temporal) hasWorker(ctx context.Context, id string) bool {
	listing, cancel := withCallTimeout(ctx, callTimeout)
	defer cancel()
	queue, err := t.DescribeTaskQueue(listing, workflows.TaskQueue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	if err != nil {
		return true
	}
	if len(queue.GetPollers()) == 0 {
		return false
	}
	// Temporal lists a poller for five minutes after it has gone, but only a live worker answers a query.
	limit := probeTimeout
	if len(queue.GetPollers()) > 1 {
		limit += stickyTimeout
	}
	ctx, cancel = withCallTimeout(ctx, limit)
	defer cancel()
	_, err = t.QueryWorkflow(ctx, id, "", client.QueryTypeStackTrace)
	_, timedOut := errors.AsType[*serviceerror.DeadlineExceeded](err)
	_, noPoller := errors.AsType[*serviceerror.FailedPrecondition](err)
	return !timedOut && !noPoller && !errors.Is(err, context.DeadlineExceeded)
}

// execution is what Temporal knows of the latest run of a job's workflow.
type execution = workflowservice.DescribeWorkflowExecutionResponse

// describe returns nil if Temporal has never had the job, or has forgotten it.
func (t *Temporal) describe(ctx context.Context, id string) (*execution, error) {
	ctx, cancel := withCallTimeout(ctx, callTimeout)
	defer cancel()
	run, err := t.DescribeWorkflowExecution(ctx, id, "")
	if isNotFound(err) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errNoAnswer, err)
	}
	return run, nil
}

// withCallTimeout gives one call of the SDK a time limit, of 10 s at most. The SDK uses half of the time that a context has left.
func withCallTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, 2*limit)
}

func isOpen(run *execution) bool {
	status := run.GetWorkflowExecutionInfo().GetStatus()
	return status == enums.WORKFLOW_EXECUTION_STATUS_RUNNING || status == enums.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW
}

func isNotFound(err error) bool { return errors.As(err, new(*serviceerror.NotFound)) }

func sleep(ctx context.Context, duration time.Duration) error {
	select {
	case <-time.After(duration):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
