package job

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/rfstrack/rfstrack/internal/parallel"
	"github.com/rfstrack/rfstrack/internal/pipeline"
)

// shardsAtOnce bounds the memory of those who write or read all shards.
const shardsAtOnce = 4

// Shard is a run of a plan's tasks.
type Shard struct {
	Plan  *Plan
	Index int
	Tasks []Task
}

// Task is one variant on one sequence.
type Task struct {
	// Index is the task's number in the plan.
	Index    int
	Plan     *Plan
	Variant  *Variant
	Sequence *Sequence
	kind
}

// kind is what the tasks of a variant have in common.
type kind struct {
	files   pipeline.Files
	offline bool
}

type shardDocument struct {
	Format    version    `json:"format"`
	Sequences []Sequence `json:"sequences"`
}

func shardKey(plan *Plan, index int) string {
	return fmt.Sprintf("%s/shards/%d.json", planDir(plan.ID), index)
}

func (f Folder) writeShards(ctx context.Context, plan *Plan, sequences *Sequences) error {
	sequences.sortLargestFirst()
	return parallel.Each(ctx, plan.Shards(), shardsAtOnce, func(ctx context.Context, index int) error {
		part, err := sequences.slice(plan.sequenceSpan(index))
		if err != nil {
			return err
		}
		return f.write(ctx, shardKey(plan, index), shardDocument{Sequences: part})
	})
}

// ReadShard returns one of a plan's shards.
func (f Folder) ReadShard(ctx context.Context, plan *Plan, index int) (*Shard, error) {
	if index < 0 || index >= plan.Shards() {
		return nil, fmt.Errorf("the plan has no shard %d", index)
	}
	sequences, err := f.readSequences(ctx, plan, index)
	if err != nil {
		return nil, err
	}
	shard, variants := &Shard{Plan: plan, Index: index}, len(plan.Variants)
	kinds := make([]kind, variants)
	for i := range kinds {
		options, _ := plan.Options(&plan.Variants[i]) // a job opens whatever its settings; a task tells of the error
		kinds[i] = kind{options.Files(), options.Offline()}
	}
	first, end := plan.span(index)
	for task := first; task < end; task++ {
		shard.Tasks = append(shard.Tasks, Task{task, plan, &plan.Variants[task%variants], &sequences[task/variants-first/variants], kinds[task%variants]})
	}
	return shard, nil
}

func (f Folder) readSequences(ctx context.Context, plan *Plan, index int) ([]Sequence, error) {
	first, end := plan.sequenceSpan(index)
	if plan.Format == 1 {
		return plan.Unsharded[first:end], nil
	}
	document, err := read[shardDocument](ctx, f, shardKey(plan, index))
	if err != nil {
		return nil, err
	}
	if len(document.Sequences) != end-first {
		return nil, f.unreadable(shardKey(plan, index), errors.New("sequences are missing"))
	}
	return document.Sequences, nil
}

// Task returns the task with a number, which must be the shard's.
func (s *Shard) Task(index int) Task { return s.Tasks[index-s.Tasks[0].Index] }

// Options returns what the pipeline needs for one of the variants.
func (w Work) Options(variant *Variant) (pipeline.Options, error) {
	options := pipeline.Options{Exports: w.Exports, Regions: w.Regions}
	if err := errors.Join(json.Unmarshal(variant.Settings, &options.Settings), w.Exports.Check()); err != nil {
		return pipeline.Options{}, fmt.Errorf("the job's settings: %w", err)
	}
	return options, nil
}

// Keys returns the places of the task's files in the job's folder, that of its tracks first.
func (t Task) Keys() []string {
	keys := t.files.Keys(t.Sequence.Name)
	for i, key := range keys {
		keys[i] = t.Variant.Key(key)
	}
	return keys
}

// DoubtsIndex is the index of the doubts among the keys, or -1.
func (t Task) DoubtsIndex() int {
	return slices.IndexFunc(t.files.Keys(""), func(key string) bool { return path.Dir(key) == pipeline.DoubtsDir })
}

// fingerprint covers all that a task's result depends on. Of the inputs it has the names and sizes;
// their tokens stand for the content.
func (t Task) fingerprint() string {
	parts := []any{t.Plan.Build, t.Plan.Reading, t.Variant.Settings, t.Sequence.Sequence}
	if len(t.Plan.Exports) > 0 {
		parts = append(parts, t.Plan.Exports)
	}
	if hints := t.hintsPart().Digest; hints != "" {
		parts = append(parts, hints)
	}
	if file := t.Plan.Regions; file != nil {
		regions, err := file.For(t.Sequence.Name)
		parts = append(parts, regions, err != nil, file.HasGround())
	}
	return digest(parts...)
}

func (t Task) recordKey() string { return recordKey(t.Variant.Name, t.Sequence.Name) }

// recordKey is a hash, so that a sequence whose name cannot be a key can still be recorded as failed.
func recordKey(variant, sequence string) string {
	return recordsDir + "/" + digest(variant, sequence) + ".json"
}
