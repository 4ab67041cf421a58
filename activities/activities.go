// Package activities does the work of a job: it plans it, tracks and scores each sequence, and aggregates.
//
// Every activity may run again, or twice at once, without harm. An outage of the store is an ordinary
// error, which Temporal retries. Bad input is a result: it is recorded, and the other tasks go on.
package activities

import (
	"sync"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
	"github.com/rfstrack/rfstrack/storage"
)

// Activities holds what the activities depend on. Do not copy it once it is in use.
type Activities struct {
	// Store holds the datasets and the jobs. A worker touches nothing else.
	Store storage.Store
	// Dataset, if not nil, is the dataset of the one job that this worker serves, and Store is that job's own folder.
	Dataset *dataset.Dataset
	// Worker is the name under which results are recorded.
	Worker string
	// Observe, if not nil, is told of each task. It is called from several goroutines and must not block.
	Observe func(Event)

	plans  recent[string, *job.Plan]
	shards recent[shardID, *job.Shard]
	shared inputs.SharedCache
	// alone is held for writing by a task that runs alone, and for reading by any other.
	alone sync.RWMutex
}

// Stage is a point in an attempt at a task.
type Stage int

// An attempt is Started, is Advanced any number of times, and ends in one of the other stages.
const (
	Started Stage = iota
	Advanced
	Succeeded
	// Reused means that the task had a valid result already.
	Reused
	// Failed means that the task has been recorded as failed.
	Failed
	// Aborted means that the attempt met an outage or was cancelled, and left no result.
	Aborted
)

// Event tells an observer of the progress of a task.
type Event struct {
	Stage                  Stage
	Job, Variant, Sequence string
	Attempt                int
	FramesDone, Frames     int
	// Elapsed is the time since the attempt started.
	Elapsed time.Duration
	// Err is the cause of Failed and Aborted.
	Err error
}

func (a *Activities) observe(event Event) {
	if a.Observe != nil {
		a.Observe(event)
	}
}

func (a *Activities) folder(id string) (job.Folder, error) {
	if a.Dataset != nil {
		return job.Folder{Store: a.Store}, nil
	}
	return job.Open(a.Store, id)
}

func (a *Activities) source(name string) (inputs.Source, error) {
	if a.Dataset != nil {
		return inputs.Source{Local: a.Dataset}, nil
	}
	store, err := storage.Dataset(a.Store, name)
	return inputs.Source{Store: store}, err
}
