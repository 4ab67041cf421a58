//go:build unix

package e2e

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

var tinySequences = flag.Int("sequences", 20_000, "the size of BenchmarkManyTinySequences")

// BenchmarkManyTinySequences measures what a job costs for each sequence when tracking costs nothing:
//
//	go test ./internal/dev/e2e -run '^$' -bench ManyTiny -benchtime 1x
//
// Package workflows tests the same path with small pages and windows.
func BenchmarkManyTinySequences(b *testing.B) {
	store := b.TempDir()
	for i := range *tinySequences {
		dir := filepath.Join(store, "datasets", "tiny", fmt.Sprintf("s%05d", i))
		writeFile(b, filepath.Join(dir, "det", "det.txt"), "1,-1,10,10,20,40,0.9\n2,-1,11,10,20,40,0.9\n3,-1,12,10,20,40,0.9\n")
		writeFile(b, filepath.Join(dir, "gt", "gt.txt"), "1,1,10,10,20,40,1,1,1\n2,1,11,10,20,40,1,1,1\n3,1,12,10,20,40,1,1,1\n")
	}
	u := newUser(b).with("RFSTRACK_STORE=" + store).with(testenv.StartTemporal(b).Env()...)
	for range 2 {
		u.start("worker", "--slots", "2", "--log-level", "warn")
	}
	for b.Loop() {
		id := strings.TrimSpace(u.run("submit", "tiny").Stdout())
		// A single wait of the test environment is too short for this job.
		deadline := time.Now().Add(time.Hour)
		for outcome := filepath.Join(store, "jobs", id, ".rfstrack", "outcome.json"); !exists(outcome); {
			if time.Now().After(deadline) {
				b.Fatal("the job has not ended within an hour")
			}
			time.Sleep(100 * time.Millisecond)
		}
		if done := len(decode[summary](b, readFile(b, store, "jobs", id, "summary.json")).Sequences); done != *tinySequences {
			b.Fatalf("%d sequences were scored", done)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N**tinySequences), "ms/sequence")
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}
