//go:build unix

package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func TestSubmitChecksBeforeItStarts(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	writeFile(t, filepath.Join(p.s3.Dir, "pool", "datasets", "hollow", "README.md"), "no sequences here")
	for _, refused := range []struct {
		status int
		args   string
		want   string
	}{
		{2, "submit walkers --set hypothesis=5", `"hypotheses"`},
		{2, "submit walkers --job ../other", "not a valid name"},
		{1, "submit walker", "did you mean walkers?"},
		{1, "submit absent", "rfstrack upload DIR absent"},
		{1, "submit hollow", "hollow"},
		{1, "submit walkers --sequences plazza", "plazza"},
	} {
		wantText(t, p.exits(refused.status, strings.Fields(refused.args)...).Stderr(), refused.want)
	}
	if _, err := os.Stat(filepath.Join(p.s3.Dir, "pool", "jobs")); err == nil {
		t.Error("a refused job left something in the store")
	}

	id := strings.TrimSpace(p.run("submit", "walkers", "--filter", "lmb").Stdout())
	before := readTree(t, p.jobDir(id))
	wantText(t, p.exits(1, "submit", "walkers", "--job", id).Stderr(), "exists already")
	wantFiles(t, readTree(t, p.jobDir(id)), before)
	wantText(t, p.exits(1, "status", id[:len(id)-1]).Stderr(), "did you mean "+id+"?")
	wantText(t, p.run("__complete", "retry", "").Stdout(), id)
}

func TestJobWithoutWorkers(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	p.run("submit", "walkers", "--job", "j")
	if s := p.status("j"); s.State != "queued" || !s.NoWorker || s.Tasks["queued"] != len(sequences) {
		t.Errorf("want a queued job that misses a worker: %+v", s)
	}
	wantText(t, p.run("list").Stdout(), "j", "queued", "walkers")

	waiting := p.start("status", "j", "--wait")
	waiting.AwaitLog("no worker is polling")
	waiting.Signal(syscall.SIGINT)
	wantText(t, wantExit(t, waiting, 1).Stderr(), "job j goes on")

	p.run("cancel", "j")
	if s := p.status("j"); s.State != "cancelled" {
		t.Errorf("state %s after cancel", s.State)
	}

	// Temporal goes on listing a worker that has died.
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.addWorker("a")
	p.run("retry", "j")
	download.await(t, 1)
	if s := p.status("j"); s.NoWorker || s.task("station").Worker != "a" {
		t.Errorf("want the sequence on worker a: %+v", s)
	}
	p.workers["a"].Kill()
	p.awaitStatus("the worker to be missed", func(s status) bool { return s.NoWorker })
	p.run("submit", "walkers", "--job", "later")
	wantText(t, p.run("status", "later").Stdout(), "no worker is polling")
	wantText(t, p.run("cancel", "j").Stdout(), "cancelled")
}

func TestFinishedJobNeedsOnlyTheStore(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a")
	p.run("submit", "walkers", "--job", "j", "--wait")
	want := p.run("status", "j", "--json").Stdout()
	if task := decode[status](t, want).task("plaza"); task != (taskStatus{Name: "plaza", State: "done", Worker: "a", Attempts: 1, FramesDone: 60, Frames: 60}) {
		t.Errorf("status of a sequence: %+v", task)
	}

	p.temporal.Kill()
	forgetful := p.with(testenv.StartTemporal(t).Env()...)
	for _, u := range []user{p.user, forgetful} {
		if got := u.run("status", "j", "--json", "--wait").Stdout(); got != want {
			t.Errorf("status changed to:\n%s", got)
		}
		wantText(t, u.run("list").Stdout(), "done", "4 of 4 sequences")
	}

	for name, content := range readTree(t, p.jobDir("j")) {
		if strings.Contains(content, testenv.SecretKey) || strings.Contains(content, testenv.AccessKey) {
			t.Errorf("%s holds credentials", name)
		}
	}
}

func TestWorkerWithAnotherStoreFailsTheJobClearly(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	elsewhere := t.TempDir()
	p.start("worker", "--store", elsewhere)
	wantText(t, p.exits(1, "submit", "walkers", "--job", "j", "--wait").Stderr(), "does not find job j in its store")
	wantFiles(t, readTree(t, elsewhere), nil)
}

func TestMisconfigurationGivesOneLine(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	for setting, want := range map[string]string{
		"AWS_SECRET_ACCESS_KEY=wrong":                "rejected the credentials",
		"RFSTRACK_STORE=s3://absent":                 `bucket "absent" does not exist`,
		"TEMPORAL_ADDRESS=" + testenv.FreeAddress(t): "cannot reach Temporal",
	} {
		message := p.with(setting).exits(1, "submit", "walkers").Stderr()
		wantText(t, message, want)
		if strings.Count(message, "\n") != 1 {
			t.Errorf("with %s:\n%s", setting, message)
		}
	}
}
