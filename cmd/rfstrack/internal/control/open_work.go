package control

import (
	"cmp"
	"context"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// freshHeartbeat is the age up to which a heartbeat, or the start of an activity, shows that its worker is alive.
const freshHeartbeat = history.BeatInterval + 2*time.Second

// openWork is what Temporal says of a running job and its open shards.
type openWork struct {
	queue string
	// tasks has those with a pending activity, by their number, without their names.
	tasks   map[int]TaskStatus
	tallies []tally
	// err is the last failure of an activity that is not a task.
	err                    string
	planning, hasHeartbeat bool
}

type tally struct {
	history.Tally
	pending int
}

// openWork describes the shards of a run, which may be nil. It needs no worker.
func (t *Temporal) openWork(ctx context.Context, run *execution) (openWork, error) {
	open := openWork{queue: queueOf(run), tasks: map[int]TaskStatus{}}
	children := run.GetPendingChildren()
	runs := make([]*execution, len(children))
	err := job.Each(ctx, len(children), func(ctx context.Context, i int) (err error) {
		runs[i], err = t.describe(ctx, children[i].GetWorkflowId())
		return err
	})
	for _, run := range append(runs, run) {
		open.add(run)
	}
	return open, err
}

func queueOf(run *execution) string { return run.GetExecutionConfig().GetTaskQueue().GetName() }

func (o *openWork) add(run *execution) {
	pending := 0
	for _, activity := range run.GetPendingActivities() {
		if task, earlier, ok := history.Task(activity.GetActivityId()); ok {
			o.tasks[task] = pendingTask(activity, earlier)
			pending++
		} else {
			o.err = cmp.Or(lastFailure(activity), o.err)
			o.planning = o.planning || activity.GetActivityType().GetName() == "Plan"
		}
		seen := min(time.Since(activity.GetLastHeartbeatTime().AsTime()), time.Since(activity.GetLastStartedTime().AsTime()))
		o.hasHeartbeat = o.hasHeartbeat || isStarted(activity) && seen < freshHeartbeat
	}
	counted := tally{pending: pending}
	memo := run.GetWorkflowExecutionInfo().GetMemo().GetFields()[history.TallyKey]
	if memo != nil && converter.GetDefaultDataConverter().FromPayload(memo, &counted.Tally) == nil {
		o.tallies = append(o.tallies, counted)
	}
}

func (o *openWork) running() (n int) {
	for _, task := range o.tasks {
		if task.State == job.Running {
			n++
		}
	}
	return n
}

func pendingTask(activity *workflow.PendingActivityInfo, earlier int) TaskStatus {
	// Temporal counts an attempt from when it is scheduled.
	task := TaskStatus{State: job.Queued, Attempts: earlier + int(activity.GetAttempt()) - 1, Error: lastFailure(activity)}
	if earlier > 0 && task.Error == "" {
		task.Error = history.Died
	}
	if isStarted(activity) {
		task.State, task.Attempts, task.Worker = job.Running, task.Attempts+1, activity.GetLastWorkerIdentity()
		// Details that cannot be read only leave the frames at zero.
		_ = converter.GetDefaultDataConverter().FromPayloads(activity.GetHeartbeatDetails(), &task.Progress)
	}
	return task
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
