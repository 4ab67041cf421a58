package workflows

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/workflow"

	"github.com/rfstrack/rfstrack/activities"
	"github.com/rfstrack/rfstrack/internal/job"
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

// beforePut has fault run each time that key is about to be written.
func (j *tinyJob) beforePut(key string, fault func() error) {
	j.steps.Store = tamperedStore{j.steps.Store, func(written string) error {
		if written == key {
			return fault()
		}
		return nil
	}}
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
	j := newTinyJob(t, 12)
	j.write("s3/det/det.txt", "1,1,ten,10,20,40,1\n2,1,ten,10,20,40,1\n")
	must(t, j.run(JobInput{}))
	j.wantOutcome(job.Partial, 11, 1)
	j.take(activities.Succeeded)

	j.write("s3/det/det.txt", "1,-1,10,10,20,40,1,-1,-1,-1\n")
	j.write("s9/gt/gt.txt", "1,1,10,10,20,40,1,1,1\n")
	j.write("s1/gt/gt.txt", rows(4))                                 // the same content again
	j.write("s2/gt/gt.txt", strings.Replace(rows(5), "10", "11", 1)) // the same size
	must(t, os.Remove(filepath.Join(j.folder.String(), "tracks", "s0.txt")))
	must(t, j.run(JobInput{}))
	j.wantOutcome(job.Done, 12, 0)
	if ran := slices.Sorted(slices.Values(j.take(activities.Succeeded))); !slices.Equal(ran, []string{"s0", "s2", "s3", "s9"}) {
		t.Errorf("the retry ran %v", ran)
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

func TestTwoAttemptsAtOnceCommitOneResult(t *testing.T) {
	j := newTinyJob(t, 1)
	var bothWriting sync.WaitGroup
	bothWriting.Add(2)
	j.beforePut("tracks/s0.txt", func() error {
		bothWriting.Done()
		bothWriting.Wait()
		return nil
	})
	var both sync.WaitGroup
	failures := make([]error, 2)
	for i := range failures {
		both.Go(func() { failures[i] = j.run(JobInput{}) })
	}
	both.Wait()
	must(t, errors.Join(failures...))
	j.wantOutcome(job.Done, 1, 0)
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
	manifest, err := j.folder.ReadManifest(t.Context())
	must(t, err)
	for _, artifact := range manifest.Artifacts {
		must(t, j.folder.CopyArtifact(t.Context(), io.Discard, artifact))
	}
}

func TestJobStartsOverOnAWorkerOfAnotherBuild(t *testing.T) {
	j := newTinyJob(t, 2)
	must(t, j.run(JobInput{}))
	j.take(activities.Succeeded)

	// Make the plan and its results those of an older build.
	ctx := t.Context()
	plan, err := j.folder.ReadPlan(ctx)
	must(t, err)
	results, err := j.folder.ReadResults(ctx, plan)
	must(t, err)
	plan.Build = "v0.0.1"
	must(t, j.folder.WritePlan(ctx, plan))
	must(t, j.folder.WriteRecord(ctx, plan, plan.Task(0), results.Records[0]))
	must(t, j.folder.WriteRecord(ctx, plan, plan.Task(1), results.Records[1]))
	underway := JobInput{Carried: carried{Plan: &activities.PlanResult{ID: plan.ID, Tasks: 2}}}

	next, ok := errors.AsType[*workflow.ContinueAsNewError](j.run(underway))
	if !ok {
		t.Fatal("the job did not start over")
	}
	var fresh JobInput
	must(t, converter.GetDefaultDataConverter().FromPayloads(next.Input, &fresh))
	must(t, j.run(fresh))
	if ran := j.take(activities.Succeeded); len(ran) != 2 {
		t.Errorf("only %v ran again; the rest is the older build's", ran)
	}

	must(t, j.folder.WritePlan(ctx, plan))
	underway.Carried.Restarts = maxRestarts
	if err := j.run(underway); err == nil || workflow.IsContinueAsNewError(err) {
		t.Fatalf("a pool that stays mixed must fail the job, not %v", err)
	}
	if outcome := j.wantOutcome(job.Failed, 0, 0); !strings.Contains(outcome.Error, "different builds") {
		t.Errorf("the job failed with %q", outcome.Error)
	}
}
