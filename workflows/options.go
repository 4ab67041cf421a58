package workflows

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

const (
	// With these an outage may last about four minutes before a task fails.
	maxAttempts  = 20
	maxRetryWait = 15 * time.Second
	// Heartbeats detect a dead worker; this only ends one that would never finish.
	activityTimeout = 7 * 24 * time.Hour
	stopTimeout     = time.Minute
	turnTimeout     = 15 * time.Second
)

func activityOptions() workflow.ActivityOptions {
	return workflow.ActivityOptions{
		StartToCloseTimeout: activityTimeout,
		HeartbeatTimeout:    history.BeatTimeout,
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

// turnOptions have no retries, as a turn that is lost with its worker has waited too.
func turnOptions(ctx workflow.Context) workflow.ActivityOptions {
	return workflow.ActivityOptions{
		TaskQueue:           history.TasksQueue(workflow.GetInfo(ctx).TaskQueueName),
		StartToCloseTimeout: turnTimeout,
		RetryPolicy:         &temporal.RetryPolicy{MaximumAttempts: 1},
	}
}
