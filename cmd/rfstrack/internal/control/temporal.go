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
	"github.com/rfstrack/rfstrack/internal/job/history"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/workflows"
)

const (
	// callTimeout cuts short the SDK's own retries of a call.
	callTimeout = 5 * time.Second
	// probeTimeout is how long a worker has to answer a query, also while its tasks keep every core busy.
	probeTimeout = 4 * time.Second
	// stickyTimeout is how long Temporal offers a query to the workflow's last worker before it tries the others.
	stickyTimeout = 5 * time.Second
	// cancelTimeout allows for a worker that dies instead of stopping, and is noticed by its missing heartbeats.
	cancelTimeout = history.BeatTimeout + history.BeatInterval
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
	exists := fmt.Errorf("job %[1]s exists already: choose another --job, or resume that one with `rfstrack retry %[1]s`", id)
	return &Job{id, folder, spec, store}, t.locked(ctx, id, func(ctx context.Context) error {
		if run, err := t.describe(ctx, id); err != nil {
			return err
		} else if isOpen(run) {
			if _, err := folder.ReadSpec(ctx); errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("a job %s of another store is running on this Temporal service: choose another --job", id)
			}
			return exists
		}
		queue := t.startQueue(ctx)
		if queue == workflows.TaskQueue && len(spec.Exports) > 0 {
			return errors.New("the pool's workers are of a release that has no --export: start a worker of this one first")
		}
		if err := folder.CreateSpec(ctx, spec); errors.Is(err, fs.ErrExist) {
			return exists
		} else if err != nil {
			return err
		}
		if _, err := t.Start(ctx, queue, workflows.JobInput{Job: id}); err != nil {
			return fmt.Errorf("job %[1]s is stored, but may not have started (%[2]w): `rfstrack retry %[1]s` starts it", id, err)
		}
		return nil
	})
}

// Retry runs a job again, which keeps its valid results. It takes a running job from a build that has no worker left.
// If the job's spec has been given new hints, it stores those first.
func (t *Temporal) Retry(ctx context.Context, j *Job) error {
	return t.locked(ctx, j.ID, func(ctx context.Context) error {
		outcome, run, err := j.state(ctx, t)
		if err != nil && !job.Unusable(err) {
			return err
		}
		if outcome.State == job.Deleting {
			return j.errDeleting()
		}
		running := fmt.Errorf("job %[1]s is still running: `rfstrack status %[1]s --wait` waits for it", j.ID)
		if t.isAbandoned(ctx, j.ID, run) {
			if err := t.TerminateWorkflow(ctx, j.ID, "", "retried, as no worker of its build answered"); err != nil && !isNotFound(err) {
				return err
			}
		} else if run != nil {
			return running
		}
		if err := j.Folder.ReplaceSpec(ctx, j.Spec); err != nil {
			return err
		}
		if _, err = t.Start(ctx, t.startQueue(ctx), workflows.JobInput{Job: j.ID}); isRunning(err) {
			return running
		}
		return err
	})
}

// isAbandoned reports whether a run, which may be nil, is bound to a build that has no worker left. In doubt it says no.
func (t *Temporal) isAbandoned(ctx context.Context, id string, run *execution) bool {
	if _, bound := history.Build(queueOf(run)); !bound {
		return false
	}
	open, err := t.openWork(ctx, run)
	return err == nil && !open.hasHeartbeat && !t.hasWorker(ctx, id, open.queue)
}

// startQueue keeps a job from the workers of the first release, unless the pool has no others. Later workers
// poll both queues, so theirs is asked second: one that starts meanwhile is then not taken for an old one.
func (t *Temporal) startQueue(ctx context.Context) string {
	if n, _ := t.pollers(ctx, workflows.TaskQueue); n > 0 {
		if n, err := t.pollers(ctx, history.StartQueue); err == nil && n == 0 {
			return workflows.TaskQueue
		}
	}
	return history.StartQueue
}

// pollers counts the workers that have asked a queue for workflows in the last five minutes.
func (t *Temporal) pollers(ctx context.Context, queue string) (int, error) {
	ctx, cancel := withCallTimeout(ctx, callTimeout)
	defer cancel()
	described, err := t.DescribeTaskQueue(ctx, queue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	return len(described.GetPollers()), err
}

// Start starts the workflow of a job whose spec is stored, unless that is running.
func (t *Temporal) Start(ctx context.Context, queue string, input workflows.JobInput) (client.WorkflowRun, error) {
	ctx, cancel := withCallTimeout(ctx, 2*callTimeout)
	defer cancel()
	return t.ExecuteWorkflow(ctx, client.StartWorkflowOptions{
		ID:        input.Job,
		TaskQueue: queue,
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
		if terminated, err = t.stop(ctx, j.ID, queueOf(run)); err != nil {
			return "", err
		}
	}
	if outcome, _, err = j.state(ctx, t); err != nil || !terminated && outcome.State != job.Interrupted {
		return outcome.State, err
	}
	return job.Cancelled, j.Folder.WriteOutcome(ctx, job.Outcome{State: job.Cancelled})
}

// stop asks a workflow to end, and terminates it if no worker is there to carry that out.
func (t *Temporal) stop(ctx context.Context, id, queue string) (terminated bool, err error) {
	if err := t.CancelWorkflow(ctx, id, ""); err != nil && !isNotFound(err) {
		return false, err
	}
	if t.hasWorker(ctx, id, queue) && t.awaitEnd(ctx, id) {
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

// hasWorker reports whether any worker is there for a job that is running in a queue. In doubt it says yes.
func (t *Temporal) hasWorker(ctx context.Context, id, queue string) bool {
	pollers, err := t.pollers(ctx, queue)
	if err != nil || pollers == 0 {
		return err != nil
	}
	// Temporal lists a poller for five minutes after it has gone, but only a live worker answers a query.
	limit := probeTimeout
	if pollers > 1 {
		limit += stickyTimeout
	}
	ctx, cancel := withCallTimeout(ctx, limit)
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
