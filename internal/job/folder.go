// Package job defines what a job keeps in its folder of the store, and reads and writes it.
//
//	.rfstrack/spec.json      what was asked for
//	.rfstrack/plan.json      the sequences and their inputs, as the latest run found them
//	.rfstrack/records/*.json the result of each task: one variant on one sequence
//	.rfstrack/outcome.json   how the latest run ended
//	job.json                 the manifest of a finished job, beside its artifacts
package job

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"golang.org/x/sync/errgroup"

	"github.com/rfstrack/rfstrack/internal/job/checksum"
	"github.com/rfstrack/rfstrack/storage"
)

// Format is the version of every document of this package. A later release reads all earlier ones.
const Format = 1

// StateDir holds what a job needs to resume, apart from its artifacts.
const StateDir = ".rfstrack"

const (
	specKey    = StateDir + "/spec.json"
	planKey    = StateDir + "/plan.json"
	outcomeKey = StateDir + "/outcome.json"
	recordsDir = StateDir + "/records"
)

// requestsAtOnce hides a store's latency when many small objects are needed.
const requestsAtOnce = 16

// ErrNewerFormat marks a document that a later release wrote.
var ErrNewerFormat = errors.New("it was written by a newer rfstrack")

// errGarbled marks a document that is not what this package writes.
var errGarbled = errors.New("it is damaged")

// Folder is a job's part of a store, or the --out of a local run.
// Where a document is absent, its reader returns [fs.ErrNotExist].
type Folder struct{ storage.Store }

// Open returns the folder of a job in a pool's store, whether or not the job exists.
func Open(store storage.Store, id string) (Folder, error) {
	folder, err := storage.Job(store, id)
	return Folder{folder}, err
}

// version is the first field of every document. Its zero value is written as Format.
type version struct{}

func (version) MarshalJSON() ([]byte, error) { return json.Marshal(Format) }

func (*version) UnmarshalJSON(data []byte) error {
	var found int
	if err := json.Unmarshal(data, &found); err != nil {
		return err
	}
	if found > Format {
		return fmt.Errorf("%w, in format %d; this one reads up to format %d", ErrNewerFormat, found, Format)
	}
	return nil
}

func read[T any](ctx context.Context, f Folder, key string) (*T, error) {
	data, err := storage.ReadFile(ctx, f, key)
	if err != nil {
		return nil, err
	}
	document := new(T)
	if err := json.Unmarshal(data, document); err != nil {
		if !errors.Is(err, ErrNewerFormat) {
			err = fmt.Errorf("%w: %w", errGarbled, err)
		}
		return nil, fmt.Errorf("cannot read %s/%s: %w", f, key, err)
	}
	return document, nil
}

func (f Folder) write(ctx context.Context, key string, document any) error {
	_, err := f.Put(ctx, key, func(w io.Writer) error { return json.NewEncoder(w).Encode(document) })
	return err
}

// Unusable reports whether a reader failed because its document is absent or damaged.
func Unusable(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, errGarbled) }

// PutArtifact stores what write writes, and sums it on the way.
func (f Folder) PutArtifact(ctx context.Context, key string, write func(io.Writer) error) (File, error) {
	var summed *checksum.Writer
	_, err := f.Put(ctx, key, func(w io.Writer) error {
		summed = checksum.NewWriter()
		return write(io.MultiWriter(w, summed))
	})
	if err != nil {
		return File{}, err
	}
	return NewFile(key, summed.Sum()), nil
}

// ErrChanged marks an artifact that is gone, or is not what was written.
var ErrChanged = errors.New("was changed or removed after it was written")

// CopyArtifact copies an artifact to w, and then fails with ErrChanged if it was not the recorded one.
func (f Folder) CopyArtifact(ctx context.Context, w io.Writer, artifact File) error {
	body, _, err := f.Get(ctx, artifact.Path, 0, -1)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s %w", artifact.Path, ErrChanged)
	}
	if err != nil {
		return err
	}
	defer body.Close()
	summed := checksum.NewWriter()
	if _, err := io.Copy(io.MultiWriter(w, summed), body); err != nil {
		return err
	}
	if NewFile(artifact.Path, summed.Sum()) != artifact {
		return fmt.Errorf("%s %w", artifact.Path, ErrChanged)
	}
	return nil
}

// DeleteAll deletes objects, in no stated order.
func (f Folder) DeleteAll(ctx context.Context, keys []string) error {
	return Each(ctx, len(keys), func(ctx context.Context, i int) error { return f.Delete(ctx, keys[i]) })
}

// Each calls request for 0 to n-1, several at a time, and stops at the first error.
func Each(ctx context.Context, n int, request func(ctx context.Context, i int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(requestsAtOnce)
	for i := 0; i < n && groupCtx.Err() == nil; i++ {
		group.Go(func() error { return request(groupCtx, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
