package workflows

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/sweep"
	"github.com/rfstrack/rfstrack/storage"
)

const jobID = "job"

// tinyJob is a stored job on the sequences s0, s1 and so on, each a little larger than the one before.
type tinyJob struct {
	t      *testing.T
	root   string
	folder job.Folder
	steps  *activities.Activities
	writes atomic.Int64

	mu     sync.Mutex
	events map[activities.Stage][]string
	// onEvent may be set before the job starts.
	onEvent func(activities.Event)
}

func newTinyJob(t *testing.T, sequences int) *tinyJob {
	t.Helper()
	j := &tinyJob{t: t, root: t.TempDir(), events: map[activities.Stage][]string{}}
	store, err := storage.Open(t.Context(), j.root)
	must(t, err)
	j.steps = &activities.Activities{Store: store, Observe: j.observe}
	for i := range sequences {
		j.write(fmt.Sprintf("s%d/det/det.txt", i), rows(min(i, 100)+3))
		j.write(fmt.Sprintf("s%d/gt/gt.txt", i), rows(min(i, 100)+3))
	}
	j.folder, err = job.Open(store, jobID)
	must(t, err)
	j.ask(sweep.Grid{})
	return j
}

// rows serves as both detections and ground truth.
func rows(frames int) (text string) {
	for frame := range frames {
		text += fmt.Sprintf("%d,1,10,10,20,40,1,1,1\n", frame+1)
	}
	return text
}

// write gives each file a time of its own, as the clock for files may stand still between two writes.
func (j *tinyJob) write(name, content string) {
	name = filepath.Join(j.root, storage.Datasets, "tiny", name)
	must(j.t, os.MkdirAll(filepath.Dir(name), 0o777))
	must(j.t, os.WriteFile(name, []byte(content), 0o666))
	must(j.t, os.Chtimes(name, time.Time{}, time.Unix(1e9+j.writes.Add(1), 0)))
}

func (j *tinyJob) observe(event activities.Event) {
	j.mu.Lock()
	j.events[event.Stage] = append(j.events[event.Stage], event.Sequence)
	j.mu.Unlock()
	if j.onEvent != nil {
		j.onEvent(event)
	}
}

// take returns the sequences that have reached a stage since the last call.
func (j *tinyJob) take(stage activities.Stage) []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	defer delete(j.events, stage)
	return j.events[stage]
}

// environment runs the real activities under a clock that skips the waits between attempts.
func (j *tinyJob) environment() *testsuite.TestWorkflowEnvironment {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(slog.New(slog.DiscardHandler)))
	env := suite.NewTestWorkflowEnvironment()
	env.SetTestTimeout(time.Minute)
	running := &activityGuard{}
	j.t.Cleanup(running.close)
	env.SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute, Interceptors: []interceptor.WorkerInterceptor{running}})
	env.RegisterActivity(j.steps)
	return env
}

// activityGuard keeps activities from outliving their test. Unlike a server, the SDK's environment ends
// a cancelled activity's future at once, so the activity could still be writing while its folder is removed.
type activityGuard struct {
	interceptor.WorkerInterceptorBase
	mu     sync.RWMutex
	closed bool
}

func (g *activityGuard) close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.closed = true
}

func (g *activityGuard) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &guardedActivity{interceptor.ActivityInboundInterceptorBase{Next: next}, g}
}

type guardedActivity struct {
	interceptor.ActivityInboundInterceptorBase
	guard *activityGuard
}

func (a *guardedActivity) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	a.guard.mu.RLock()
	defer a.guard.mu.RUnlock()
	if a.guard.closed {
		return nil, context.Canceled
	}
	return a.Next.ExecuteActivity(ctx, in)
}

func (j *tinyJob) wantOutcome(state job.State, done, failed int) *job.Outcome {
	j.t.Helper()
	outcome, err := j.folder.ReadOutcome(j.t.Context())
	must(j.t, err)
	if outcome.State != state || outcome.Done != done || outcome.Failed != failed {
		j.t.Fatalf("outcome %+v, want %s with %d done and %d failed", outcome, state, done, failed)
	}
	return outcome
}

func (j *tinyJob) errorOf(sequence string) string {
	j.t.Helper()
	manifest, err := j.folder.OpenManifest(j.t.Context())
	must(j.t, err)
	defer manifest.Close()
	return manifest.Failed[sequence]
}

// fetch returns what a user would get now, by path, and fails the test unless that is whole.
func (j *tinyJob) fetch() map[string]string {
	j.t.Helper()
	files := map[string]string{}
	manifest, err := j.folder.OpenManifest(j.t.Context())
	if err == nil {
		defer manifest.Close()
		err = manifest.Artifacts(func(artifact job.File) error {
			var content strings.Builder
			defer func() { files[artifact.Path] = content.String() }()
			return manifest.Output.Copy(j.t.Context(), &content, artifact)
		})
	}
	if err != nil {
		j.t.Errorf("the results cannot be fetched: %v", err)
	}
	return files
}

// stored returns the keys of the job's folder below dir.
func (j *tinyJob) stored(dir string) (keys []string) {
	j.t.Helper()
	must(j.t, j.folder.Walk(j.t.Context(), dir, func(object storage.Object) error {
		keys = append(keys, object.Key)
		return nil
	}))
	return keys
}

// ask gives the job other work.
func (j *tinyJob) ask(grid sweep.Grid, exports ...string) {
	j.t.Helper()
	work, err := grid.Expand()
	must(j.t, err)
	work.Exports = exports
	must(j.t, j.folder.WriteSpec(j.t.Context(), &job.Spec{Dataset: "tiny", Work: work}))
}

func (j *tinyJob) wantRan(sequences ...string) {
	j.t.Helper()
	if ran := slices.Sorted(slices.Values(j.take(activities.Succeeded))); !slices.Equal(ran, sequences) {
		j.t.Errorf("%v ran, want %v", ran, sequences)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
