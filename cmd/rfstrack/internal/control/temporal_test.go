package control

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/taskqueue/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/rfstrack/rfstrack/internal/job/history"
)

// joiningService has no worker at the first look at a queue, and then one on every queue.
type joiningService struct {
	workflowservice.UnimplementedWorkflowServiceServer
	looks atomic.Int32
}

func (s *joiningService) DescribeTaskQueue(context.Context, *workflowservice.DescribeTaskQueueRequest) (*workflowservice.DescribeTaskQueueResponse, error) {
	if s.looks.Add(1) == 1 {
		return &workflowservice.DescribeTaskQueueResponse{}, nil
	}
	return &workflowservice.DescribeTaskQueueResponse{Pollers: []*taskqueue.PollerInfo{{}}}, nil
}

func TestWorkerThatJustStartsIsNotTakenForAnOldOne(t *testing.T) {
	if queue := serve(t, &joiningService{}).startQueue(t.Context()); queue != history.StartQueue {
		t.Errorf("the job starts in %s", queue)
	}
}

func TestRetryLeavesAJobWhoseWorkerStillBeats(t *testing.T) {
	for age, want := range map[time.Duration]bool{-time.Hour: false, time.Hour: true} {
		task := &workflow.PendingActivityInfo{State: enums.PENDING_ACTIVITY_STATE_STARTED}
		must(t, json.Unmarshal(fmt.Appendf(nil, `{"seconds": %d}`, time.Now().Add(-age).Unix()), &task.LastHeartbeatTime))
		run := &execution{
			ExecutionConfig:   &workflow.WorkflowExecutionConfig{TaskQueue: &taskqueue.TaskQueue{Name: history.BuildQueue("v1")}},
			PendingActivities: []*workflow.PendingActivityInfo{task},
		}
		if got := serve(t, &joiningService{}).isAbandoned(t.Context(), "j", run); got != want {
			t.Errorf("with a heartbeat of age %v, the job is abandoned: %v", age, got)
		}
	}
}
