package activities

import (
	"context"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

// admit returns once the attempt may run: one that is to run alone waits for the worker's other tasks, and they for it.
// Temporal always knows the stage, so that the workflow can tell whom to blame if the worker dies.
func (a *Activities) admit(ctx context.Context, heartbeat *heartbeat, alone bool) (release func(), err error) {
	if !alone && a.alone.TryRLock() {
		return a.alone.RUnlock, nil
	}
	heartbeat.update(func(beat *history.Beat) { beat.Stage = history.Waiting })
	lock, stage := a.alone.RLocker(), history.Sharing
	if alone {
		lock, stage = &a.alone, history.Alone
	}
	locked := make(chan struct{})
	go func() {
		lock.Lock()
		select {
		case locked <- struct{}{}:
		case <-ctx.Done():
			lock.Unlock()
		}
	}()
	select {
	case <-locked:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if err := heartbeat.announce(ctx, stage); err != nil {
		lock.Unlock()
		return nil, err
	}
	return lock.Unlock, nil
}
