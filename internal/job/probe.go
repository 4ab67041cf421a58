package job

import (
	"context"
	"errors"
	"io/fs"

	"github.com/rfstrack/rfstrack/storage"
)

// probeKey lies among the jobs, where a worker may write, under a name that no job can have.
const probeKey = storage.Jobs + "/" + StateDir + "/probe"

// ProbeReading fails if a pool's store does not let this process read its jobs.
func ProbeReading(ctx context.Context, store storage.Store) error {
	if _, err := storage.ReadFile(ctx, store, probeKey); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Probe also tries writing. It tells a worker whose credentials are bad from an object that nobody may touch.
func Probe(ctx context.Context, store storage.Store) error {
	if err := ProbeReading(ctx, store); err != nil {
		return err
	}
	if err := storage.WriteFile(ctx, store, probeKey, nil); err != nil {
		return err
	}
	return store.Delete(ctx, probeKey)
}

// IsRefusal reports whether the store refused the caller. A full store refuses everyone alike, and so does not count.
func IsRefusal(err error) bool {
	return errors.Is(err, storage.ErrRefused) && !errors.Is(err, storage.ErrFull)
}
