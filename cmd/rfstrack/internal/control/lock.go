package control

import (
	"context"
	"fmt"
	"time"

	"go.temporal.io/sdk/client"
)

const (
	// lockTime is how long a client that has died keeps a job's id locked.
	lockTime = 30 * time.Second
	// lockQueue has no workers.
	lockQueue = "rfstrack-locks"
)

// locked runs act while no other client submits, retries or deletes a job of this id. Not every store can keep
// two writers apart, but Temporal never runs two workflows of one id. The lock is one that no worker ever runs.
func (t *Temporal) locked(ctx context.Context, id string, act func(context.Context) error) error {
	options := client.StartWorkflowOptions{
		ID: id + "/lock", TaskQueue: lockQueue, WorkflowExecutionTimeout: lockTime, WorkflowExecutionErrorWhenAlreadyStarted: true,
	}
	for {
		held, cancel := context.WithTimeout(ctx, lockTime)
		lock, err := t.ExecuteWorkflow(held, options, "Lock")
		if err == nil {
			defer cancel()
			defer t.unlock(ctx, lock)
			return act(held)
		}
		if cancel(); !isRunning(err) {
			return fmt.Errorf("%w: %w", errNoAnswer, err)
		}
		if err := sleep(ctx, pollInterval); err != nil {
			return err
		}
	}
}

func (t *Temporal) unlock(ctx context.Context, lock client.WorkflowRun) {
	ctx, cancel := withCallTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	_ = t.TerminateWorkflow(ctx, lock.GetID(), lock.GetRunID(), "unlocked") // otherwise it times out
}
