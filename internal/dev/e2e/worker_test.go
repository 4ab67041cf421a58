//go:build unix

package e2e

import (
	"compress/gzip"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func isReady(t *testing.T, address string) bool {
	t.Helper()
	response, err := http.Get("http://" + address + "/readyz")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK
}

func TestRefusedWorkerStepsAside(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	proxy, address := p.s3.StartProxy(), testenv.FreeAddress(t)
	expiring := p.with(proxy.Env()...).start("worker", "--name", "expiring", "--http", address)
	expiring.AwaitLog("worker started")
	expired := proxy.Always(testenv.Match{}, testenv.ExpiredToken)
	// On a busy machine, a look at the store or at Temporal may time out.
	expiring.Await("the expired token to show", func() bool { return !isReady(t, address) })
	p.run("submit", "walkers", "--job", "j")
	expiring.AwaitLog("worker stepped aside")
	p.awaitStatus("the cause to show", func(s status) bool {
		return s.State == "running" && strings.Contains(s.Error, "refuses worker expiring")
	})

	p.addWorker("a")
	for _, task := range p.wantFinished().Sequences {
		if task.Attempts != 1 {
			t.Errorf("the refused worker went on taking tasks: %+v", task)
		}
	}

	p.workers["a"].Kill()
	expired.Lift()
	expiring.AwaitLog("worker resumed")
	expiring.Await("the worker to be ready again", func() bool { return isReady(t, address) })
	p.run("submit", "walkers", "--job", "later", "--wait")
}

func TestOneForbiddenObjectFailsOnlyItsSequence(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	proxy := p.s3.StartProxy()
	proxy.Always(testenv.Match{Key: "plaza/gt/gt.txt"}, testenv.Answer(http.StatusForbidden, "AccessDenied"))
	worker := p.with(proxy.Env()...).start("worker")
	wantText(t, p.exits(1, "submit", "walkers", "--job", "j", "--wait").Stdout(), "3 of 4 sequences done", "plaza/gt/gt.txt")
	if strings.Contains(worker.Stderr(), "stepped aside") {
		t.Error("the worker stepped aside")
	}
}

func TestFullStoreFailsTheJobAtOnce(t *testing.T) {
	t.Parallel()
	p := newPool(t)
	proxy := p.s3.StartProxy()
	full := proxy.Always(testenv.Match{Method: http.MethodPut, Key: "/tracks/"}, testenv.StorageFull)
	p.with(proxy.Env()...).start("worker")
	wantText(t, p.exits(1, "submit", "walkers", "--job", "j", "--wait").Stdout(), "0 of 4 sequences done", "full")
	if full.Hits() != len(sequences) {
		t.Errorf("%d uploads were tried", full.Hits())
	}

	proxy.Always(testenv.Match{Method: http.MethodPut}, testenv.StorageFull)
	wantText(t, p.exits(1, "submit", "walkers", "--job", "k", "--wait").Stderr(), "ended as failed", "full")
}

// writeHugeTruth writes a few megabytes that take more than a gigabyte to hold.
func writeHugeTruth(t *testing.T, sequence string) {
	t.Helper()
	writeFile(t, filepath.Join(sequence, "seqinfo.ini"), "[Sequence]\nframeRate=30\nseqLength=1000\nimWidth=1920\nimHeight=1080\n")
	file := check(os.Create(filepath.Join(sequence, "gt", "gt.txt")))(t)
	packed := check(gzip.NewWriterLevel(file, gzip.BestSpeed))(t)
	for i := range 6_000_000 {
		fmt.Fprintf(packed, "%d,%d,1,1,5,5,1,1,1\n", i/6000+1, i%6000+1)
	}
	check(0, packed.Close())(t)
	check(0, file.Close())(t)
}

func TestSequenceThatExhaustsMemoryFailsAlone(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux holds a process to its limit on data")
	}
	t.Parallel()
	p := newPool(t)
	want := without(p.track(p.dataset), "plaza.txt")
	writeHugeTruth(t, filepath.Join(p.dataset, "plaza"))
	p.upload()

	// This sequence is in a slot of the same worker at the first two crashes.
	download := hold(p.proxy, http.MethodGet, heldInput, 2)
	limited := p.with(p.proxy.Env()...)
	limited.program = "/bin/sh"
	startWorker := func() *testenv.Process {
		return limited.start("-c", `ulimit -d 400000 && exec "$0" worker --slots 4`, p.program)
	}
	p.run("submit", "walkers", "--job", "j")
	for crash := 1; crash <= 3; crash++ {
		worker := startWorker()
		// Go's runtime ends with 2, in words that depend on what needed the memory.
		wantExit(t, worker, 2)
		if crash == 2 {
			download.release()
		}
	}
	startWorker()

	p.awaitStatus("the sequence to fail", func(s status) bool { return s.task("plaza").State == "failed" })
	ended := decode[status](t, p.exits(1, "status", "j", "--wait", "--json").Stdout())
	if task := ended.task("plaza"); task.Attempts != 3 || !strings.Contains(task.Error, "out of memory") {
		t.Errorf("the sequence ended as %+v", task)
	}
	wantTracks(t, p.fetch("j"), want)
}
