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

// addWorkerOfAnotherBuild runs a copy of the slim program with a byte added, as a build without a version is known by its hash.
func (p *pool) addWorkerOfAnotherBuild(name string) {
	p.t.Helper()
	other := p.with(p.proxy.Env()...)
	other.program = filepath.Join(p.t.TempDir(), "rfstrack")
	copyProgram(p.t, testenv.SlimProgram(p.t), other.program)
	p.workers[name] = other.start("worker", "--slots", "1", "--name", name)
	p.workers[name].AwaitLog("worker started")
}

func copyProgram(t testing.TB, from, to string) {
	t.Helper()
	// A process that another test forks meanwhile would hold the file open for writing, and so keep it from running.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := os.WriteFile(to, append(check(os.ReadFile(from))(t), 0), 0o777); err != nil {
		t.Fatal(err)
	}
}

func TestJobStaysWithItsBuildUntilItIsRetried(t *testing.T) {
	t.Parallel()
	p := newPool(t, "old")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j", "--sweep", "filter=glmb,lmb")
	download.await(t, 1)
	p.addWorkerOfAnotherBuild("new")
	p.run("submit", "walkers", "--job", "side", "--sequences", "plaza")
	download.release()
	for _, task := range decode[status](t, p.run("status", "j", "--wait", "--json").Stdout()).Sequences {
		if task.Worker != "old" || task.Attempts != 1 {
			t.Errorf("the new worker disturbed %+v", task)
		}
	}
	p.run("status", "side", "--wait")
	p.run("delete", "j")

	p.workers["new"].Signal(syscall.SIGTERM)
	p.workers["new"].Wait()
	download = hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	p.addWorkerOfAnotherBuild("new")
	p.workers["old"].Kill()
	orphaned := p.awaitStatus("the build to be missed", func(s status) bool { return s.NoWorker })
	wantText(t, p.run("status", "j").Stdout(), "the job's build, "+orphaned.Build, "rfstrack retry j")

	p.run("retry", "j")
	if ended := p.wantFinished(); ended.Build == orphaned.Build || ended.task("station").Worker != "new" {
		t.Errorf("the job has not moved: %+v", ended)
	}
}

func TestResultsCanBeFetchedWhileAnotherBuildReplacesThem(t *testing.T) {
	t.Parallel()
	p := newPool(t, "old")
	p.run("submit", "walkers", "--job", "j", "--wait")
	before := readTree(t, p.fetch("j"))
	p.workers["old"].Signal(syscall.SIGTERM)
	p.workers["old"].Wait()
	p.addWorkerOfAnotherBuild("new")

	upload := hold(p.proxy, http.MethodPut, "/summary.json", 1)
	p.run("retry", "j")
	upload.await(t, 1)
	out := t.TempDir()
	wantText(t, p.run("fetch", "j", "--out", out).Stderr(), "last complete run")
	wantFiles(t, readTree(t, out), before)

	upload.release()
	p.wantFinished()
	if readFile(t, p.jobDir("j"), "job.json") == before["job.json"] {
		t.Error("job.json still names the old build")
	}
}

func TestUploadDuringASweepIsNeverMixedIn(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a")
	want := p.track(p.dataset, "--filter", "lmb")
	download := hold(p.proxy, http.MethodGet, "/station/gt/gt.txt", 1)
	submit := p.start("submit", "walkers", "--job", "j", "--sweep", "filter=glmb,lmb", "--wait")
	download.await(t, 1)
	info := filepath.Join(p.dataset, "station", "seqinfo.ini")
	was := readFile(t, info)
	writeFile(t, info, strings.Replace(was, "imWidth=1", "imWidth=2", 1))
	p.upload()
	download.release()

	// One variant had read the old file, and the other may not read the new one.
	wantText(t, wantExit(t, submit, 1).Stdout(), "partial", "7 of 8 tasks done", "station/seqinfo.ini changed after the job was planned", "Warning:")
	writeFile(t, info, was)
	p.upload()
	if ended := decode[status](t, p.run("retry", "j", "--wait", "--json").Stdout()); ended.Warning != "" || strings.Count(p.workers["a"].Stderr(), "sequence done") != 8 {
		t.Errorf("the retry should run the one task that is missing: %+v", ended)
	}
	wantTracks(t, filepath.Join(p.fetch("j"), "variants", "filter=lmb"), want)
}
