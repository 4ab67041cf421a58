// Package history holds what the workflow and those who watch it must agree on to read a history.
package history

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
)

// Refused is the type of the error of a worker that the store refuses, whatever it asks for.
const Refused = "Refused"

// Died explains an attempt whose heartbeats stopped.
const Died = "its worker stopped answering: it was killed, ran out of memory or lost the network"

const taskPrefix = "task-"

// ActivityID names an activity that runs a task, after some attempts by earlier ones.
func ActivityID(task, earlier int) string {
	if earlier == 0 {
		return taskPrefix + strconv.Itoa(task)
	}
	return fmt.Sprintf("%s%d.%d", taskPrefix, task, earlier)
}

// Task is the inverse of ActivityID.
func Task(activityID string) (task, earlier int, ok bool) {
	numbers, found := strings.CutPrefix(activityID, taskPrefix)
	first, second, _ := strings.Cut(numbers, ".")
	task, err := strconv.Atoi(first)
	earlier, _ = strconv.Atoi(second)
	return task, earlier, found && err == nil && task >= 0
}

// TallyKey is the key of a Tally in a workflow's memo.
const TallyKey = "tally"

// Tally is how far a workflow is with its shard, for those who describe it. Of the tasks
// that have Begun, those without a pending activity have ended, and the Kept ones did so in an earlier run.
type Tally struct {
	Shard  int `json:"shard"`
	Begun  int `json:"begun"`
	Kept   int `json:"kept,omitempty"`
	Failed int `json:"failed,omitempty"`
	// Failures has the first few of the failed tasks.
	Failures []int `json:"failures,omitempty"`
}

// Explain returns the cause of an activity's or a workflow's failure, without Temporal's wrapping.
func Explain(err error) string {
	if timeout, ok := errors.AsType[*temporal.TimeoutError](err); ok {
		if timeout.TimeoutType() == enums.TIMEOUT_TYPE_HEARTBEAT {
			return Died
		}
		return timeout.Message()
	}
	if failure, ok := errors.AsType[*temporal.ApplicationError](err); ok {
		return failure.Message()
	}
	if panicked, ok := errors.AsType[*temporal.PanicError](err); ok {
		return "internal error, a bug in rfstrack: " + panicked.Error()
	}
	return err.Error()
}
