//go:build unix

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/synth"
)

// heldPool is a pool whose worker cannot download detections until release is called.
type heldPool struct {
	env, workerEnv []string
	release        func()
}

// startHeldPool uploads two sequences and submits them as the job "held".
func startHeldPool(t *testing.T) heldPool {
	t.Helper()
	temporal, s3 := testenv.StartTemporal(t), testenv.StartS3(t)
	proxy := s3.StartProxy()
	held := proxy.Always(testenv.Match{Method: http.MethodGet, Key: "/det.npy"}, testenv.Stall)
	common := append(temporal.Env(), "RFSTRACK_STORE=s3://"+testenv.Bucket)
	p := heldPool{append(s3.Env(), common...), append(proxy.Env(), common...), held.Lift}
	data := t.TempDir()
	if _, err := synth.Write(data, synth.Config{Sequences: 2, Frames: 30}); err != nil {
		t.Fatal(err)
	}
	p.want(t, 0, "upload", data, "data")
	p.want(t, 0, "submit", "data", "--job", "held")
	return p
}

func (p heldPool) want(t *testing.T, status int, args ...string) *testenv.Process {
	t.Helper()
	process := testenv.Start(t, p.env, testenv.Program(t), args...)
	if got := process.Wait(); got != status {
		t.Fatalf("%v ended with %d, want %d", args, got, status)
	}
	return process
}

func getPage(t *testing.T, url string) (status int, body string) {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(content)
}

func wantPage(t *testing.T, url string, want int, parts ...string) {
	t.Helper()
	status, body := getPage(t, url)
	for _, part := range parts {
		if status != want || !strings.Contains(body, part) {
			t.Errorf("%s gave %d; want %d and %q in\n%s", url, status, want, part, body)
		}
	}
}

func TestWorkerDrainsAndReports(t *testing.T) {
	pool, address := startHeldPool(t), testenv.FreeAddress(t)
	first := testenv.Start(t, pool.workerEnv, testenv.Program(t), "worker", "--slots", "1", "--http", address)
	first.AwaitLog("sequence started")
	site := "http://" + address
	first.Await("the worker to be ready", func() bool { // on a busy machine, one look may time out
		status, _ := getPage(t, site+"/readyz")
		return status == http.StatusOK
	})
	wantPage(t, site+"/metrics", http.StatusOK, "rfstrack_slots 1\n", "rfstrack_sequences_running 1\n", `rfstrack_sequences_total{outcome="done"} 0`)
	if early := pool.want(t, 1, "fetch", "held", "--out", t.TempDir()); !strings.Contains(early.Stderr(), "has not finished") {
		t.Errorf("an early fetch said %q", early.Stderr())
	}

	first.Signal(syscall.SIGTERM)
	first.AwaitLog("worker draining")
	wantPage(t, site+"/readyz", http.StatusServiceUnavailable, "draining")
	wantPage(t, site+"/healthz", http.StatusOK, "ok")
	pool.release()
	if status := first.Wait(); status != 0 {
		t.Errorf("the worker ended with %d", status)
	}
	messages := map[string]int{}
	for line := range strings.Lines(first.Stderr()) {
		var entry struct{ Msg string }
		if err := json.Unmarshal([]byte(line), &entry); err != nil || strings.Contains(line, testenv.SecretKey) {
			t.Errorf("log line %q is not JSON, or holds the secret", line)
		}
		messages[entry.Msg]++
	}
	if messages["sequence started"] != 1 || messages["sequence done"] != 1 {
		t.Errorf("the worker should finish its one sequence and take no other: %v", messages)
	}

	second := testenv.Start(t, pool.env, testenv.Program(t), "worker", "--http", address)
	pool.want(t, 0, "status", "held", "--wait")
	wantPage(t, site+"/metrics", http.StatusOK, "rfstrack_sequences_running 0\n", "rfstrack_frames_total 30\n",
		`rfstrack_sequences_total{outcome="done"} 1`, `rfstrack_sequences_total{outcome="reused"} 0`)
	second.Kill()
	out := t.TempDir()
	pool.want(t, 0, "fetch", "held", "--out", out)
	if tracks, err := os.ReadDir(filepath.Join(out, "tracks")); len(tracks) != 2 {
		t.Errorf("fetched the tracks %v, %v", tracks, err)
	}
}

func TestDrainHasALimit(t *testing.T) {
	pool := startHeldPool(t)
	worker := testenv.Start(t, pool.workerEnv, testenv.Program(t), "worker", "--drain", "100ms")
	worker.AwaitLog("sequence started")
	worker.Signal(syscall.SIGTERM)
	if status := worker.Wait(); status != 0 || strings.Contains(worker.Stderr(), "sequence done") {
		t.Errorf("the worker ended with %d, or finished a sequence that it could not read", status)
	}
}

func TestServerWarnsOnlyBeyondLoopback(t *testing.T) {
	for host, private := range map[string]bool{
		"127.0.0.1": true, "127.9.9.9": true, "::1": true, "localhost": true, "": false, "0.0.0.0": false, "::": false, "pool.example": false,
	} {
		if isLoopback(host) != private {
			t.Errorf("isLoopback(%q) = %v", host, !private)
		}
	}
	server := testenv.Start(t, nil, testenv.Program(t), "server", "--listen", "127.0.0.1:0", "--state", t.TempDir())
	server.AwaitLog("listening")
	server.Signal(syscall.SIGTERM)
	if status := server.Wait(); status != 0 || strings.Count(server.Stderr(), "\n") != 1 {
		t.Errorf("the server ended with %d after saying %q", status, server.Stderr())
	}
}
