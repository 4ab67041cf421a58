package parallel

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so the time is exact.
func TestEachRunsAllAFewAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sum atomic.Int64
		start := time.Now()
		err := Each(t.Context(), 10, 3, func(_ context.Context, i int) error {
			time.Sleep(time.Second)
			sum.Add(int64(i + 1))
			return nil
		})
		if err != nil || sum.Load() != 55 || time.Since(start) != 4*time.Second {
			t.Errorf("got %v and the sum %d after %v", err, sum.Load(), time.Since(start))
		}
	})
}

func TestEachFailsIfItLeftAnyOut(t *testing.T) {
	for _, want := range []error{io.ErrNoProgress, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		var calls atomic.Int64
		err := Each(ctx, 100, 1, func(context.Context, int) error {
			if calls.Add(1); errors.Is(want, context.Canceled) {
				cancel()
				return nil
			}
			return want
		})
		if cancel(); !errors.Is(err, want) || calls.Load() > 2 {
			t.Errorf("got %v after %d calls, want %v", err, calls.Load(), want)
		}
	}
}
