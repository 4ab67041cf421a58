package activities

import (
	"context"
	"fmt"
	"time"

	"github.com/rfstrack/rfstrack/internal/job"
)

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
