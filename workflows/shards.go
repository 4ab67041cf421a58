package workflows

import (
	"cmp"
	"fmt"

	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
)

const (
	// maxFeeding bounds the shards that hand out tasks at once. Each adds as many tasks a second as one workflow can.
	maxFeeding = 32
	// maxOpen bounds the shards that have tasks running, well below the 2,000 children at which Temporal stalls a workflow.
	maxOpen = 500
	// fedSignal is how a shard says that it has handed out its last task. Its content is a fed.
	fedSignal = "fed"
)

type fed struct {
	Shard int  `json:"shard"`
	Pace  pace `json:"pace"`
}

// pace is a shard's advice on how many shards should hand out tasks at once. It is a change of that number, counted
// in halves: one piece of advice adds a shard, and it takes two to remove one.
type pace int

const (
	slower pace = -1
	steady pace = 0
	faster pace = 2
)

// runShards runs a child for each shard. The next starts when one has handed out its last task,
// and not when that has ended, so a long task keeps no slot idle.
func runShards(ctx workflow.Context, in JobInput) (firstErr error) {
	plan := in.Carried.Plan
	shards := (plan.Tasks + plan.ShardTasks - 1) / plan.ShardTasks
	children, cancel := workflow.WithCancel(ctx)
	feeding, open, halfShards := map[int]bool{}, 0, 2
	events := workflow.NewSelector(ctx)
	events.AddReceive(workflow.GetSignalChannel(ctx, fedSignal), func(signals workflow.ReceiveChannel, _ bool) {
		var signal fed
		signals.Receive(ctx, &signal)
		delete(feeding, signal.Shard)
		halfShards = min(max(halfShards+int(signal.Pace), 2), 2*maxFeeding)
	})
	for next := 0; ; events.Select(ctx) {
		for ; next < shards && children.Err() == nil && len(feeding) < halfShards/2 && open < maxOpen; next++ {
			shard := next
			feeding[shard], open = true, open+1
			events.AddFuture(startChild(children, in, shard), func(child workflow.Future) {
				delete(feeding, shard)
				if open--; firstErr == nil {
					if firstErr = child.Get(ctx, nil); firstErr != nil {
						cancel()
					}
				}
			})
		}
		if open == 0 {
			return cmp.Or(ctx.Err(), firstErr)
		}
	}
}

func startChild(ctx workflow.Context, in JobInput, shard int) workflow.Future {
	in.Carried.Shard = &shard
	return workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		// No job's id has a slash. The plan's id sets the child apart from those of a terminated run.
		WorkflowID:          fmt.Sprintf("%s/%.8s/shard-%d", in.Job, in.Carried.Plan.ID, shard),
		WaitForCancellation: true,
	}), Job, in)
}

func runChild(ctx workflow.Context, in JobInput) error {
	shard, parent := *in.Carried.Shard, workflow.GetInfo(ctx).ParentWorkflowExecution
	err := runShard(ctx, in, shard, func(advice pace) {
		// With a window, the next shard waits for this one's end. It does so too if the signal is lost.
		if in.Window == 0 && parent != nil {
			workflow.SignalExternalWorkflow(ctx, parent.ID, parent.RunID, fedSignal, fed{shard, advice})
		}
	})
	if err != nil {
		return err
	}
	return execute(ctx, nil, steps.Sum, activities.ShardInput{Job: in.Job, Plan: in.Carried.Plan.ID, Shard: shard})
}
