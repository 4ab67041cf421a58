package workflows

import (
	"fmt"
	"log/slog"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/job"
)

// serve gives the job a real server and a worker.
func (j *tinyJob) serve() client.Client {
	j.t.Helper()
	c, err := client.DialContext(j.t.Context(), client.Options{
		HostPort: testenv.StartTemporal(j.t).Address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
	})
	must(j.t, err)
	j.t.Cleanup(c.Close)
	w := NewWorker(c, j.steps, WorkerOptions{Slots: 2})
	must(j.t, w.Start())
	j.t.Cleanup(w.Stop)
	return c
}

// record runs the job and returns its histories, one for each time that it continued as new.
func (j *tinyJob) record(c client.Client, in JobInput) (histories []*history.History) {
	j.t.Helper()
	ctx := j.t.Context()
	in.Job = jobID
	run, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{ID: jobID, TaskQueue: TaskQueue}, Job, in)
	must(j.t, err)
	for runID := run.GetRunID(); runID != ""; {
		recorded := &history.History{}
		for events := c.GetWorkflowHistory(ctx, jobID, runID, true, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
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
