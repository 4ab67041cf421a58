package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// Process is a child process that is killed when the test ends.
type Process struct {
	t      testing.TB
	cmd    *exec.Cmd
	stdout lockedBuffer
	stderr lockedBuffer
	exited chan struct{}
}

// Start runs a program in the background. Its environment is ours without any AWS, Temporal or rfstrack
// setting, plus env, so that a developer's own accounts are never used.
func Start(t testing.TB, env []string, program string, args ...string) *Process {
	t.Helper()
	p := &Process{t: t, cmd: exec.Command(program, args...), exited: make(chan struct{})}
	p.cmd.Env = append(cleanEnv(t), env...)
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	dieWithParent(p.cmd)
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // Wait reports the exit status
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			log := p.Stderr()
			t.Logf("%s %s ended its log with:\n%s", filepath.Base(program), strings.Join(args, " "), log[max(0, len(log)-4000):])
		}
	})
	return p
}

func cleanEnv(t testing.TB) []string {
	var env []string
	for _, entry := range os.Environ() {
		if !isOurSetting(entry) {
			env = append(env, entry)
		}
	}
	absent := filepath.Join(t.TempDir(), "absent")
	return append(env, "AWS_CONFIG_FILE="+absent, "AWS_SHARED_CREDENTIALS_FILE="+absent, "TEMPORAL_CONFIG_FILE="+absent)
}

func isOurSetting(entry string) bool {
	return strings.HasPrefix(entry, "AWS_") || strings.HasPrefix(entry, "TEMPORAL_") || strings.HasPrefix(entry, "RFSTRACK_")
}

// Setenv gives this process, for the rest of the test, the environment that Start would give a child.
func Setenv(t testing.TB, env ...string) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); isOurSetting(entry) {
			t.Setenv(name, "") // registers the value to restore
			os.Unsetenv(name)
		}
	}
	for _, entry := range append(cleanEnv(t), env...) {
		if name, value, _ := strings.Cut(entry, "="); os.Getenv(name) != value {
			t.Setenv(name, value)
		}
	}
}

// Stdout returns what the process has printed so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns what the process has logged so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Pid returns the process id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Signal sends a signal and does not wait.
func (p *Process) Signal(signal os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
}

// Kill is kill -9, and waits until the process is gone.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // it may have ended already
	<-p.exited
}

// Wait returns the exit status, once there is one.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(waitLimit):
		p.t.Fatalf("%v did not end within %v", p.cmd, waitLimit)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Await returns when ready does, and fails the test if the process ends first.
func (p *Process) Await(what string, ready func() bool) {
	p.t.Helper()
	Eventually(p.t, what, func() bool {
		select {
		case <-p.exited:
			if !ready() {
				p.t.Fatalf("%v ended while we waited for %s", p.cmd, what)
			}
			return true
		default:
			return ready()
		}
	})
}

// AwaitLog returns when the process has written text to standard error.
func (p *Process) AwaitLog(text string) {
	p.t.Helper()
	p.Await("the log line "+text, func() bool { return strings.Contains(p.Stderr(), text) })
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
