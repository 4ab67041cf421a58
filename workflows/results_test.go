package workflows

import (
	"maps"
	"strings"
	"sync"
	"testing"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/sweep"
	"github.com/rfstrack/rfstrack/storage"
)

// moved is rows with other boxes and the same size.
func moved(frames int) string { return strings.ReplaceAll(rows(frames), ",10,10,", ",55,55,") }

func TestInputThatChangesBeforeItIsReadFailsItsTask(t *testing.T) {
	j := newTinyJob(t, 3)
	j.beforePut("tracks/s2.txt", func() error {
		j.write("s0/det/det.txt", moved(3))
		return nil
	})
	must(t, j.run(JobInput{Window: 1}))
	j.wantOutcome(job.Partial, 2, 1)
	if cause := j.errorOf("s0"); !strings.Contains(cause, "s0/det/det.txt changed") || len(j.stored("tracks")) != 2 {
		t.Errorf("s0 failed with %q, and the tracks are %v", cause, j.stored("tracks"))
	}
	j.take(activities.Succeeded)

	j.write("s0/det/det.txt", rows(3))
	must(t, j.run(JobInput{}))
	if j.wantRan("s0"); j.wantOutcome(job.Done, 3, 0).Warning != "" {
		t.Error("the retry still warns")
	}
}

func TestInputThatChangesAfterItWasReadIsTold(t *testing.T) {
	j := newTinyJob(t, 2)
	j.beforePut("tracks/s0.txt", func() error {
		j.write("s1/gt/gt.txt", moved(4))
		j.write("added/det/det.txt", rows(2))
		return nil
	})
	must(t, j.run(JobInput{Window: 1}))
	if warning := j.wantOutcome(job.Done, 2, 0).Warning; !strings.Contains(warning, "2 sequences (added, s1) changed") {
		t.Errorf("the warning is %q", warning)
	}
}

// The retry is cut off at each of its writes in turn, and taken up again. Before every write, the results must be the old or the new ones.
func TestResultsStayWholeWhileTheyAreReplaced(t *testing.T) {
	for cutAt, reached := 1, true; reached; cutAt++ {
		j := newTinyJob(t, 2)
		must(t, j.run(JobInput{}))
		before := j.fetch()
		j.write("s1/det/det.txt", moved(4))

		var mu sync.Mutex
		var seen []map[string]string
		writes := 0
		j.beforeWrite(func(string) error {
			mu.Lock()
			defer mu.Unlock()
			seen = append(seen, j.fetch())
			if writes++; writes == cutAt {
				return storage.ErrFull
			}
			return nil
		})
		_ = j.run(JobInput{})
		reached = writes >= cutAt
		seen = append(seen, j.fetch())
		writes = cutAt // no more cuts
		must(t, j.run(JobInput{}))
		j.wantOutcome(job.Done, 2, 0)

		after := j.fetch()
		if after["tracks/s1.txt"] == before["tracks/s1.txt"] || len(j.stored(".rfstrack/staged")) > 0 {
			t.Fatalf("cut off at write %d, the new results are not in place", cutAt)
		}
		for i, files := range seen {
			if !maps.Equal(files, before) && !maps.Equal(files, after) {
				t.Fatalf("cut off at write %d, look %d shows neither the old results nor the new", cutAt, i)
			}
		}
	}
}

func TestRunThatLosesAResultDoesNotReplaceTheEarlierOnes(t *testing.T) {
	j := newTinyJob(t, 2)
	must(t, j.run(JobInput{}))
	before := j.fetch()

	j.ask(sweep.Grid{}, "csv")
	j.beforePut("tracks/s1.txt", func() error { return storage.ErrUnavailable })
	must(t, j.run(JobInput{}))
	if outcome := j.wantOutcome(job.Partial, 1, 1); !strings.Contains(outcome.Error, "1 sequence (s1)") || !maps.Equal(j.fetch(), before) {
		t.Errorf("the earlier results are gone, or %q does not say that they stay", outcome.Error)
	}
	j.take(activities.Succeeded)

	// Bad input is the truth about a sequence, and so replaces its result.
	j.write("s1/det/det.txt", "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
	must(t, j.run(JobInput{}))
	j.wantRan()
	if after := j.fetch(); j.wantOutcome(job.Partial, 1, 1).Error != "" || after["export/s0.csv"] == "" || len(j.stored("tracks")) != 1 {
		t.Errorf("the folder has %v", j.stored("."))
	}
}

func TestSequenceThatASweepLosesIsNamedOnce(t *testing.T) {
	j, grid := newTinyJob(t, 2), sweep.Grid{Axes: []sweep.Axis{{Key: "filter", Values: []string{"glmb", "lmb"}}}}
	j.ask(grid)
	must(t, j.run(JobInput{}))
	j.ask(grid, "csv")
	j.beforeWrite(func(key string) error {
		if strings.HasSuffix(key, "/tracks/s1.txt") {
			return storage.ErrFull
		}
		return nil
	})
	must(t, j.run(JobInput{}))
	if outcome := j.wantOutcome(job.Partial, 2, 2); !strings.Contains(outcome.Error, "1 sequence (s1)") {
		t.Errorf("the error is %q", outcome.Error)
	}
}
