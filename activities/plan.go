package activities

import (
	"context"
	"errors"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
	"github.com/rfstrack/rfstrack/storage"
)

// PlanInput names a job whose spec is in the store.
type PlanInput struct {
	Job string `json:"job"`
}

// PlanResult describes the plan that is now in the store.
type PlanResult struct {
	ID    string `json:"id"`
	Tasks int    `json:"tasks"`
	// Done has a bit for each task that has a valid result. It ends after the last such bit.
	Done []byte `json:"done,omitempty"`
}

// IsDone reports whether a task had a valid result when the job was planned.
func (r *PlanResult) IsDone(task int) bool {
	return task/8 < len(r.Done) && r.Done[task/8]&(1<<(task%8)) != 0
}

func (r *PlanResult) markDone(task int) {
	for len(r.Done) <= task/8 {
		r.Done = append(r.Done, 0)
	}
	r.Done[task/8] |= 1 << (task % 8)
}

// Plan finds the job's sequences, keeps the results that are still valid, and removes all else that earlier runs left.
func (a *Activities) Plan(ctx context.Context, in PlanInput) (PlanResult, error) {
	defer startHeartbeat(ctx).stop()
	result, err := a.plan(ctx, in.Job)
	return result, classifyError(ctx, err)
}

func (a *Activities) plan(ctx context.Context, id string) (PlanResult, error) {
	folder, err := a.folder(id)
	if err != nil {
		return PlanResult{}, err
	}
	spec, err := folder.ReadSpec(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		err = a.jobNotFound(id)
	}
	if err != nil {
		return PlanResult{}, err
	}
	plan, err := a.buildPlan(ctx, spec)
	if err != nil {
		return PlanResult{}, err
	}
	kept, err := a.keptResults(ctx, folder, plan)
	if err != nil {
		return PlanResult{}, err
	}
	if err := clearEarlierRun(ctx, folder, kept); err != nil {
		return PlanResult{}, err
	}
	if err := folder.WritePlan(ctx, plan); err != nil {
		return PlanResult{}, err
	}
	result := PlanResult{ID: plan.ID, Tasks: plan.Tasks()}
	for i, record := range kept.Records {
		if record.Succeeded() {
			result.markDone(i)
			event := newEvent(id, plan.Task(i))
			a.observe(event.withStage(Started))
			a.observe(event.withStage(Reused))
		}
	}
	return result, nil
}

// buildPlan lists the dataset as it is now, and makes the plan for it.
func (a *Activities) buildPlan(ctx context.Context, spec *job.Spec) (*job.Plan, error) {
	found := a.Dataset
	if found == nil {
		store, err := storage.Dataset(a.Store, spec.Dataset)
		if err != nil {
			return nil, err
		}
		at := dataset.Location{FS: storage.FS(ctx, store), Root: spec.Dataset}
		if found, err = dataset.Find(dataset.Search{Dataset: at, Sequences: spec.Selection, Columns: spec.Reading.Columns}); err != nil {
			return nil, err
		}
		defer found.Close()
		if err := packFolders(ctx, store, found); err != nil {
			return nil, err
		}
	}
	if len(spec.Variants) == 0 {
		return nil, errors.New("the job's spec has no settings")
	}
	plan := &job.Plan{Build: buildinfo.Identity(), Dataset: spec.Dataset, Work: spec.Work, Remarks: found.Remarks}
	for _, sequence := range pipeline.LargestFirst(found.Sequences) {
		plan.Sequences = append(plan.Sequences, job.Sequence{Sequence: sequence})
	}
	return plan, job.Each(ctx, len(plan.Sequences), func(ctx context.Context, i int) error {
		sequence := &plan.Sequences[i]
		for _, input := range sequence.Inputs() {
			token, err := tokenOf(ctx, found.FS, input.File)
			if err != nil {
				return err
			}
			sequence.Tokens = append(sequence.Tokens, token)
		}
		return nil
	})
}
