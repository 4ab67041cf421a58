package job

import (
	"cmp"
	"context"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// Record is the result of a task. It is written after the task's files, and so commits them.
type Record struct {
	Format      version `json:"format"`
	Variant     string  `json:"variant,omitempty"`
	Sequence    string  `json:"sequence"`
	Fingerprint string  `json:"fingerprint"`
	// Plan is the id of the plan under which the task ran. A failure counts only for that plan.
	Plan string `json:"plan,omitempty"`
	// Tokens are those of the inputs that were read.
	Tokens   []string      `json:"tokens"`
	Attempts int           `json:"attempts"`
	Worker   string        `json:"worker,omitempty"`
	Frames   int           `json:"frames"`
	Video    tracker.Video `json:"video,omitzero"`
	Inputs   []File        `json:"inputs,omitempty"`
	// Pending marks the stand-in for a task that has no record. It is never stored.
	Pending bool `json:"pending,omitempty"`
	// Error says why the task failed, and BadInput that its own files were the cause. The fields below them are then empty.
	Error    string `json:"error,omitempty"`
	BadInput bool   `json:"badInput,omitempty"`

	Tracks File `json:"tracks,omitzero"`
	// Others are the task's other files, such as its doubts and exports.
	Others []File `json:"others,omitempty"`
	// Counts is nil for a sequence without ground truth.
	Counts *metrics.Counts `json:"counts,omitempty"`
	// Classes has the counts of each class by its name, if the tracks could be scored class by class.
	Classes map[string]metrics.Counts `json:"classes,omitzero"`
	Rules   string                    `json:"rules,omitempty"`
	Health  *health.Health            `json:"health,omitempty"`
	Doubts  *report.Doubts            `json:"doubts,omitempty"`
	dataset.Remarks
	Detail Detail `json:"detail,omitzero"`
}

// Detail is the part of a record that grows with its sequence. Its fields are those of pipeline.Result.
type Detail struct {
	Table   []byte        `json:"table,omitempty"`
	Taken   []byte        `json:"taken,omitempty"`
	Counted *count.Tables `json:"counted,omitempty"`
}

// Succeeded reports whether there is a record, and it is not one of failure.
func (r *Record) Succeeded() bool { return r != nil && !r.Pending && r.Error == "" }

// Files returns the files that the task wrote.
func (r *Record) Files() []File {
	if !r.Succeeded() {
		return nil
	}
	return append([]File{r.Tracks}, r.Others...)
}

func (r *Record) forReport() report.Sequence {
	return report.Sequence{
		Name: r.Sequence, Pending: r.Pending, Failure: r.Error, Counts: r.Counts, Classes: r.Classes, Rules: r.Rules,
		Health: r.Health, Doubts: r.Doubts, Notes: r.Notes, Warnings: r.Warnings,
	}
}

// WriteRecord stores a task's result.
func (f Folder) WriteRecord(ctx context.Context, task Task, record *Record) error {
	record.Variant, record.Sequence, record.Plan = task.Variant.Name, task.Sequence.Name, cmp.Or(record.Plan, task.Plan.ID)
	record.Fingerprint, record.Tokens = task.fingerprint(), task.Sequence.Tokens
	if !record.Succeeded() {
		record.Inputs = nil
		for _, input := range task.Sequence.Inputs() {
			record.Inputs = append(record.Inputs, File{Path: input.Path, Size: input.Size})
		}
	}
	return f.write(ctx, task.recordKey(), record)
}

// DeleteRecord makes a task run again.
func (f Folder) DeleteRecord(ctx context.Context, task Task) error {
	return f.Delete(ctx, task.recordKey())
}

// ReadRecord returns a task's result, or nil if there is none for the plan's inputs, settings and code.
func (f Folder) ReadRecord(ctx context.Context, task Task) (*Record, error) {
	record, touched, err := f.ReadEarlierRecord(ctx, task)
	if touched {
		return nil, err
	}
	return record, err
}

// ReadEarlierRecord is ReadRecord, but it also returns a record of success whose inputs have been touched:
// only their change tokens differ, so their content may still be the same.
func (f Folder) ReadEarlierRecord(ctx context.Context, task Task) (record *Record, touched bool, err error) {
	record, err = read[Record](ctx, f, task.recordKey())
	switch {
	case Unusable(err):
		return nil, false, nil
	case err != nil || record.Fingerprint != task.fingerprint():
		return nil, false, err
	case !record.Succeeded() && record.Plan != task.Plan.ID && task.Plan.Format > 1:
		return nil, false, nil
	}
	return record, !slices.Equal(record.Tokens, task.Sequence.Tokens), nil
}

// readRecords calls visit with the record of each of a shard's tasks in turn, or with a pending one.
// It asks for no key that mayExist rules out.
func (f Folder) readRecords(ctx context.Context, shard *Shard, mayExist func(key string) bool, visit func(Task, *Record) error) error {
	for tasks := range slices.Chunk(shard.Tasks, 2*requestsAtOnce) {
		records := make([]*Record, len(tasks))
		err := Each(ctx, len(tasks), func(ctx context.Context, i int) (err error) {
			if mayExist(tasks[i].recordKey()) {
				records[i], err = f.ReadRecord(ctx, tasks[i])
			}
			return err
		})
		if err != nil {
			return err
		}
		for i, task := range tasks {
			if err := visit(task, cmp.Or(records[i], pendingRecord(task))); err != nil {
				return err
			}
		}
	}
	return nil
}

func anyKey(string) bool { return true }

func pendingRecord(task Task) *Record {
	return &Record{Variant: task.Variant.Name, Sequence: task.Sequence.Name, Pending: true}
}
