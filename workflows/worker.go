package workflows

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
)

// TaskQueue carries every job of a Temporal namespace. A namespace therefore serves one store.
const TaskQueue = "rfstrack"

const (
	// heartbeatTimeout is how long a dead worker goes unnoticed.
	heartbeatTimeout = 10 * time.Second
	// heartbeatInterval is also how long a cancellation takes to arrive.
	heartbeatInterval = 2 * time.Second
	// With these an outage may last about four minutes before a task fails.
	maxAttempts  = 20
	maxRetryWait = 15 * time.Second
	// Heartbeats detect a dead worker; this only ends one that would never finish.
	activityTimeout = 7 * 24 * time.Hour
	stopTimeout     = time.Minute
)

func activityOptions() workflow.ActivityOptions {
	return workflow.ActivityOptions{
		StartToCloseTimeout: activityTimeout,
		HeartbeatTimeout:    heartbeatTimeout,
		// A cancelled job has ended only when nothing writes to its folder any more.
		WaitForCancellation: true,
		RetryPolicy: &temporal.RetryPolicy{
			InitialInterval:    time.Second,
			BackoffCoefficient: 1.5,
			MaximumInterval:    maxRetryWait,
			MaximumAttempts:    maxAttempts,
		},
	}
}

// WorkerOptions configure a worker. The zero value is ready to use.
type WorkerOptions struct {
	// Slots is the number of sequences that run at once. Zero means one for each core.
	Slots int
	// Drain is how long Stop waits for the running sequences before it cancels them.
	Drain time.Duration
	// Identity names the worker in a job's status. Empty means process id and host.
	Identity string
	// Abort, if not nil, cancels the running sequences when it ends.
	Abort context.Context
	// OnFatalError is called when the worker stops by itself, for instance because its namespace is gone.
	OnFatalError func(error)
}

// NewWorker returns a worker for [TaskQueue], not yet started. It sets the Worker of steps, if that is empty.
func NewWorker(c client.Client, steps *activities.Activities, options WorkerOptions) worker.Worker {
	// Left alone, the SDK takes the MD5 of the whole executable at every start.
	worker.SetBinaryChecksum(buildinfo.Version())
	identity := cmp.Or(options.Identity, buildinfo.Process())
	steps.Worker = cmp.Or(steps.Worker, identity)
	w := worker.New(c, TaskQueue, worker.Options{
		Identity:                           identity,
		MaxConcurrentActivityExecutionSize: cmp.Or(options.Slots, runtime.GOMAXPROCS(0)),
		MaxHeartbeatThrottleInterval:       heartbeatInterval,
		WorkerStopTimeout:                  options.Drain,
		BackgroundActivityContext:          options.Abort,
		OnFatalError:                       options.OnFatalError,
		// The default of a second takes a workflow for deadlocked when the trackers keep every core busy.
		DeadlockDetectionTimeout: heartbeatTimeout,
	})
	w.RegisterWorkflow(Job)
	w.RegisterActivity(steps)
	return w
}
