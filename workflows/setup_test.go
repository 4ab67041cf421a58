package workflows

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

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
		j.write(fmt.Sprintf("s%d/det/det.txt", i), rows(i+3))
		j.write(fmt.Sprintf("s%d/gt/gt.txt", i), rows(i+3))
	}
	work, err := sweep.Grid{}.Expand()
	must(t, err)
	j.folder, err = job.Open(store, jobID)
	must(t, err)
	must(t, j.folder.CreateSpec(t.Context(), &job.Spec{Dataset: "tiny", Work: work}))
	return j
}

// rows serves as both detections and ground truth.
func rows(frames int) (text string) {
	for frame := range frames {
		text += fmt.Sprintf("%d,1,10,10,20,40,1,1,1\n", frame+1)
	}
	return text
}

func (j *tinyJob) write(name, content string) {
	name = filepath.Join(j.root, storage.Datasets, "tiny", name)
	must(j.t, os.MkdirAll(filepath.Dir(name), 0o777))
	must(j.t, os.WriteFile(name, []byte(content), 0o666))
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
	env.SetWorkerOptions(worker.Options{DeadlockDetectionTimeout: time.Minute})
	env.RegisterActivity(j.steps)
	return env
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
	manifest, err := j.folder.ReadManifest(j.t.Context())
	must(j.t, err)
	for _, entry := range manifest.Sequences {
		if entry.Name == sequence {
			return entry.Error
		}
	}
	return ""
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
