package activities

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

// beatInterval only has to be shorter than the interval to which the SDK throttles heartbeats.
const beatInterval = 250 * time.Millisecond

// heartbeat tells Temporal that an activity is alive, from its start to its end, also while it waits for the store.
type heartbeat struct {
	framesDone, frames atomic.Int64
	stop               func()
}

func startHeartbeat(ctx context.Context) *heartbeat {
	h := &heartbeat{}
	done := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		ticks := time.Tick(beatInterval)
		for {
			activity.RecordHeartbeat(ctx, history.Progress{FramesDone: int(h.framesDone.Load()), Frames: int(h.frames.Load())})
			select {
			case <-ticks:
			case <-done:
				return
			}
		}
	})
	h.stop = func() {
		close(done)
		beating.Wait()
	}
	return h
}
