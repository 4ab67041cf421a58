package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

// Fetch copies the artifacts of a manifest into dir. A file gets its name only once its checksum has been verified.
// An earlier job's manifest goes first, with its unchanged artifacts that this one lacks, and the new manifest comes
// last. So a mix of two jobs is never taken for a finished one.
func Fetch(ctx context.Context, manifest *job.StoredManifest, dir string, progress Progress) (Result, error) {
	to, err := prepareFolder(ctx, dir, manifest)
	if err != nil {
		return Result{}, err
	}
	stale, err := earlierArtifacts(ctx, to, manifest)
	if err != nil {
		return Result{}, err
	}
	if err := errors.Join(to.Delete(ctx, job.ManifestKey), storage.DeleteKeys(ctx, to, stale)); err != nil {
		return Result{}, err
	}
	counts := &tally{progress: progress, total: manifest.Bytes}
	err = manifest.EachArtifact(ctx, func(ctx context.Context, artifact job.File) error {
		if hasArtifact(ctx, to, artifact) {
			counts.skip(artifact.Size)
			return nil
		}
		_, err := counts.put(ctx, to, artifact.Path, func(w io.Writer) error { return manifest.Output.Copy(ctx, w, artifact) })
		return err
	})
	if err != nil {
		return Result{}, err
	}
	_, err = to.Put(ctx, job.ManifestKey, manifest.CopyText)
	return counts.result(stale), err
}

// prepareFolder refuses, before any file is written, an artifact that a path or a link would put outside dir.
func prepareFolder(ctx context.Context, dir string, manifest *job.StoredManifest) (job.Folder, error) {
	folders := map[string]bool{}
	err := manifest.Artifacts(func(artifact job.File) error {
		if err := storage.CheckKey(artifact.Path); err != nil {
			return fmt.Errorf("the job's %s lists a file that may not be fetched: %w", job.ManifestKey, err)
		}
		folders[path.Dir(artifact.Path)] = true
		return nil
	})
	if err != nil {
		return job.Folder{}, err
	}
	store, err := storage.Open(ctx, dir)
	if err != nil {
		return job.Folder{}, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return job.Folder{}, err
	}
	for folder := range folders {
		if err := checkInside(dir, folder); err != nil {
			return job.Folder{}, err
		}
	}
	return job.Folder{Store: store}, nil
}

func checkInside(dir, folder string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	if _, err := root.Stat(folder); err != nil && !os.IsNotExist(err) {
		return fmt.Errorf("will not write to %s in %s: %w", folder, dir, err)
	}
	return nil
}

func hasArtifact(ctx context.Context, folder job.Folder, artifact job.File) bool {
	return job.Output{Folder: folder}.Copy(ctx, io.Discard, artifact) == nil
}

// earlierArtifacts lists what the folder's own manifest has and the new one lacks, unless somebody has edited it.
func earlierArtifacts(ctx context.Context, folder job.Folder, next *job.StoredManifest) (stale []string, err error) {
	earlier, err := folder.OpenManifest(ctx)
	if err != nil {
		return nil, nil //nolint:nilerr // without a manifest, every file is the user's
	}
	defer earlier.Close()
	wanted, err := next.Paths()
	if err != nil {
		return nil, err
	}
	err = earlier.Artifacts(func(artifact job.File) error {
		if !wanted.Has(artifact.Path) && hasArtifact(ctx, folder, artifact) && checkInside(folder.String(), path.Dir(artifact.Path)) == nil {
			stale = append(stale, artifact.Path)
		}
		return nil
	})
	return stale, err
}
