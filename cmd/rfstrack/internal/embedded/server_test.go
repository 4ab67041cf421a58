//go:build !slim

package embedded_test

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/connect"
	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
)

func double(_ workflow.Context, n int) (int, error) { return 2 * n, nil }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// withServer runs use between the start and the stop of a server.
func withServer(t testing.TB, options embedded.Options, use func(client.Client)) {
	t.Helper()
	server, err := embedded.Start(options)
	check(t, err)
	defer func() { check(t, server.Stop()) }()
	c, err := connect.Local(t.Context(), server.Address())
	check(t, err)
	defer c.Close()
	use(c)
}

func submit(t testing.TB, c client.Client) {
	t.Helper()
	_, err := c.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{ID: "double", TaskQueue: "test"}, double, 21)
	check(t, err)
}

func finish(t testing.TB, c client.Client) {
	t.Helper()
	w := worker.New(c, "test", worker.Options{})
	w.RegisterWorkflow(double)
	check(t, w.Start())
	defer w.Stop()
	var result int
	check(t, c.GetWorkflow(t.Context(), "double", "").Get(t.Context(), &result))
	if result != 42 {
		t.Errorf("got %d, want 42", result)
	}
}

func TestThrowAwayServersShareNothing(t *testing.T) {
	withServer(t, embedded.Options{}, func(first client.Client) {
		submit(t, first)
		finish(t, first)
		withServer(t, embedded.Options{}, func(second client.Client) {
			if _, err := second.DescribeWorkflowExecution(t.Context(), "double", ""); err == nil {
				t.Error("the second server knows the first one's workflow")
			}
		})
	})
}

func TestStateSurvivesARestart(t *testing.T) {
	options := embedded.Options{StateDir: filepath.Join(t.TempDir(), "odd #name 100%")}
	withServer(t, options, func(c client.Client) {
		submit(t, c)
		wantRefusal(t, options, "another server is using")
	})
	if databases, _ := filepath.Glob(filepath.Join(options.StateDir, "*.db")); len(databases) != 1 {
		t.Errorf("the state directory holds the databases %q", databases)
	}
	withServer(t, options, func(c client.Client) { finish(t, c) })
}

// A new schema strands every user's state. If an upgrade of the server brings one, say so in docs/reference/compatibility.md.
func TestStateKeepsItsReleasedSchema(t *testing.T) {
	dir := t.TempDir()
	withServer(t, embedded.Options{StateDir: dir}, func(client.Client) {})
	record, err := os.ReadFile(filepath.Join(dir, "state.json"))
	check(t, err)
	if !strings.HasPrefix(string(record), `{"version":1,"schema":"0.10/0.1","database":`) {
		t.Errorf("state.json is %s", record)
	}
}

func TestOtherVersionsOfStateAreLeftAlone(t *testing.T) {
	for _, record := range []string{`{"version": 2}`, `{"version": 1, "schema": "9.9/9.9"}`} {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, "state.json"), []byte(record), 0o666))
		wantRefusal(t, embedded.Options{StateDir: dir}, "use the version that wrote it")
	}
}

// This is Ctrl-C just after the start. Where it goes wrong, the process ends.
func TestStopRightAfterStart(t *testing.T) {
	for range 5 {
		server, err := embedded.Start(embedded.Options{})
		check(t, err)
		check(t, server.Stop())
	}
}

func TestTakenPortIsAnError(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	wantRefusal(t, embedded.Options{Listen: taken.Addr().String()}, "cannot listen")
}

func wantRefusal(t *testing.T, options embedded.Options, says string) {
	t.Helper()
	if _, err := embedded.Start(options); err == nil || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want an error with %q", err, says)
	}
}

// BenchmarkLifetime is what `run` pays for Temporal: start, one workflow, stop.
func BenchmarkLifetime(b *testing.B) {
	for b.Loop() {
		withServer(b, embedded.Options{}, func(c client.Client) {
			submit(b, c)
			finish(b, c)
		})
	}
}
