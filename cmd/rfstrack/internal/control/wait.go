package control

import (
	"context"
	"errors"
	"time"

	"github.com/rfstrack/rfstrack/storage"
)

const (
	// maxOutage is how long Wait keeps trying during an outage of Temporal or the store.
	maxOutage = 5 * time.Minute
	// probeAfter is how long a job may stand still before Wait looks for a worker.
	probeAfter = 2 * time.Second
	// slowestPoll is reached by a job that has run for a while, since each poll costs requests to the store.
	slowestPoll = 2 * time.Second
)

// Wait returns the job's status once it has ended. Until then it passes each status to show, and each outage to warn.
func (w *Watcher) Wait(ctx context.Context, show func(*Status), warn func(error)) (*Status, error) {
	began := time.Now()
	answered, moved := began, began
	noWorker := false
	for {
		asked := time.Now()
		status, err := w.confirmedSnapshot(ctx)
		took := time.Since(asked)
		switch {
		case err == nil && !status.Active():
			return status, nil
		case err == nil:
			answered = time.Now()
			if status.open.hasHeartbeat {
				moved, noWorker = answered, false
			} else if time.Since(moved) > probeAfter {
				noWorker, moved = !w.Temporal.hasWorker(ctx, w.Job.ID, status.open.queue), time.Now()
			}
			status.NoWorker = noWorker
			show(status)
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case (errors.Is(err, errNoAnswer) || errors.Is(err, storage.ErrUnavailable)) && time.Since(answered) < maxOutage:
			warn(err)
			took = 0
		default:
			return nil, err
		}
		// Watching a huge job takes a fifth of the time at most.
		if err := sleep(ctx, max(pollInterval, min(time.Since(began)/20, slowestPoll), 4*took)); err != nil {
			return nil, err
		}
	}
}

// confirmedSnapshot asks Temporal again before it reports that a job has ended. While Temporal
// is unreachable, the outcome in the store may be that of an earlier run.
func (w *Watcher) confirmedSnapshot(ctx context.Context) (*Status, error) {
	status, err := w.snapshot(ctx)
	if err != nil || status.Active() || w.Temporal == nil {
		return status, err
	}
	run, err := w.Temporal.describe(ctx, w.Job.ID)
	if isOpen(run) {
		return w.snapshot(ctx)
	}
	return status, err
}
