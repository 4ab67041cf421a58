//go:build unix

package e2e

import (
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

const (
	storeURL = "s3://" + testenv.Bucket + "/pool"
	// heldInput is the download at which tests stop a job in mid-sequence.
	heldInput = "/station/det/det.npy"
)

// pool is a Temporal server and an S3 server that holds the dataset "walkers". Its workers
// reach S3 through a proxy, where a test can put a fault.
type pool struct {
	user
	s3       *testenv.S3
	proxy    *testenv.Proxy
	temporal *testenv.Temporal
	dataset  string
	workers  map[string]*testenv.Process
}

func newPool(t testing.TB, workers ...string) *pool {
	t.Helper()
	p := &pool{s3: testenv.StartS3(t), temporal: testenv.StartTemporal(t), dataset: newDataset(t), workers: map[string]*testenv.Process{}}
	p.user = newUser(t).with(p.s3.Env()...).with(p.temporal.Env()...).with("RFSTRACK_STORE=" + storeURL)
	p.proxy = p.s3.StartProxy()
	p.upload()
	for _, name := range workers {
		p.addWorker(name)
	}
	return p
}

func (p *pool) upload() { p.run("upload", p.dataset, "walkers") }

func (p *pool) addWorker(name string) {
	p.workers[name] = p.with(p.proxy.Env()...).start("worker", "--slots", "1", "--name", name)
	p.workers[name].AwaitLog("worker started")
}

// jobDir is where the S3 server keeps a job's files.
func (p *pool) jobDir(id string) string { return filepath.Join(p.s3.Dir, "pool", "jobs", id) }

func (p *pool) fetch(id string) string {
	p.t.Helper()
	out := p.t.TempDir()
	p.run("fetch", id, "--out", out)
	return out
}

// wantFinished waits for the job "j", and checks that it ends with the bytes of an undisturbed `track`.
func (p *pool) wantFinished() status {
	p.t.Helper()
	ended := decode[status](p.t, p.run("status", "j", "--wait", "--json").Stdout())
	wantTracks(p.t, p.fetch("j"), p.track(p.dataset))
	return ended
}

// status is the output of `status --json`, as a user's script would declare it.
type status struct {
	State     string
	Error     string
	Warning   string
	Build     string
	NoWorker  bool
	Tasks     map[string]int
	Sequences []taskStatus
	Scores    summary
}

type taskStatus struct {
	Name, Variant, State, Worker, Error string
	Attempts, FramesDone, Frames        int
}

func (s status) task(name string) taskStatus {
	if i := slices.IndexFunc(s.Sequences, func(task taskStatus) bool { return task.Name == name }); i >= 0 {
		return s.Sequences[i]
	}
	return taskStatus{}
}

func (u user) status(id string) status {
	u.t.Helper()
	return decode[status](u.t, u.run("status", id, "--json").Stdout())
}

// awaitStatus returns the first status of the job "j" that is ready.
func (u user) awaitStatus(what string, ready func(status) bool) (last status) {
	u.t.Helper()
	testenv.Eventually(u.t, what, func() bool {
		if last = u.status("j"); ready(last) {
			return true
		}
		time.Sleep(300 * time.Millisecond) // each look starts a process
		return false
	})
	return last
}

// holder returns the worker that has the one held task of the job "j", once all others are done.
func (p *pool) holder() string {
	p.t.Helper()
	return p.awaitStatus("all but the held sequence to be done", func(s status) bool {
		return s.Tasks["done"] == len(s.Sequences)-1 && s.Tasks["running"] == 1
	}).running().Worker
}

func (s status) running() taskStatus {
	return s.Sequences[slices.IndexFunc(s.Sequences, func(task taskStatus) bool { return task.State == "running" })]
}

// gate counts some requests, and keeps the first few of them waiting.
type gate struct {
	arrivals    atomic.Int32
	lastArrival atomic.Pointer[time.Time]
	release     func()
}

func hold(proxy *testenv.Proxy, method, key string, first int) *gate {
	g, match := &gate{}, testenv.Match{Method: method, Key: key}
	proxy.Always(match, func(e testenv.Exchange) {
		g.lastArrival.Store(new(time.Now()))
		g.arrivals.Add(1)
		e.Pass()
	})
	g.release = proxy.Next(first, match, testenv.Stall).Lift
	return g
}

func (g *gate) await(t testing.TB, arrivals int32) {
	t.Helper()
	testenv.Eventually(t, "a request at the gate", func() bool { return g.arrivals.Load() >= arrivals })
}
