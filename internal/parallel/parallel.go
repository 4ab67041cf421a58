// Package parallel runs many requests, a few at a time.
package parallel

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Each calls request for 0 to n-1, at most limit at once. It starts no more after an error or once ctx has ended, and then fails.
func Each(ctx context.Context, n, limit int, request func(ctx context.Context, i int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for i := 0; i < n && groupCtx.Err() == nil; i++ {
		group.Go(func() error { return request(groupCtx, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
