package workflows

import (
	"context"
	"fmt"
	"log/slog"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/job"
)

// serve gives the job a real server and a worker.
func (j *tinyJob) serve() client.Client {
	j.t.Helper()
	c, err := client.DialContext(j.t.Context(), client.Options{
		HostPort: testenv.StartTemporal(j.t).Address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
		ConnectionOptions: client.ConnectionOptions{DialOptions: []grpc.DialOption{grpc.WithChainUnaryInterceptor(refuseFollowing)}},
	})
	must(j.t, err)
	j.t.Cleanup(c.Close)
	w := NewWorker(c, j.steps, WorkerOptions{Slots: 2})
	must(j.t, w.Start())
	j.t.Cleanup(w.Stop)
	return c
}

// refuseFollowing always fails the polls that the server fails only now and then; see record.
func refuseFollowing(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if r, ok := request.(*workflowservice.GetWorkflowExecutionHistoryRequest); ok &&
		r.GetWaitNewEvent() && r.GetHistoryEventFilterType() != enums.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT {
		return status.Error(codes.InvalidArgument, "a long poll for all events is not reliable")
	}
	return invoke(ctx, method, request, reply, conn, options...)
}

// record runs the job and returns its histories, one for each time that it continued as new.
//
// It reads them once the job has ended, because Temporal 1.30 can fail a long poll for all events. The server
// tells polls of new events through a queue. If a notification is late, and the workflow has since changed
// without a new event, as when an activity starts or sends a heartbeat, the poll's token is newer than the
// notification. GetOrPollWorkflowMutableState takes that for another branch of history, and reports "Current
// and request branch tokens, or current and request versioned transitions, don't match".
func (j *tinyJob) record(c client.Client, in JobInput) (histories []*history.History) {
	j.t.Helper()
	ctx := j.t.Context()
	in.Job = jobID
	run, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{ID: jobID, TaskQueue: TaskQueue}, Job, in)
	must(j.t, err)
	runID := run.GetRunID() // before Get, which moves on to the last run
	must(j.t, run.Get(ctx, nil))
	for runID != "" {
		recorded := &history.History{}
		for events := c.GetWorkflowHistory(ctx, jobID, runID, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
			event, err := events.Next()
			must(j.t, err)
			recorded.Events = append(recorded.Events, event)
			runID = event.GetWorkflowExecutionContinuedAsNewEventAttributes().GetNewExecutionRunId()
		}
		histories = append(histories, recorded)
	}
	return histories
}

// This is the path of a job of 20,000 sequences, with the window and the page made small.
func TestLargeJobStaysWithinItsLimits(t *testing.T) {
	const sequences, window, page = 45, 4, 10
	j := newTinyJob(t, sequences)
	for i := 0; i < sequences; i += 15 {
		j.write(fmt.Sprintf("s%d/det/det.txt", i), "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
	}
	c := j.serve()
	histories := j.record(c, JobInput{Window: window, Page: page})
	j.wantOutcome(job.Partial, sequences-3, 3)
	if len(histories) != 5 {
		t.Errorf("%d histories, want one for each page", len(histories))
	}
	for _, h := range histories {
		pending, mostPending, largestEvent := 0, 0, 0
		for _, event := range h.Events {
			switch event.GetEventType() {
			case enums.EVENT_TYPE_ACTIVITY_TASK_SCHEDULED:
				pending++
			case enums.EVENT_TYPE_ACTIVITY_TASK_COMPLETED:
				pending--
			default:
			}
			mostPending, largestEvent = max(mostPending, pending), max(largestEvent, event.Size())
		}
		if mostPending != window || len(h.Events) > 6*page+20 || largestEvent > 1000 {
			t.Errorf("a history has %d events, one of %d bytes, and %d activities pending", len(h.Events), largestEvent, mostPending)
		}
	}

	if retry := j.record(c, JobInput{Window: window, Page: page}); len(retry) != 1 {
		t.Errorf("a retry of three tasks took %d histories", len(retry))
	}
}
