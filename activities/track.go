package activities

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
)

// advanceInterval is how often an observer hears of a task's frames.
const advanceInterval = 50 * time.Millisecond

// TrackInput names a task of a plan.
type TrackInput struct {
	Job  string `json:"job"`
	Plan string `json:"plan"`
	Task int    `json:"task"`
	// New says that the task has no result, which spares its first attempt the request for one.
	New bool `json:"new,omitempty"`
	// Earlier counts the attempts of earlier activities for the task.
	Earlier int `json:"earlier,omitempty"`
	// Alone makes the worker run no other task meanwhile.
	Alone bool `json:"alone,omitempty"`
}

// TrackResult is for those who read a history; the result itself is the task's record.
type TrackResult struct {
	Sequence string `json:"sequence"`
	Variant  string `json:"variant,omitempty"`
	Failed   bool   `json:"failed,omitempty"`
}

// Track tracks and scores one sequence with one variant's settings, unless that has been done.
func (a *Activities) Track(ctx context.Context, in TrackInput) (TrackResult, error) {
	heartbeat := startHeartbeat(ctx)
	defer heartbeat.stop()
	run, err := a.newAttempt(ctx, in)
	if err != nil {
		return TrackResult{}, a.classify(ctx, err)
	}
	release, err := a.admit(ctx, heartbeat, in.Alone)
	if err != nil {
		return TrackResult{}, err
	}
	defer release()
	run.heartbeat, run.started = heartbeat, time.Now()
	run.notify(Started, nil)
	stage, cause, err := run.execute(ctx, in.New && run.event.Attempt == 1)
	run.notify(stage, cause)
	if stage == Aborted {
		return TrackResult{}, a.classify(ctx, err)
	}
	return TrackResult{Sequence: run.task.Sequence.Name, Variant: run.task.Variant.Name, Failed: stage == Failed}, nil
}

// GiveUpInput names a task whose attempts are used up.
type GiveUpInput struct {
	TrackInput
	Attempts int    `json:"attempts"`
	Error    string `json:"error"`
}

// GiveUp records a task as failed, unless an attempt that Temporal counted as timed out has finished it after all.
func (a *Activities) GiveUp(ctx context.Context, in GiveUpInput) error {
	defer startHeartbeat(ctx).stop()
	run, err := a.newAttempt(ctx, in.TrackInput)
	if err != nil {
		return a.classify(ctx, err)
	}
	record, err := run.folder.ReadRecord(ctx, run.task)
	if err != nil || record.Succeeded() {
		return a.classify(ctx, err)
	}
	cause := fmt.Errorf("gave up after %d attempts: %s", in.Attempts, in.Error)
	if err := run.folder.WriteRecord(ctx, run.task, &job.Record{Attempts: in.Attempts, Error: cause.Error()}); err != nil {
		return a.classify(ctx, err)
	}
	run.event.Attempt = in.Attempts
	run.notify(Started, nil)
	run.notify(Failed, cause)
	return nil
}

// attempt holds what one try at a task needs.
type attempt struct {
	owner     *Activities
	folder    job.Folder
	task      job.Task
	heartbeat *heartbeat

	event         Event
	started, told time.Time
}

func (a *Activities) newAttempt(ctx context.Context, in TrackInput) (*attempt, error) {
	folder, plan, err := a.open(ctx, in.Job, in.Plan)
	if err != nil {
		return nil, err
	}
	if in.Task < 0 || in.Task >= plan.Tasks() {
		return nil, fmt.Errorf("the plan has no task %d", in.Task)
	}
	shard, err := a.shard(ctx, folder, plan, in.Task/plan.ShardTasks)
	if err != nil {
		return nil, err
	}
	run := &attempt{owner: a, folder: folder, task: shard.Task(in.Task), started: time.Now()}
	run.event = newEvent(in.Job, run.task)
	run.event.Attempt = in.Earlier + int(activity.GetInfo(ctx).Attempt)
	return run, nil
}

func newEvent(id string, task job.Task) Event {
	return Event{Job: id, Variant: task.Variant.Name, Sequence: task.Sequence.Name}
}

func (e Event) withStage(stage Stage) Event {
	e.Stage = stage
	return e
}

func (r *attempt) notify(stage Stage, err error) {
	r.told = time.Now()
	r.event.Elapsed, r.event.Err = r.told.Sub(r.started), err
	r.owner.observe(r.event.withStage(stage))
}

func (r *attempt) advance(framesDone int) {
	r.event.FramesDone = framesDone
	r.heartbeat.update(func(beat *history.Beat) { beat.FramesDone, beat.Frames = framesDone, r.event.Frames })
	if time.Since(r.told) >= advanceInterval {
		r.notify(Advanced, nil)
	}
}

// execute returns the stage in which the attempt ends, for Failed and Aborted the cause, and for Aborted the error for Temporal.
func (r *attempt) execute(ctx context.Context, isNew bool) (stage Stage, cause, err error) {
	if !isNew {
		if record, err := r.folder.ReadRecord(ctx, r.task); err != nil {
			return Aborted, err, err
		} else if record.Succeeded() {
			return Reused, nil, nil
		}
	}
	record := &job.Record{}
	stage, cause = Succeeded, pipeline.CatchPanic(func() error { return r.process(ctx, record) })
	if cause != nil {
		if retried := r.owner.retried(ctx, cause); retried != nil {
			return Aborted, cause, retried
		}
		if panicked, ok := errors.AsType[*pipeline.Panic](cause); ok {
			activity.GetLogger(ctx).Error("panic in a sequence", "sequence", r.task.Sequence.Name, "panic", panicked.Value, "stack", panicked.Stack)
		}
		stage, record = Failed, &job.Record{Error: cause.Error(), BadInput: errors.As(cause, new(*dataset.InputError))}
	}
	record.Attempts, record.Worker, record.Frames = r.event.Attempt, r.owner.Worker, r.event.FramesDone
	if err := r.folder.WriteRecord(ctx, r.task, record); err != nil {
		return Aborted, err, err
	}
	return stage, cause, nil
}
