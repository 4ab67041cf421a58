package control

import (
	"context"
	"net"
	"sync"
	"testing"

	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/temporal"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/connect"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

const (
	liveRun, failedRun = "live-run", "failed-run"
	causeOfFailure     = "the store is read-only"
)

// fakeService describes a job's latest run as its script says. It refuses every
// read of a live history, which Temporal does only now and then.
type fakeService struct {
	workflowservice.UnimplementedWorkflowServiceServer

	mu      sync.Mutex
	script  []string // the run of each description; the last one stays
	refused int
}

func (s *fakeService) follow(script ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.script = script
}

func (s *fakeService) DescribeWorkflowExecution(_ context.Context, r *workflowservice.DescribeWorkflowExecutionRequest) (*execution, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	run := &common.WorkflowExecution{WorkflowId: r.GetExecution().GetWorkflowId(), RunId: s.script[0]}
	if len(s.script) > 1 {
		s.script = s.script[1:]
	}
	state := enums.WORKFLOW_EXECUTION_STATUS_RUNNING
	if run.RunId == failedRun {
		state = enums.WORKFLOW_EXECUTION_STATUS_FAILED
	}
	return &execution{WorkflowExecutionInfo: &workflow.WorkflowExecutionInfo{Execution: run, Status: state}}, nil
}

func (s *fakeService) GetWorkflowExecutionHistory(_ context.Context, r *workflowservice.GetWorkflowExecutionHistoryRequest) (*workflowservice.GetWorkflowExecutionHistoryResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.GetExecution().GetRunId() != failedRun {
		s.refused++
		return nil, status.Error(codes.InvalidArgument, "Current and request branch tokens, or current and request versioned transitions, don't match.")
	}
	failure := temporal.GetDefaultFailureConverter().ErrorToFailure(temporal.NewApplicationError(causeOfFailure, "Fatal"))
	return &workflowservice.GetWorkflowExecutionHistoryResponse{History: &history.History{Events: []*history.HistoryEvent{{
		EventType: enums.EVENT_TYPE_WORKFLOW_EXECUTION_FAILED,
		Attributes: &history.HistoryEvent_WorkflowExecutionFailedEventAttributes{
			WorkflowExecutionFailedEventAttributes: &history.WorkflowExecutionFailedEventAttributes{Failure: failure},
		},
	}}}}, nil
}

func (*fakeService) StartWorkflowExecution(context.Context, *workflowservice.StartWorkflowExecutionRequest) (*workflowservice.StartWorkflowExecutionResponse, error) {
	return &workflowservice.StartWorkflowExecutionResponse{RunId: liveRun}, nil
}

func (*fakeService) RequestCancelWorkflowExecution(context.Context, *workflowservice.RequestCancelWorkflowExecutionRequest) (*workflowservice.RequestCancelWorkflowExecutionResponse, error) {
	return &workflowservice.RequestCancelWorkflowExecutionResponse{}, nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func serve(t *testing.T, service workflowservice.WorkflowServiceServer) *Temporal {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	server := grpc.NewServer()
	workflowservice.RegisterWorkflowServiceServer(server, service)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	c, err := connect.Local(t.Context(), listener.Addr().String())
	must(t, err)
	t.Cleanup(c.Close)
	return &Temporal{c}
}

func TestNoCommandReadsALiveHistory(t *testing.T) {
	ctx := t.Context()
	store, err := storage.Open(ctx, t.TempDir())
	must(t, err)
	service := &fakeService{script: []string{failedRun}}
	pool := serve(t, service)
	submitted, err := pool.Submit(ctx, store, "first", &job.Spec{})
	must(t, err)
	watcher := &Watcher{Job: submitted, Temporal: pool}
	retry := func(script ...string) {
		service.follow(failedRun)
		must(t, pool.Retry(ctx, submitted))
		service.follow(script...)
	}
	wantFailure := func(command string, state job.State, cause string) {
		if state != job.Failed || cause != causeOfFailure {
			t.Errorf("%s: %s because %q, want failed because %q", command, state, cause, causeOfFailure)
		}
	}

	// In these three, somebody retries the job just after it was seen to have failed.
	retry(failedRun, liveRun)
	seen, err := watcher.Status(ctx)
	must(t, err)
	wantFailure("status", seen.State, seen.Error)

	retry(failedRun, liveRun)
	listed, err := List(ctx, store, pool)
	must(t, err)
	wantFailure("list", listed[0].State, listed[0].Error)

	retry(liveRun, failedRun, liveRun, liveRun, failedRun)
	seen, err = watcher.Wait(ctx, func(*Status) {}, func(err error) { t.Error(err) })
	must(t, err)
	wantFailure("--wait", seen.State, seen.Error)

	retry(liveRun, liveRun, failedRun)
	if state, err := pool.Cancel(ctx, submitted); state != job.Failed || err != nil {
		t.Errorf("cancel: %s, %v; want failed", state, err)
	}

	service.mu.Lock()
	defer service.mu.Unlock()
	if service.refused > 0 {
		t.Errorf("%d reads of a live history", service.refused)
	}
}
