package job

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
)

// Plan is the work of one run of a job: every variant on every sequence.
type Plan struct {
	Format version `json:"format"`
	// ID is a hash of the rest.
	ID string `json:"id"`
	// Build identifies the code that makes the results.
	Build   string `json:"build"`
	Dataset string `json:"dataset"`
	Work
	// Remarks are about the dataset as a whole.
	Remarks dataset.Remarks `json:"remarks,omitzero"`
	// Sequences has the largest first.
	Sequences []Sequence `json:"sequences"`
}

// Sequence is a sequence's files as the plan saw them.
type Sequence struct {
	dataset.Sequence
	// Tokens has one change token for each of the inputs.
	Tokens []string `json:"tokens"`
}

// Task is one variant on one sequence.
type Task struct {
	Variant  *Variant
	Sequence *Sequence
}

// Tasks returns the number of tasks.
func (p *Plan) Tasks() int { return len(p.Sequences) * len(p.Variants) }

// Task returns the task with an index. Tasks are numbered in the order in which they should start.
func (p *Plan) Task(index int) Task {
	return Task{&p.Variants[index%len(p.Variants)], &p.Sequences[index/len(p.Variants)]}
}

// fingerprint covers all that a task's result depends on. Of the inputs it has the names and sizes;
// their tokens stand for the content.
func (p *Plan) fingerprint(task Task) string {
	return digest(p.Build, p.Reading, task.Variant.Settings, task.Sequence.Sequence)
}

// TracksKey is the place of the task's tracks in the job's folder.
func (t Task) TracksKey() string { return t.Variant.Key(pipeline.TracksKey(t.Sequence.Name)) }

// RecordKey is the place of the task's record. It is a hash, so that a sequence whose name
// cannot be a key can still be recorded as failed.
func (t Task) RecordKey() string {
	return recordsDir + "/" + digest(t.Variant.Name, t.Sequence.Name) + ".json"
}

// digest hashes plain data to 128 bits.
func digest(values ...any) string {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(values); err != nil {
		panic(fmt.Sprintf("hashing plain data: %v", err))
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// WritePlan sets the plan's ID and stores it.
func (f Folder) WritePlan(ctx context.Context, plan *Plan) error {
	plan.ID = ""
	plan.ID = digest(plan)
	return f.write(ctx, planKey, plan)
}

// ReadPlan returns the plan of the latest run.
func (f Folder) ReadPlan(ctx context.Context) (*Plan, error) { return read[Plan](ctx, f, planKey) }

// PlanToken changes when a run has written another plan.
func (f Folder) PlanToken(ctx context.Context) (string, error) {
	object, err := f.Stat(ctx, planKey)
	return object.Token, err
}
