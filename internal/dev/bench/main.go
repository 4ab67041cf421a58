//go:build linux

// Command bench measures a built rfstrack as a whole process: beside a peer, at growing sizes, on two
// cores, and on a huge file. It pins processes with taskset. Run it on a quiet machine.
package main

import (
	"flag"
	"fmt"
	"os"
)

const usage = `usage: go run ./internal/dev/bench [flags] MEASUREMENT ARGUMENTS

  peer 'COMMAND' ARGS...    CPU time of rfstrack ARGS beside a peer's shell command, taking turns on one core;
                            track gets an --out of its own
  scale SEQUENCE [FLAGS]    tracking and scoring a sequence's folder at ten times the crowd and the length
  heap SEQUENCE             scoring a sequence repeated to a hundred times its length, with and without package heap
  pile [FLAGS]              tracking and scoring up to 500 boxes on one spot
  cores DATASET [FLAGS]     wall time of track on one core and on two, beside that of two separate processes
  job DATASET [FLAGS]       wall time of run beside track and eval
  stream [STORE]            peak memory on a frame-sorted .npy: from a directory and, given s3://..., from there
  figures DATASET...        all of the manual's figures that need no peer: the six measurements that follow
  long BOXES...             CPU time and peak memory in each mode, on a synthetic video of twenty walkers
  cost DATASET...           CPU time of --delay and --offline beside the online run
  accuracy DATASET...       the scores in each mode, of LMB and of preset paper
  perturbed [KEY=VALUE...] DATASET...
                            the mean HOTA over -runs perturbed copies
  hints DATASET...          the HOTA with simulated answers, names and numbers of objects
  doubts DATASET...         how many identity errors the doubts find, and how well their probabilities hold
  fit-links DATASET...      the weights of the model of links
  study FILE DATASET...     a study's scores on several datasets, as one Markdown table

FLAGS go to track. CPU times leave out the time of rfstrack --version.
perturbed, hints and fit-links use the tracker that bench was built with.

`

var measurements = map[string]struct {
	minArgs int
	run     func(*bench, []string) error
}{
	"heap":      {1, (*bench).heap},
	"peer":      {2, (*bench).peer},
	"scale":     {1, (*bench).scale},
	"pile":      {0, (*bench).pile},
	"cores":     {1, (*bench).cores},
	"job":       {1, (*bench).job},
	"stream":    {0, (*bench).stream},
	"accuracy":  {1, (*bench).accuracy},
	"perturbed": {1, (*bench).perturbed},
	"doubts":    {1, (*bench).doubts},
	"fit-links": {1, (*bench).fitLinks},
	"figures":   {1, (*bench).figures},
	"cost":      {1, (*bench).cost},
	"hints":     {1, (*bench).hints},
	"long":      {1, (*bench).long},
	"study":     {2, (*bench).study},
}

// bench holds the flags, and a scratch directory.
type bench struct {
	program        string
	runs, peerRuns int
	selfTimed      bool
	gigabytes      float64
	scratch        string
}

func main() {
	var b bench
	flag.StringVar(&b.program, "rfstrack", "rfstrack", "the `program` to measure")
	flag.IntVar(&b.runs, "runs", 7, "`number` of runs, of which the median counts, unless a line says the least")
	flag.IntVar(&b.peerRuns, "peer-runs", 0, "a smaller `number` of runs for a slow peer")
	flag.BoolVar(&b.selfTimed, "self-timed", false, "the peer prints its CPU seconds as its last word, to leave out its own reading")
	flag.Float64Var(&b.gigabytes, "gigabytes", 4, "`size` of the file of stream")
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, usage)
		flag.PrintDefaults()
	}
	flag.Parse()
	measurement, known := measurements[flag.Arg(0)]
	if !known || flag.NArg()-1 < measurement.minArgs || b.runs < 1 {
		flag.Usage()
		os.Exit(2)
	}
	var err error
	if b.scratch, err = os.MkdirTemp("", "rfstrack-bench"); err == nil {
		err = measurement.run(&b, flag.Args()[1:])
		os.RemoveAll(b.scratch)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}
