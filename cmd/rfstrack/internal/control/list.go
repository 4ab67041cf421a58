package control

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

// Entry is one line of the list of jobs.
type Entry struct {
	Job      string    `json:"job"`
	State    job.State `json:"state"`
	Dataset  string    `json:"dataset"`
	Variants int       `json:"variants"`
	Created  time.Time `json:"created,omitzero"`
	// Done and Failed count the tasks of a job that has been aggregated.
	Done   int    `json:"done"`
	Failed int    `json:"failed"`
	Error  string `json:"error,omitempty"`
}

// List returns the jobs of a store, the newest first. The service, which may be nil, tells which are running.
func List(ctx context.Context, store storage.Store, service *Temporal) ([]Entry, error) {
	ids, err := Names(ctx, store, storage.Jobs)
	if err != nil {
		return nil, err
	}
	entries := make([]Entry, len(ids))
	err = job.Each(ctx, len(ids), func(ctx context.Context, i int) (err error) {
		entries[i], err = entryOf(ctx, store, service, ids[i])
		switch {
		case errors.Is(err, storage.ErrUnavailable):
			return err
		case err != nil && !errors.Is(err, fs.ErrNotExist): // one unreadable job must not hide the others
			entries[i] = Entry{Job: ids[i], State: job.Unknown, Error: err.Error()}
		}
		return nil
	})
	entries = slices.DeleteFunc(entries, func(e Entry) bool { return e.Job == "" })
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Or(b.Created.Compare(a.Created), cmp.Compare(a.Job, b.Job)) })
	return entries, err
}

func entryOf(ctx context.Context, store storage.Store, service *Temporal, id string) (Entry, error) {
	found, err := open(ctx, store, id)
	if err != nil {
		return Entry{}, err
	}
	outcome, _, err := found.state(ctx, service)
	return Entry{
		Job: id, State: outcome.State, Dataset: found.Spec.Dataset, Variants: len(found.Spec.Variants), Created: found.Spec.Created,
		Done: outcome.Done, Failed: outcome.Failed, Error: outcome.Error,
	}, err
}
