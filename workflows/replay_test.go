package workflows

import (
	"bytes"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
)

var update = flag.Bool("update", false, "record the histories in testdata again")

// TestReplay fails if a change to the workflow would break the jobs that are running. Mend that with
// workflow.GetVersion. Only before the first release may the histories be recorded again, with
//
//	go test ./workflows -run TestReplay -update
func TestReplay(t *testing.T) {
	if *update {
		recordHistories(t)
	}
	files, err := filepath.Glob("testdata/*.json")
	if err != nil || len(files) == 0 {
		t.Fatalf("no histories: %v", err)
	}
	for _, file := range files {
		replayer := worker.NewWorkflowReplayer()
		replayer.RegisterWorkflow(Job)
		if err := replayer.ReplayWorkflowHistoryFromJSONFile(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), file); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func recordHistories(t *testing.T) {
	t.Run("paged", func(t *testing.T) {
		j := newTinyJob(t, 4)
		j.write("s1/det/det.txt", "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
		for i, recorded := range j.record(j.serve(), JobInput{Window: 2, Page: 3}) {
			saveHistory(t, fmt.Sprint("page-", i+1), recorded)
		}
	})
	t.Run("cancelled", func(t *testing.T) {
		j := newTinyJob(t, 3)
		var c client.Client
		j.beforePut("tracks/s1.txt", func() error { return c.CancelWorkflow(t.Context(), jobID, "") })
		c = j.serve()
		saveHistory(t, "cancelled", j.record(c, JobInput{Window: 1})[0])
	})
}

// machineNames matches where a history names a process or a host.
var machineNames = regexp.MustCompile(`("identity":\s*")[^"]*|("name":\s*")[^"]*:[0-9a-f-]{36}`)

func saveHistory(t *testing.T, name string, recorded *history.History) {
	text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(recorded)
	must(t, err)
	text = machineNames.ReplaceAll(text, []byte("${1}${2}worker"))
	text = bytes.ReplaceAll(text, []byte(`{"eventId"`), []byte("\n"+`{"eventId"`))
	must(t, os.MkdirAll("testdata", 0o777))
	must(t, os.WriteFile(filepath.Join("testdata", name+".json"), append(text, '\n'), 0o666))
}
