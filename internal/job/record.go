package job

import (
	"context"
	"maps"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/storage"
)

// Record is the result of a task. It is written after the tracks, and so commits them.
type Record struct {
	Format      version `json:"format"`
	Variant     string  `json:"variant,omitempty"`
	Sequence    string  `json:"sequence"`
	Fingerprint string  `json:"fingerprint"`
	// Tokens are those that the plan had for the inputs.
	Tokens   []string `json:"tokens"`
	Attempts int      `json:"attempts"`
	Worker   string   `json:"worker,omitempty"`
	Frames   int      `json:"frames"`
	// Error says why the task failed. The fields below it are then empty.
	Error  string `json:"error,omitempty"`
	Inputs []File `json:"inputs,omitempty"`
	Tracks File   `json:"tracks,omitzero"`
	// Counts is nil for a sequence without ground truth.
	Counts *metrics.Counts `json:"counts,omitempty"`
	// Classes has the counts of each class by its name, if the tracks could be scored class by class.
	Classes map[string]metrics.Counts `json:"classes,omitzero"`
	Rules   string                    `json:"rules,omitempty"`
	dataset.Remarks
}

// Succeeded reports whether there is a record, and it is not one of failure.
func (r *Record) Succeeded() bool { return r != nil && r.Error == "" }

// WriteRecord stores a task's result.
func (f Folder) WriteRecord(ctx context.Context, plan *Plan, task Task, record *Record) error {
	record.Variant, record.Sequence = task.Variant.Name, task.Sequence.Name
	record.Fingerprint, record.Tokens = plan.fingerprint(task), task.Sequence.Tokens
	return f.write(ctx, task.RecordKey(), record)
}

// ReadRecord returns a task's result, or nil if there is none for the plan's inputs, settings and code.
func (f Folder) ReadRecord(ctx context.Context, plan *Plan, task Task) (*Record, error) {
	current, _, err := f.readRecord(ctx, plan, task)
	return current, err
}

// readRecord returns a task's record as current if it matches the plan, or as touched if only
// the change tokens of its inputs differ, so that their content may still be the same.
func (f Folder) readRecord(ctx context.Context, plan *Plan, task Task) (current, touched *Record, err error) {
	record, err := read[Record](ctx, f, task.RecordKey())
	switch {
	case Unusable(err):
		return nil, nil, nil
	case err != nil || record.Fingerprint != plan.fingerprint(task):
		return nil, nil, err
	case !slices.Equal(record.Tokens, task.Sequence.Tokens):
		return nil, record, nil
	}
	return record, nil, nil
}

// Results holds the records of a plan.
type Results struct {
	Plan *Plan
	// Records is indexed by task. It has nil where a task has no result.
	Records []*Record
	// Touched, indexed likewise, has the records whose inputs have been written since, maybe with the same content.
	Touched []*Record
	// tokens has the change token of every record in the store, by key, as it was last seen.
	tokens map[string]string
}

// NewResults returns results in which no task has a record yet.
func NewResults(plan *Plan) *Results {
	return &Results{Plan: plan, Records: make([]*Record, plan.Tasks()), Touched: make([]*Record, plan.Tasks())}
}

// Refresh reads the records that have appeared or changed since the last call.
func (r *Results) Refresh(ctx context.Context, f Folder) error {
	tokens := map[string]string{}
	err := f.Walk(ctx, recordsDir, func(object storage.Object) error {
		tokens[object.Key] = object.Token
		return nil
	})
	if err != nil {
		return err
	}
	var changed []int
	for i := range r.Records {
		if key := r.Plan.Task(i).RecordKey(); tokens[key] != r.tokens[key] {
			changed = append(changed, i)
		}
	}
	err = Each(ctx, len(changed), func(ctx context.Context, i int) (err error) {
		task := changed[i]
		r.Records[task], r.Touched[task], err = f.readRecord(ctx, r.Plan, r.Plan.Task(task))
		return err
	})
	if err == nil {
		r.tokens = tokens
	}
	return err
}

// Prune deletes every stored record but those that r holds of tasks that succeeded.
func (r *Results) Prune(ctx context.Context, f Folder) error {
	doomed := maps.Clone(r.tokens)
	for i, record := range r.Records {
		if record.Succeeded() {
			delete(doomed, r.Plan.Task(i).RecordKey())
		}
	}
	return f.DeleteAll(ctx, slices.Collect(maps.Keys(doomed)))
}

// ReadResults returns the records that a plan has so far.
func (f Folder) ReadResults(ctx context.Context, plan *Plan) (*Results, error) {
	results := NewResults(plan)
	return results, results.Refresh(ctx, f)
}
