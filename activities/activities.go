// Package activities does the work of a job: it plans it, tracks and scores each sequence, and aggregates.
//
// Every activity may run again, or twice at once, without harm. An outage of the store is an ordinary
// error, which Temporal retries. Bad input is a result: it is recorded, and the other tasks go on.
package activities

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/buildinfo"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

// The types of the errors that Temporal does not retry.
const (
	// Fatal ends the job.
	Fatal = "Fatal"
	// OtherBuild says that the job was planned by other code than this worker's.
	OtherBuild = "OtherBuild"
)

// cachedPlans is the number of jobs that a worker can take turns at without reading their plans again.
const cachedPlans = 8

// Activities holds what the activities depend on. Do not copy it once it is in use.
type Activities struct {
	// Store holds the datasets and the jobs. A worker touches nothing else.
	Store storage.Store
	// Dataset, if not nil, is the dataset of the one job that this worker serves, and Store is that job's own folder.
	Dataset *dataset.Dataset
	// Worker is the name under which results are recorded.
	Worker string
	// Observe, if not nil, is told of each task. It is called from several goroutines and must not block.
	Observe func(Event)

	mu     sync.Mutex
	plans  []*job.Plan
	shared *sharedFiles
}

// Stage is a point in an attempt at a task.
type Stage int

// An attempt is Started, is Advanced any number of times, and ends in one of the other stages.
const (
	Started Stage = iota
	Advanced
	Succeeded
	// Reused means that the task had a valid result already.
	Reused
	// Failed means that the task has been recorded as failed.
	Failed
	// Aborted means that the attempt met an outage or was cancelled, and left no result.
	Aborted
)

// Event tells an observer of the progress of a task.
type Event struct {
	Stage                  Stage
	Job, Variant, Sequence string
	Attempt                int
	FramesDone, Frames     int
	// Elapsed is the time since the attempt started.
	Elapsed time.Duration
	// Err is the cause of Failed and Aborted.
	Err error
}

func (a *Activities) observe(event Event) {
	if a.Observe != nil {
		a.Observe(event)
	}
}

func (a *Activities) folder(id string) (job.Folder, error) {
	if a.Dataset != nil {
		return job.Folder{Store: a.Store}, nil
	}
	return job.Open(a.Store, id)
}

// datasetFiles returns a fresh view of a dataset, which has listed nothing.
func (a *Activities) datasetFiles(ctx context.Context, name string) (fs.FS, error) {
	if a.Dataset != nil {
		return a.Dataset.FS, nil
	}
	store, err := storage.Dataset(a.Store, name)
	if err != nil {
		return nil, err
	}
	return storage.FS(ctx, store), nil
}

// open returns a job's folder and the plan with an id.
func (a *Activities) open(ctx context.Context, id, planID string) (job.Folder, *job.Plan, error) {
	folder, err := a.folder(id)
	if err != nil {
		return folder, nil, err
	}
	if plan := a.cachedPlan(planID); plan != nil {
		return folder, plan, nil
	}
	plan, err := folder.ReadPlan(ctx)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return folder, nil, a.jobNotFound(id)
	case err != nil:
		return folder, nil, err
	case plan.ID != planID:
		return folder, nil, fatal(fmt.Errorf("another run has taken over %s", folder))
	case plan.Build != buildinfo.Identity():
		message := fmt.Sprintf("the workers run different builds: %s planned the job, and worker %s is %s",
			plan.Build, a.Worker, buildinfo.Identity())
		return folder, nil, temporal.NewNonRetryableApplicationError(message, OtherBuild, nil)
	}
	a.cachePlan(plan)
	return folder, plan, nil
}

func (a *Activities) cachedPlan(id string) *job.Plan {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, plan := range a.plans {
		if plan.ID == id {
			return plan
		}
	}
	return nil
}

func (a *Activities) cachePlan(plan *job.Plan) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.plans = append([]*job.Plan{plan}, a.plans[:min(len(a.plans), cachedPlans-1)]...)
}

func (a *Activities) jobNotFound(id string) error {
	return fatal(fmt.Errorf("worker %s does not find job %s in its store %s: every worker needs the store of the job", a.Worker, id, a.Store))
}

// isTransient reports whether trying again can help: the store is unavailable, or the attempt was cut off.
func isTransient(ctx context.Context, err error) bool {
	return errors.Is(err, storage.ErrUnavailable) || ctx.Err() != nil
}

// classifyError marks an error as fatal, unless it is transient or has a type already.
func classifyError(ctx context.Context, err error) error {
	if _, typed := errors.AsType[*temporal.ApplicationError](err); err == nil || typed {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if isTransient(ctx, err) {
		return temporal.NewApplicationError(shorten(err.Error()), "Outage")
	}
	return fatal(err)
}

func fatal(err error) error {
	return temporal.NewNonRetryableApplicationError(shorten(err.Error()), Fatal, nil)
}

// shorten keeps an error that lists many names from filling a history.
func shorten(message string) string { return fmt.Sprintf("%.1000s", message) }
