package workflows

import (
	"errors"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

// sharedDeaths is how many workers may die under a task before it runs alone. The first death is usually that of
// a machine that was taken away, and running each of its tasks alone would leave many slots idle.
const sharedDeaths = 2

// task is the attempts at one task.
type task struct {
	in      activities.TrackInput
	current workflow.Future
	deaths  int
}

func startTask(ctx workflow.Context, in activities.TrackInput) *task {
	t := &task{in: in}
	t.schedule(ctx)
	return t
}

func (t *task) schedule(ctx workflow.Context) {
	options := activityOptions()
	options.TaskQueue = history.TasksQueue(workflow.GetInfo(ctx).TaskQueueName)
	options.ActivityID = history.ActivityID(t.in.Task, t.in.Earlier)
	options.RetryPolicy.NonRetryableErrorTypes = []string{"TemporalTimeout:Heartbeat"} // await judges those
	t.current = workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, options), steps.Track, t.in)
}

// await returns without an error once the task has a record, be it one of failure.
func (t *task) await(ctx workflow.Context) (failed bool, err error) {
	for {
		var result activities.TrackResult
		err := t.current.Get(ctx, &result)
		if err == nil || ctx.Err() != nil || hasType(err, activities.OtherBuild) || hasType(err, activities.Fatal) {
			return result.Failed, err
		}
		t.in.New, t.in.Earlier = false, t.in.Earlier+1
		switch stage, died := deathOf(err); {
		case died && stage == history.Alone:
			return true, t.giveUp(ctx, t.deaths+1, "it most likely ran out of memory, since its worker died each time, and at last ran nothing else; give the workers more memory, or split the sequence")
		case !died && !hasType(err, history.Refused):
			return true, t.giveUp(ctx, t.in.Earlier-1+maxAttempts, history.Explain(err))
		case died && t.in.Earlier >= maxAttempts:
			return true, t.giveUp(ctx, t.in.Earlier, history.Explain(err))
		case died && stage == history.Sharing && !t.in.Alone:
			t.deaths++
			t.in.Alone = t.deaths == sharedDeaths
		}
		t.schedule(ctx)
	}
}

// deathOf reports whether an attempt's worker stopped answering, and what its last heartbeat said.
func deathOf(err error) (history.Stage, bool) {
	timeout, ok := errors.AsType[*temporal.TimeoutError](err)
	if !ok || timeout.TimeoutType() != enums.TIMEOUT_TYPE_HEARTBEAT {
		return "", false
	}
	var beat history.Beat
	_ = timeout.LastHeartbeatDetails(&beat) // there is none in an attempt's first seconds
	return beat.Stage, true
}

func (t *task) giveUp(ctx workflow.Context, attempts int, cause string) error {
	options := activityOptions()
	options.ActivityID = history.ActivityID(t.in.Task, t.in.Earlier)
	input := activities.GiveUpInput{TrackInput: t.in, Attempts: attempts, Error: cause}
	return execute(workflow.WithActivityOptions(ctx, options), nil, steps.GiveUp, input)
}
