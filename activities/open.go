package activities

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job"
)

// open returns a job's folder and the plan with an id.
func (a *Activities) open(ctx context.Context, id, planID string) (job.Folder, *job.Plan, error) {
	folder, err := a.folder(id)
	if err != nil {
		return folder, nil, err
	}
	plan, err := a.plans.get(id+"/"+planID, func() (*job.Plan, error) {
		plan, err := folder.ReadPlan(ctx)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, a.jobNotFound(id)
		case err != nil:
			return nil, err
		case plan.ID != planID:
			return nil, fatal(fmt.Errorf("another run has taken over %s", folder))
		case plan.Build != buildinfo.Identity():
			message := fmt.Sprintf("the workers run different builds: %s planned the job, and worker %s is %s",
				plan.Build, a.Worker, buildinfo.Identity())
			return nil, temporal.NewNonRetryableApplicationError(message, OtherBuild, nil)
		}
		return plan, nil
	})
	return folder, plan, err
}

type shardID struct {
	plan  string
	index int
}

func (a *Activities) shard(ctx context.Context, folder job.Folder, plan *job.Plan, index int) (*job.Shard, error) {
	return a.shards.get(shardID{plan.ID, index}, func() (*job.Shard, error) { return folder.ReadShard(ctx, plan, index) })
}

func (a *Activities) jobNotFound(id string) error {
	return fatal(fmt.Errorf("worker %s does not find job %s in its store %s: every worker needs the store of the job", a.Worker, id, a.Store))
}

// A worker keeps this many plans, and shards, for as long as it takes turns at them. A shard takes about 1 MB.
const (
	recentItems = 64
	recentTime  = time.Minute
)

// recent keeps the values that were used last. The zero value is empty.
type recent[K comparable, V any] struct {
	mu    sync.Mutex
	items []*recentItem[K, V]
}

type recentItem[K comparable, V any] struct {
	key    K
	used   time.Time
	mu     sync.Mutex
	value  V
	loaded bool
}

// get returns the value of a key. Only one caller at a time loads it.
func (r *recent[K, V]) get(key K, load func() (V, error)) (_ V, err error) {
	item := r.item(key)
	item.mu.Lock()
	defer item.mu.Unlock()
	if !item.loaded {
		item.value, err = load()
		item.loaded = err == nil
	}
	return item.value, err
}

func (r *recent[K, V]) item(key K) *recentItem[K, V] {
	r.mu.Lock()
	defer r.mu.Unlock()
	item := &recentItem[K, V]{key: key}
	if i := slices.IndexFunc(r.items, func(item *recentItem[K, V]) bool { return item.key == key }); i >= 0 {
		item = r.items[i]
		r.items = slices.Delete(r.items, i, i+1)
	}
	item.used = time.Now()
	r.items = slices.DeleteFunc(r.items, func(other *recentItem[K, V]) bool { return item.used.Sub(other.used) > recentTime })
	r.items = slices.Insert(r.items[:min(len(r.items), recentItems-1)], 0, item)
	return item
}
