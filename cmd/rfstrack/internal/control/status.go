package control

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// freshHeartbeat is the age up to which a heartbeat shows that its worker is alive.
const freshHeartbeat = 4 * time.Second

// Status is a job at one moment.
type Status struct {
	Job     string    `json:"job"`
	State   job.State `json:"state"`
	Dataset string    `json:"dataset"`
	Created time.Time `json:"created"`
	Ended   time.Time `json:"ended,omitzero"`
	// Error says why the job stopped, or why its planning or aggregating is being retried.
	Error string `json:"error,omitempty"`
	// NoWorker is set for a job that should be running while no worker is polling.
	NoWorker bool `json:"noWorker"`
	// Tasks counts the entries of Sequences by their state.
	Tasks map[job.State]int `json:"tasks"`
	// Sequences has one entry for each task, by variant and then by name.
	Sequences []TaskStatus `json:"sequences"`
	// Scores is the content of summary.json or sweep.json so far. It is nil until the job has been planned.
	Scores job.Scores `json:"scores,omitempty"`

	// hasHeartbeat is set if some activity of the job has a live worker.
	hasHeartbeat bool
}

// TaskStatus is one variant on one sequence.
type TaskStatus struct {
	Name     string    `json:"name"`
	Variant  string    `json:"variant,omitempty"`
	State    job.State `json:"state"`
	Attempts int       `json:"attempts"`
	Worker   string    `json:"worker,omitempty"`
	history.Progress
	// Error is the cause of the failure or, for a task that has not ended, of its last attempt's.
	Error string `json:"error,omitempty"`
}

// Active reports whether Temporal is still at work on the job.
func (s *Status) Active() bool { return s.State == job.Queued || s.State == job.Running }

// Watcher follows a job. Each call reads only what has changed in the store.
type Watcher struct {
	Job *Job
	// Temporal may be nil, which is enough for a job that has ended.
	Temporal *Temporal

	planToken string
	results   *job.Results
}

// Status returns the job's status now.
func (w *Watcher) Status(ctx context.Context) (*Status, error) {
	status, err := w.snapshot(ctx)
	if err == nil && status.Active() && !status.hasHeartbeat {
		status.NoWorker = !w.Temporal.hasWorker(ctx, w.Job.ID)
	}
	return status, err
}

func (w *Watcher) snapshot(ctx context.Context) (*Status, error) {
	outcome, run, err := w.Job.state(ctx, w.Temporal)
	if err != nil {
		return nil, err
	}
	if err := w.refresh(ctx); err != nil {
		return nil, err
	}
	spec := w.Job.Spec
	status := &Status{
		Job: w.Job.ID, State: outcome.State, Dataset: spec.Dataset, Created: spec.Created, Ended: outcome.Ended, Error: outcome.Error,
		Tasks: map[job.State]int{job.Queued: 0, job.Running: 0, job.Done: 0, job.Failed: 0},
	}
	pending := map[int]*workflow.PendingActivityInfo{}
	for _, activity := range run.GetPendingActivities() {
		if task, ok := history.Task(activity.GetActivityId()); ok {
			pending[task] = activity
		} else {
			status.Error = lastFailure(activity)
		}
		status.hasHeartbeat = status.hasHeartbeat || isStarted(activity) && time.Since(activity.GetLastHeartbeatTime().AsTime()) < freshHeartbeat
	}
	status.Sequences = w.tasks(pending)
	for _, task := range status.Sequences {
		status.Tasks[task.State]++
	}
	if w.results != nil {
		status.Scores = w.results.Scores()
	}
	return status, nil
}

func (w *Watcher) refresh(ctx context.Context) error {
	token, err := w.Job.Folder.PlanToken(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if w.results == nil || token != w.planToken {
		plan, err := w.Job.Folder.ReadPlan(ctx)
		if err != nil {
			return err
		}
		w.planToken, w.results = token, job.NewResults(plan)
	}
	return w.results.Refresh(ctx, w.Job.Folder)
}

func (w *Watcher) tasks(pending map[int]*workflow.PendingActivityInfo) (tasks []TaskStatus) {
	if w.results == nil {
		for _, variant := range w.Job.Spec.Variants {
			for _, name := range w.Job.Spec.Sequences {
				tasks = append(tasks, TaskStatus{Name: name, Variant: variant.Name, State: job.Queued})
			}
		}
		return tasks
	}
	plan := w.results.Plan
	for variant := range plan.Variants {
		for _, index := range plan.ByName(variant) {
			task := TaskStatus{Name: plan.Task(index).Sequence.Name, Variant: plan.Variants[variant].Name, State: job.Queued}
			if record := w.results.Records[index]; record != nil {
				task.fromRecord(record)
			} else if activity := pending[index]; activity != nil {
				task.fromActivity(activity)
			}
			tasks = append(tasks, task)
		}
	}
	return tasks
}

func (t *TaskStatus) fromRecord(record *job.Record) {
	t.State, t.Attempts, t.Worker, t.Error = job.Failed, record.Attempts, record.Worker, record.Error
	t.FramesDone = record.Frames
	if record.Succeeded() {
		t.State, t.Frames = job.Done, record.Frames
	}
}

func (t *TaskStatus) fromActivity(activity *workflow.PendingActivityInfo) {
	// Temporal counts an attempt from when it is scheduled.
	t.Attempts, t.Error = int(activity.GetAttempt())-1, lastFailure(activity)
	if !isStarted(activity) {
		return
	}
	t.State, t.Attempts, t.Worker = job.Running, t.Attempts+1, activity.GetLastWorkerIdentity()
	// Details that cannot be read only leave the frames at zero.
	_ = converter.GetDefaultDataConverter().FromPayloads(activity.GetHeartbeatDetails(), &t.Progress)
}

func isStarted(activity *workflow.PendingActivityInfo) bool {
	state := activity.GetState()
	return state == enums.PENDING_ACTIVITY_STATE_STARTED || state == enums.PENDING_ACTIVITY_STATE_CANCEL_REQUESTED
}

func lastFailure(activity *workflow.PendingActivityInfo) string {
	if activity.GetLastFailure() == nil {
		return ""
	}
	return history.Explain(temporal.GetDefaultFailureConverter().FailureToError(activity.GetLastFailure()))
}
