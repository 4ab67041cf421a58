package workflows

import (
	"log/slog"
	"path/filepath"
	"strings"
	"testing"

	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
)

// TestReplay fails if a change to the workflow would break the jobs that are running. Mend that with
// workflow.GetVersion. The histories are those of a release: add to them, and never change one.
func TestReplay(t *testing.T) {
	files, err := filepath.Glob("testdata/*.json")
	if err != nil || len(files) == 0 {
		t.Fatalf("no histories: %v", err)
	}
	for _, file := range files {
		// The SDK takes a second without progress for a deadlock, which a busy machine can cause.
		replayer, err := worker.NewWorkflowReplayerWithOptions(worker.WorkflowReplayerOptions{DisableDeadlockDetection: true})
		must(t, err)
		if strings.HasPrefix(filepath.Base(file), "start") {
			replayer.RegisterWorkflowWithOptions(moveTo("a build's queue"), workflow.RegisterOptions{Name: "Job"})
		} else {
			replayer.RegisterWorkflow(Job)
		}
		if err := replayer.ReplayWorkflowHistoryFromJSONFile(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), file); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}
