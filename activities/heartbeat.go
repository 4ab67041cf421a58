package activities

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

// heartbeat tells Temporal that an activity is alive, until its end, also while it waits for the store.
// The first beat comes after one interval, so a short activity sends none.
type heartbeat struct {
	stop func()

	mu      sync.Mutex
	details history.Beat
	// sent is closed when the next beat has arrived.
	sent chan struct{}
}

func startHeartbeat(ctx context.Context) *heartbeat {
	h := &heartbeat{sent: make(chan struct{})}
	beating, cancel := context.WithCancel(ctx)
	var done sync.WaitGroup
	done.Go(func() {
		arrived := time.Now()
		for {
			select {
			case <-time.After(history.BeatInterval):
			case <-beating.Done():
				return
			}
			if h.beat(beating, time.Since(arrived) > history.BeatTimeout) {
				arrived = time.Now()
			}
		}
	})
	h.stop = func() {
		cancel()
		done.Wait()
	}
	return h
}

// beat reports whether its heartbeat arrived. The SDK's own cancels the activity if a single one does not, and
// so would turn a stall of Temporal into lost work. It is used only to let the SDK learn of a real end.
func (h *heartbeat) beat(ctx context.Context, overdue bool) bool {
	h.mu.Lock()
	details, sent := h.details, h.sent
	h.mu.Unlock()
	if client := history.ClientOf(ctx); client != nil {
		err := client.RecordActivityHeartbeat(ctx, activity.GetInfo(ctx).TaskToken, details)
		if ctx.Err() != nil || err != nil && !overdue && !endsActivity(err) {
			return false
		}
		if err != nil {
			activity.RecordHeartbeat(ctx, details)
		}
	} else {
		activity.RecordHeartbeat(ctx, details)
	}
	close(sent)
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.sent == sent {
		h.sent = make(chan struct{})
	}
	return true
}

func endsActivity(err error) bool {
	_, gone := errors.AsType[*serviceerror.NotFound](err)
	return gone || temporal.IsCanceledError(err) || errors.Is(err, activity.ErrActivityPaused) || errors.Is(err, activity.ErrActivityReset)
}

// update changes what the next beat says.
func (h *heartbeat) update(change func(*history.Beat)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	change(&h.details)
}

// announce sets the stage, and waits until a beat has told Temporal of it.
func (h *heartbeat) announce(ctx context.Context, stage history.Stage) error {
	h.mu.Lock()
	h.details.Stage, h.sent = stage, make(chan struct{})
	sent := h.sent
	h.mu.Unlock()
	select {
	case <-sent:
	case <-ctx.Done():
	}
	return ctx.Err()
}
