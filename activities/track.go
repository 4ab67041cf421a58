package activities

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
	"github.com/rfstrack/rfstrack/tracker"
)

// advanceInterval is how often an observer hears of a task's frames.
const advanceInterval = 50 * time.Millisecond

// TrackInput names a task of a plan.
type TrackInput struct {
	Job  string `json:"job"`
	Plan string `json:"plan"`
	Task int    `json:"task"`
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
		return TrackResult{}, classifyError(ctx, err)
	}
	run.heartbeat = heartbeat
	run.notify(Started, nil)
	stage, err := run.execute(ctx)
	run.notify(stage, err)
	if stage == Aborted {
		return TrackResult{}, classifyError(ctx, err)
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
		return classifyError(ctx, err)
	}
	record, err := run.folder.ReadRecord(ctx, run.plan, run.task)
	if err != nil || record.Succeeded() {
		return classifyError(ctx, err)
	}
	cause := fmt.Errorf("gave up after %d attempts: %s", in.Attempts, in.Error)
	if err := run.folder.WriteRecord(ctx, run.plan, run.task, &job.Record{Attempts: in.Attempts, Error: cause.Error()}); err != nil {
		return classifyError(ctx, err)
	}
	run.notify(Started, nil)
	run.notify(Failed, cause)
	return nil
}

// attempt holds what one try at a task needs.
type attempt struct {
	owner     *Activities
	folder    job.Folder
	plan      *job.Plan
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
	run := &attempt{owner: a, folder: folder, plan: plan, task: plan.Task(in.Task), started: time.Now()}
	run.event = newEvent(in.Job, run.task)
	run.event.Attempt = int(activity.GetInfo(ctx).Attempt)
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
	r.heartbeat.framesDone.Store(int64(framesDone))
	if time.Since(r.told) >= advanceInterval {
		r.notify(Advanced, nil)
	}
}

// execute returns the stage in which the attempt ends and, for Failed and Aborted, the cause.
func (r *attempt) execute(ctx context.Context) (Stage, error) {
	record, err := r.folder.ReadRecord(ctx, r.plan, r.task)
	if err != nil {
		return Aborted, err
	}
	if record.Succeeded() {
		return Reused, nil
	}

	record = &job.Record{}
	stage, cause := Succeeded, pipeline.CatchPanic(func() error { return r.process(ctx, record) })
	if cause != nil {
		if isTransient(ctx, cause) {
			return Aborted, cause
		}
		if panicked, ok := errors.AsType[*pipeline.Panic](cause); ok {
			activity.GetLogger(ctx).Error("panic in a sequence", "sequence", r.task.Sequence.Name, "panic", panicked.Value, "stack", panicked.Stack)
		}
		stage, record = Failed, &job.Record{Error: cause.Error()}
	}
	record.Attempts, record.Worker, record.Frames = r.event.Attempt, r.owner.Worker, r.event.FramesDone
	if err := r.folder.WriteRecord(ctx, r.plan, r.task, record); err != nil {
		return Aborted, err
	}
	return stage, cause
}

// process stores the task's tracks, and fills in its record.
func (r *attempt) process(ctx context.Context, record *job.Record) error {
	var settings tracker.Settings
	if err := json.Unmarshal(r.task.Variant.Settings, &settings); err != nil {
		return fmt.Errorf("the job's settings: %w", err)
	}
	source, err := r.owner.datasetFiles(ctx, r.plan.Dataset)
	if err != nil {
		return err
	}
	shared := r.owner.sharedFilesOf(r.plan)
	if shared.serves(r.task.Sequence.Sequence) {
		source = shared.cache.Over(source)
	}
	files := checksum.NewFS(ctx, source)
	return dataset.Stream(files, r.task.Sequence.Sequence, r.plan.Reading, func(frames *dataset.Reader) (err error) {
		r.event.Frames = frames.Frames
		r.heartbeat.frames.Store(int64(frames.Frames))

		// All that can fail happens before the tracks are published, so a failed task leaves none.
		record.Tracks, err = r.folder.PutArtifact(ctx, r.task.TracksKey(), func(w io.Writer) error {
			if err := r.trackAndScore(ctx, frames, settings, w, record); err != nil {
				return err
			}
			if s := r.task.Sequence; r.owner.Dataset == nil && s.Detections.Pattern+s.Truth.Pattern != "" {
				record.Warnings = append(record.Warnings, notPacked)
			}
			return r.sumInputs(shared, files, record)
		})
		return err
	})
}

func (r *attempt) trackAndScore(ctx context.Context, frames *dataset.Reader, settings tracker.Settings, w io.Writer, record *job.Record) error {
	track := func(w io.Writer) error {
		options := pipeline.Options{Settings: settings}
		outs := []io.Writer{w, io.Discard}[:len(options.Files())]
		_, err := pipeline.Track(ctx, r.task.Sequence.Name, frames, options, outs, r.advance)
		return err
	}
	if !r.task.Sequence.Truth.Exists() {
		err := track(w)
		record.Remarks = frames.Remarks
		return err
	}
	// Broken ground truth should show before the time for tracking is spent.
	truth, err := frames.ReadTruth()
	if err != nil {
		return err
	}
	// The rounded rows are scored, as eval would score them.
	var written bytes.Buffer
	if err := track(io.MultiWriter(w, &written)); err != nil {
		return err
	}
	record.Remarks = frames.Remarks
	return score(truth, written.Bytes(), record)
}

func (r *attempt) sumInputs(shared *sharedFiles, files *checksum.FS, record *job.Record) error {
	for _, input := range r.task.Sequence.Inputs() {
		sum, err := shared.sum(files, input.File)
		if err != nil {
			return err
		}
		record.Inputs = append(record.Inputs, sum)
	}
	return nil
}
