package workflows

import (
	"context"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/sweep"
	"github.com/rfstrack/rfstrack/storage"
)

func (j *tinyJob) run(in JobInput) error {
	env := j.environment()
	in.Job = jobID
	env.ExecuteWorkflow(Job, in)
	return env.GetWorkflowError()
}

// tamperedStore calls before ahead of each Put, which fails if that does.
type tamperedStore struct {
	storage.Store
	before func(key string) error
}

func (s tamperedStore) Sub(dir string) (storage.Store, error) {
	sub, err := s.Store.Sub(dir)
	return tamperedStore{sub, s.before}, err
}

func (s tamperedStore) Put(ctx context.Context, key string, write func(io.Writer) error) (storage.Object, error) {
	if err := s.before(key); err != nil {
		return storage.Object{}, err
	}
	return s.Store.Put(ctx, key, write)
}

// beforeWrite replaces any earlier fault.
func (j *tinyJob) beforeWrite(fault func(key string) error) {
	if tampered, ok := j.steps.Store.(tamperedStore); ok {
		j.steps.Store = tampered.Store
	}
	j.steps.Store = tamperedStore{j.steps.Store, fault}
}

// beforePut has fault run each time that key is about to be written.
func (j *tinyJob) beforePut(key string, fault func() error) {
	j.beforeWrite(func(written string) error {
		if strings.TrimPrefix(written, ".rfstrack/staged/") == key {
			return fault()
		}
		return nil
	})
}

func TestLargestSequencesStartFirst(t *testing.T) {
	j := newTinyJob(t, 4)
	must(t, j.run(JobInput{Window: 1}))
	if started := j.take(activities.Started); !slices.Equal(started, []string{"s3", "s2", "s1", "s0"}) {
		t.Errorf("started in the order %v", started)
	}
}

func TestPanicFailsOnlyItsSequence(t *testing.T) {
	j := newTinyJob(t, 3)
	j.beforePut("tracks/s1.txt", func() error { panic("out of range") })
	must(t, j.run(JobInput{}))
	j.wantOutcome(job.Partial, 2, 1)
	if cause := j.errorOf("s1"); !strings.Contains(cause, "internal error") || !strings.Contains(cause, "out of range") {
		t.Errorf("s1 failed with %q", cause)
	}
}

func TestOutageIsRetriedToALimit(t *testing.T) {
	j := newTinyJob(t, 3)
	j.beforePut("tracks/s1.txt", func() error { return storage.ErrUnavailable })
	must(t, j.run(JobInput{}))
	j.wantOutcome(job.Partial, 2, 1)
	if cause, attempts := j.errorOf("s1"), len(j.take(activities.Aborted)); !strings.Contains(cause, "gave up") || attempts != maxAttempts {
		t.Errorf("s1 failed after %d attempts with %q", attempts, cause)
	}
}

func TestRetryRunsOnlyWhatHasNoValidResult(t *testing.T) {
	t.Run("one shard", func(t *testing.T) { testRetry(t, JobInput{}) })
	t.Run("three shards", func(t *testing.T) { testRetry(t, JobInput{Page: 5}) })
}

func testRetry(t *testing.T, in JobInput) {
	j := newTinyJob(t, 12)
	j.write("s3/det/det.txt", "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
	must(t, j.run(in))
	j.wantOutcome(job.Partial, 11, 1)
	j.take(activities.Succeeded)

	j.write("s3/det/det.txt", "1,-1,10,10,20,40,1,-1,-1,-1\n")
	j.write("s9/gt/gt.txt", "1,1,10,10,20,40,1,1,1\n")
	j.write("s1/gt/gt.txt", rows(4))                                 // the same content again
	j.write("s2/gt/gt.txt", strings.Replace(rows(5), "10", "11", 1)) // the same size
	must(t, os.Remove(filepath.Join(j.folder.String(), "tracks", "s0.txt")))
	must(t, j.run(in))
	j.wantOutcome(job.Done, 12, 0)
	j.wantRan("s0", "s2", "s3", "s9")
	if plans, err := j.folder.List(t.Context(), ".rfstrack/plans"); len(plans) != 1 || len(j.stored(".rfstrack/staged")) > 0 || len(j.fetch()) != 17 {
		t.Errorf("the retry left %v, %v", j.stored("."), err)
	}
}

func TestTracksChangedDuringTheJobAreNotShipped(t *testing.T) {
	j := newTinyJob(t, 2)
	j.beforePut("tracks/s0.txt", func() error { return storage.WriteFile(t.Context(), j.folder, "tracks/s1.txt", []byte("other")) })
	must(t, j.run(JobInput{Window: 1}))
	j.wantOutcome(job.Partial, 1, 1)
	if cause := j.errorOf("s1"); !strings.Contains(cause, "changed") {
		t.Errorf("s1 failed with %q", cause)
	}
}

func TestDatasetThatHasGoneFailsTheJobAndKeepsItsResults(t *testing.T) {
	j := newTinyJob(t, 2)
	must(t, j.run(JobInput{}))
	must(t, os.RemoveAll(filepath.Join(j.root, storage.Datasets)))
	if j.run(JobInput{}) == nil {
		t.Fatal("the job succeeded without its dataset")
	}
	if outcome := j.wantOutcome(job.Failed, 0, 0); !strings.Contains(outcome.Error, "tiny") {
		t.Errorf("the job failed with %q", outcome.Error)
	}
	if len(j.fetch()) == 0 {
		t.Error("the results are gone")
	}
}

func TestShardsGiveTheFilesOfOneHistory(t *testing.T) {
	grid := sweep.Grid{Axes: []sweep.Axis{{Key: "offline", Values: []string{"false", "true"}}}}
	var want map[string]string
	// A shard of 3 or 29 tasks ends between the variants of a sequence, and one of 29 needs turns.
	for _, in := range []JobInput{{}, {Page: 3}, {Page: 29}, {Page: 29, Window: 2}} {
		j := newTinyJob(t, 16)
		j.ask(grid, "csv")
		j.write("s3/det/det.txt", "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
		must(t, j.run(in))
		j.wantOutcome(job.Partial, 30, 2)
		if want == nil {
			want = j.fetch()
		} else if !maps.Equal(j.fetch(), want) {
			t.Errorf("%+v gives other files", in)
		}
	}
	for _, key := range []string{"variants/offline=true/doubts/s15.csv", "variants/offline=false/export/s15.csv", "variants/offline=true/track-summary.csv"} {
		if want[key] == "" {
			t.Errorf("%s is missing", key)
		}
	}
	if table := want["variants/offline=false/track-summary.csv"]; !strings.Contains(table, "\ns15,1,") || strings.Index(table, "\ns15,") > strings.Index(table, "\ns2,") {
		t.Errorf("the table of tracks is not in order of name:\n%s", table)
	}
}

func TestAnotherExportIsAnotherResult(t *testing.T) {
	j := newTinyJob(t, 2)
	j.ask(sweep.Grid{}, "csv")
	must(t, j.run(JobInput{}))
	j.take(activities.Succeeded)
	must(t, os.Remove(filepath.Join(j.folder.String(), "export", "s1.csv")))
	must(t, j.run(JobInput{}))
	j.wantRan("s1")

	j.ask(sweep.Grid{}, "cvat")
	must(t, j.run(JobInput{}))
	if left := j.stored("export"); !slices.Equal(left, []string{"export/s0.xml", "export/s1.xml"}) {
		t.Errorf("the exports are %v", left)
	}
}

// A program may call the activities from a workflow of its own, as the first release did.
func TestPlanTrackAndAggregateAreEnough(t *testing.T) {
	j := newTinyJob(t, 5)
	env := j.environment()
	env.ExecuteWorkflow(func(ctx workflow.Context) (activities.AggregateResult, error) {
		ctx = workflow.WithActivityOptions(ctx, activityOptions())
		var plan activities.PlanResult
		if err := execute(ctx, &plan, steps.Plan, activities.PlanInput{Job: jobID, ShardTasks: 2}); err != nil {
			return activities.AggregateResult{}, err
		}
		return runPages(ctx, JobInput{Job: jobID, Carried: carried{Plan: &plan}})
	})
	must(t, env.GetWorkflowError())
	j.wantOutcome(job.Done, 5, 0)
}

func TestErrorThatEndsAShardEndsTheJob(t *testing.T) {
	j := newTinyJob(t, 6)
	j.beforeWrite(func(key string) error {
		if strings.HasSuffix(key, "/sums/1.json") {
			return storage.ErrFull
		}
		return nil
	})
	if j.run(JobInput{Page: 2}) == nil {
		t.Fatal("the job went on")
	}
	if outcome := j.wantOutcome(job.Failed, 0, 0); outcome.Error != storage.ErrFull.Error() {
		t.Errorf("the job failed with %q", outcome.Error)
	}
}
