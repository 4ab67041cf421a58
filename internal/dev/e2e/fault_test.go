//go:build unix

package e2e

import (
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/job/history"
)

func TestKilledWorkerIsTakenOverWithin60Seconds(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	victim := p.holder()

	p.workers[victim].Kill()
	killed := time.Now()
	time.Sleep(13 * time.Second) // until the last heartbeat no longer shows a live worker
	if p.status("j").NoWorker {
		t.Error("status misses the worker that is left")
	}
	download.await(t, 2)
	took := download.lastArrival.Load().Sub(killed)
	if t.Logf("taken over after %v", took); took > time.Minute {
		t.Error("that is more than 60 s")
	}
	if task := p.wantFinished().task("station"); task.Attempts < 2 || task.Worker == victim {
		t.Errorf("the sequence ended as %+v, want a later attempt on the worker that is not %s", task, victim)
	}
}

func TestSweepSurvivesAKilledWorker(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j", "--sweep", "filter=glmb,lmb")
	download.await(t, 1)
	p.workers[p.holder()].Kill()

	p.run("status", "j", "--wait")
	out := p.fetch("j")
	for _, filter := range []string{"glmb", "lmb"} {
		wantTracks(t, filepath.Join(out, "variants", "filter="+filter), p.track(p.dataset, "--filter", filter))
	}
}

func TestKilledServerResumesItsJobs(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	submit := p.start("submit", "walkers", "--job", "j", "--wait")
	download.await(t, 1)

	p.temporal.Kill()
	download.release() // the workers go on, and have nobody to tell
	submit.AwaitLog("no answer from Temporal")
	p.temporal.Restart()

	wantExit(t, submit, 0)
	p.wantFinished()
}

func TestS3DownForAWhile(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	submit := p.start("submit", "walkers", "--job", "j", "--wait")
	download.await(t, 1)
	holder := p.holder()

	p.s3.Kill()
	download.release()
	p.workers[holder].AwaitLog("is unavailable")
	submit.AwaitLog("cannot reach S3")
	p.s3.Restart()

	wantExit(t, submit, 0)
	if task := p.wantFinished().task("station"); task.Attempts < 2 {
		t.Errorf("the outage did not reach the sequence: %+v", task)
	}
}

func TestS3Answering503(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	outage := p.proxy.Always(testenv.Match{}, testenv.SlowDown)
	refuse := func(key string) {
		defer outage.Lift()
		outage = p.proxy.Always(testenv.Match{Key: key}, testenv.SlowDown)
	}
	// The outage meets each step of the job in turn, until status shows that the step is being retried.
	p.run("submit", "walkers", "--job", "j")
	p.awaitStatus("planning to fail", func(s status) bool { return strings.Contains(s.Error, "SlowDown") })
	refuse("/tracks/station.txt")
	p.awaitStatus("an upload to fail", func(s status) bool { return strings.Contains(s.task("station").Error, "SlowDown") })
	refuse("/submission.zip")
	p.awaitStatus("aggregating to fail", func(s status) bool { return strings.Contains(s.Error, "submission.zip") })
	outage.Lift()
	p.wantFinished()
}

func TestDownloadsCutShort(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	// Half of a text file could pass for a whole one.
	array := p.proxy.Always(testenv.Match{Method: http.MethodGet, Key: heldInput}, testenv.CutShort(500))
	text := p.proxy.Always(testenv.Match{Method: http.MethodGet, Key: "/plaza/gt/gt.txt"}, testenv.CutShort(500))
	p.run("submit", "walkers", "--job", "j")
	p.awaitStatus("both sequences to meet the fault", func(s status) bool {
		return s.task("station").Error != "" && s.task("plaza").Error != ""
	})
	array.Lift()
	text.Lift()

	got := p.wantFinished().Scores
	wantSameScores(t, got, decode[summary](t, p.run("eval", p.dataset, p.fetch("j"), "--json").Stdout()))
	if array.Hits() == 0 || text.Hits() == 0 {
		t.Errorf("%d and %d downloads were cut", array.Hits(), text.Hits())
	}
}

func TestSameActivityTwiceAtOnce(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	upload := hold(p.proxy, http.MethodPut, "/tracks/station.txt", 2)
	p.run("submit", "walkers", "--job", "j")
	upload.await(t, 1)
	p.awaitStatus("the frames to show", func(s status) bool { return s.task("station").FramesDone == 60 })

	// A frozen worker is taken for dead. When it wakes, both are writing the same tracks.
	frozen := p.workers[p.holder()]
	frozen.Signal(syscall.SIGSTOP)
	upload.await(t, 2)
	upload.release()
	frozen.Signal(syscall.SIGCONT)
	p.wantFinished()
}

func TestHeartbeatsGoOnDuringASlowDownload(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	time.Sleep(history.BeatTimeout + 3*time.Second)
	download.release()
	if task := p.wantFinished().task("station"); task.Attempts != 1 {
		t.Errorf("the slow sequence was given up for dead: %+v", task)
	}
}

func TestStallOfTemporalAbortsNothing(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	holder := p.workers[p.holder()]

	// The stall begins just before a heartbeat, and outlasts its deadline.
	sinceBeat := time.Since(*download.lastArrival.Load()) % history.BeatInterval
	time.Sleep(max(0, history.BeatInterval-sinceBeat-500*time.Millisecond))
	p.temporal.Process().Signal(syscall.SIGSTOP)
	time.Sleep(11 * time.Second)
	p.temporal.Process().Signal(syscall.SIGCONT)
	time.Sleep(time.Second)
	download.release()
	if task := p.wantFinished().task("station"); task.Attempts != 1 || strings.Contains(holder.Stderr(), "sequence aborted") {
		t.Errorf("the sequence ended as %+v, and its worker logged\n%s", task, holder.Stderr())
	}
}

func TestBrokenSequenceIsRepairedAndRetried(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	want := p.track(p.dataset)
	repair := breakSequence(t, p.dataset, "panning")
	p.upload()

	submit := p.exits(1, "submit", "walkers", "--job", "j", "--wait")
	wantText(t, submit.Stdout(), "partial", "COMBINED (partial)", "panning/det/det.npy")
	wantText(t, submit.Stderr(), "rfstrack retry j")
	partial := p.status("j")
	if task := partial.task("panning"); partial.State != "partial" || !partial.Scores.Partial || task.State != "failed" || task.Attempts != 1 {
		t.Errorf("want a partial job whose broken sequence failed at its first attempt: %+v", partial)
	}
	wantTracks(t, p.jobDir("j"), without(want, "panning.txt"))
	for _, artifact := range []string{"summary.json", "summary.csv", "report.html", "job.json"} {
		wantText(t, readFile(t, p.jobDir("j"), artifact), "panning/det/det.npy", "partial")
	}

	wantUntouched := snapshot(t, filepath.Join(p.jobDir("j"), "tracks"), "crossing.txt", "plaza.txt", "station.txt")
	repair()
	p.upload()
	p.run("retry", "j", "--wait")
	if ended := p.wantFinished(); ended.Scores.Partial || len(ended.Scores.Failed) > 0 {
		t.Errorf("the scores are still partial: %+v", ended.Scores)
	}
	wantUntouched()
}

func TestCancelAndThenRetry(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a", "b")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	p.holder()
	wantText(t, p.exits(1, "retry", "j").Stderr(), "still running")

	wantText(t, p.run("cancel", "j").Stdout(), "cancelled", "rfstrack retry j")
	if s := p.status("j"); s.State != "cancelled" || s.Tasks["done"] != 3 || !s.Scores.Partial {
		t.Fatalf("want a cancelled job with three results: %+v", s)
	}
	wantText(t, p.exits(1, "fetch", "j", "--out", t.TempDir()).Stderr(), "cancelled", "rfstrack retry j")

	wantUntouched := snapshot(t, filepath.Join(p.jobDir("j"), "tracks"), "crossing.txt", "panning.txt", "plaza.txt")
	p.run("retry", "j")
	p.wantFinished()
	wantUntouched()
}
