// Package history holds what the workflow and those who watch it must agree on to read a history.
package history

import (
	"errors"
	"strconv"
	"strings"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
)

const taskPrefix = "task-"

// ActivityID names the activity that runs a task.
func ActivityID(task int) string { return taskPrefix + strconv.Itoa(task) }

// Task is the inverse of ActivityID.
func Task(activityID string) (task int, ok bool) {
	number, found := strings.CutPrefix(activityID, taskPrefix)
	task, err := strconv.Atoi(number)
	return task, found && err == nil && task >= 0
}

// Progress is the content of a heartbeat.
type Progress struct {
	FramesDone int `json:"framesDone"`
	Frames     int `json:"frames"`
}

// Explain returns the cause of an activity's or a workflow's failure, without Temporal's wrapping.
func Explain(err error) string {
	if timeout, ok := errors.AsType[*temporal.TimeoutError](err); ok {
		if timeout.TimeoutType() == enums.TIMEOUT_TYPE_HEARTBEAT {
			return "its worker stopped answering: it was killed, ran out of memory or lost the network"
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
