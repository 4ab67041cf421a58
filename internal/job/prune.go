package job

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"

	"github.com/rfstrack/rfstrack/internal/hashset"
	"github.com/rfstrack/rfstrack/storage"
)

// Prune deletes what earlier runs and failed tasks left, once results are in place.
// It goes by the names in the stored plans, so a user's own files in the folder are safe.
func (f Folder) Prune(ctx context.Context, results *Results) error {
	plans, err := f.List(ctx, plansDir)
	if err != nil || len(plans) == 1 && results.Sum.Failed == 0 {
		return err
	}
	kept, err := results.keys()
	if err != nil {
		return err
	}
	for _, folder := range plans {
		id := path.Base(folder.Key)
		plan, err := f.readPlan(ctx, planDir(id)+"/plan.json")
		if err == nil {
			err = f.prunePlan(ctx, plan, kept)
		}
		if err != nil && !Unusable(err) {
			return err
		}
		if id != results.Plan.ID {
			if _, err := storage.DeleteFolder(ctx, f, folder.Key); err != nil {
				return err
			}
		}
	}
	return nil
}

// keys returns the keys of the results' artifacts and records.
func (r *Results) keys() (*hashset.Set, error) {
	var keys hashset.Set
	for _, key := range r.Plan.summaryKeys() {
		keys.Add(key)
	}
	for task := range r.Plan.Tasks() {
		record := r.Record(task)
		keys.Add(recordKey(record.Variant, record.Sequence))
		for _, file := range record.Files() {
			keys.Add(file.Path)
		}
	}
	return &keys, r.Err()
}

func (f Folder) prunePlan(ctx context.Context, plan *Plan, kept *hashset.Set) error {
	prune := func(keys []string) error {
		keys = slices.DeleteFunc(keys, func(key string) bool { return kept.Has(key) || storage.CheckKey(key) != nil })
		return storage.DeleteKeys(ctx, f, keys)
	}
	for index := range plan.Shards() {
		shard, err := f.ReadShard(ctx, plan, index)
		if errors.Is(err, fs.ErrNotExist) {
			continue // an earlier Prune was cut off
		}
		if err != nil {
			return err
		}
		var keys []string
		for _, task := range shard.Tasks {
			keys = append(append(keys, task.Keys()...), task.recordKey())
		}
		if err := prune(keys); err != nil {
			return err
		}
	}
	return prune(plan.summaryKeys())
}
