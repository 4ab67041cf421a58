//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/stat"
)

// cost is what one run of a process took.
type cost struct {
	cpu, wall float64 // seconds
	peakMB    float64
	stdout    string
}

// measure runs a command on that many cores.
func measure(cores int, command ...string) (cost, error) {
	list, err := coreList(cores)
	if err != nil {
		return cost{}, err
	}
	return measureOn(list, command...)
}

func measureOn(cores []string, command ...string) (cost, error) {
	cmd := exec.Command("taskset", append([]string{"--cpu-list", strings.Join(cores, ",")}, command...)...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, &stderr)
	}
	state := cmd.ProcessState
	return cost{
		cpu:    (state.UserTime() + state.SystemTime()).Seconds(),
		wall:   time.Since(start).Seconds(),
		peakMB: float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6,
		stdout: stdout.String(),
	}, nil
}

// coreList names the last n of the cores that this process may use; the first serves most interrupts.
func coreList(n int) ([]string, error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return nil, err
	}
	if allowed.Count() < n {
		return nil, fmt.Errorf("this needs %d cores, and there are %d", n, allowed.Count())
	}
	var cores []string
	for core := 0; len(cores) < allowed.Count(); core++ {
		if allowed.IsSet(core) {
			cores = append(cores, strconv.Itoa(core))
		}
	}
	return cores[len(cores)-n:], nil
}

// out is where the latest run of track or run has left its results.
func (b *bench) out() string { return filepath.Join(b.scratch, "out") }

// ours runs rfstrack. track and run start from an empty folder, so that they cannot resume.
func (b *bench) ours(cores int, args ...string) (cost, error) {
	if args[0] == "track" || args[0] == "run" {
		if err := os.RemoveAll(b.out()); err != nil {
			return cost{}, err
		}
		args = append(slices.Clone(args), "--out", b.out())
	}
	return measure(cores, append([]string{b.program}, args...)...)
}

// A trial returns the seconds of one run.
type trial func() (float64, error)

// cpuOf is our CPU time on one core, less that of starting the program.
func (b *bench) cpuOf(args ...string) trial {
	return func() (float64, error) {
		startUp, err := b.wholeCPUOf("--version")()
		if err != nil {
			return 0, err
		}
		whole, err := b.wholeCPUOf(args...)()
		return whole - startUp, err
	}
}

// wholeCPUOf counts the second of two runs, so that the trial before it does not decide its cost. With cold caches a
// start takes up to a third longer, and a virtual machine may have to fetch a large run's memory back from its host.
func (b *bench) wholeCPUOf(args ...string) trial {
	return func() (float64, error) {
		if _, err := b.ours(1, args...); err != nil {
			return 0, err
		}
		whole, err := b.ours(1, args...)
		return whole.cpu, err
	}
}

func (b *bench) wallOf(cores int, args ...string) trial {
	return func() (float64, error) {
		whole, err := b.ours(cores, args...)
		return whole.wall, err
	}
}

// wallOfTwoApart is the wall time of two runs of track at once, each a process with a core of its own.
func (b *bench) wallOfTwoApart(track ...string) trial {
	return func() (float64, error) {
		cores, err := coreList(2)
		outs := filepath.Join(b.scratch, "apart")
		if err := cmp.Or(err, os.RemoveAll(outs)); err != nil {
			return 0, err
		}
		var group errgroup.Group
		start := time.Now()
		for _, core := range cores {
			group.Go(func() error {
				_, err := measureOn([]string{core}, slices.Concat([]string{b.program}, track, []string{"--out", filepath.Join(outs, core)})...)
				return err
			})
		}
		err = group.Wait()
		return time.Since(start).Seconds(), err
	}
}

// takeTurns runs the trials in rounds, so that a change in the machine's load affects them all alike.
func (b *bench) takeTurns(trials ...trial) ([]samples, error) {
	results := make([]samples, len(trials))
	for range b.runs {
		for i, run := range trials {
			if err := results[i].add(run); err != nil {
				return nil, err
			}
		}
	}
	return results, nil
}

// samples are sorted seconds.
type samples []float64

func (s *samples) add(run trial) error {
	seconds, err := run()
	*s = append(*s, seconds)
	slices.Sort(*s)
	return err
}

// median is the lower of the middle two, if the number of samples is even.
func (s samples) median() float64 { return stat.Quantile(0.5, stat.Empirical, s, nil) }

func (s samples) String() string {
	return fmt.Sprintf("%.4g s (%.3g to %.3g, %d runs)", s.median(), s[0], s[len(s)-1], len(s))
}
