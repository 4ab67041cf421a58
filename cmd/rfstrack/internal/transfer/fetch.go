package transfer

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/storage"
)

// FetchResult adds the job's manifest.
type FetchResult struct {
	Result
	Manifest *job.Manifest
}

// Fetch copies a finished job's artifacts into dir. A file gets its name only once its checksum has been
// verified, and the manifest comes last. Unchanged artifacts of a job that was there before are removed,
// so that two jobs never mix. If the job has no manifest, the error is [io/fs.ErrNotExist].
func Fetch(ctx context.Context, from job.Folder, dir string, progress Progress) (FetchResult, error) {
	// The manifest is copied as it is, with any fields that this release does not know.
	text, err := storage.ReadFile(ctx, from, job.ManifestKey)
	if err != nil {
		return FetchResult{}, err
	}
	manifest := new(job.Manifest)
	if err := json.Unmarshal(text, manifest); err != nil {
		return FetchResult{}, fmt.Errorf("cannot read %s/%s: %w", from, job.ManifestKey, err)
	}
	to, err := prepareFolder(ctx, dir, manifest.Artifacts)
	if err != nil {
		return FetchResult{}, err
	}
	counts := &tally{progress: progress}
	for _, artifact := range manifest.Artifacts {
		counts.total += artifact.Size
	}
	err = job.Each(ctx, len(manifest.Artifacts), func(ctx context.Context, i int) error {
		artifact := manifest.Artifacts[i]
		if hasArtifact(ctx, to, artifact) {
			counts.skip(artifact.Size)
			return nil
		}
		_, err := counts.put(ctx, to, artifact.Path, func(w io.Writer) error { return from.CopyArtifact(ctx, w, artifact) })
		return err
	})
	if err != nil {
		return FetchResult{}, err
	}
	stale := earlierArtifacts(ctx, to, manifest)
	if err := to.DeleteAll(ctx, stale); err != nil {
		return FetchResult{}, err
	}
	return FetchResult{counts.result(stale), manifest}, storage.WriteFile(ctx, to, job.ManifestKey, text)
}

// prepareFolder refuses, before any file is written, an artifact that a path or a link would put outside dir.
func prepareFolder(ctx context.Context, dir string, artifacts []job.File) (job.Folder, error) {
	folders := map[string]bool{}
	for _, artifact := range artifacts {
		if err := storage.CheckKey(artifact.Path); err != nil {
			return job.Folder{}, fmt.Errorf("the job's %s lists a file that may not be fetched: %w", job.ManifestKey, err)
		}
		folders[path.Dir(artifact.Path)] = true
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
	return folder.CopyArtifact(ctx, io.Discard, artifact) == nil
}

// earlierArtifacts lists what the folder's own manifest has and the new one lacks, unless somebody has edited it.
func earlierArtifacts(ctx context.Context, folder job.Folder, next *job.Manifest) (stale []string) {
	earlier, err := folder.ReadManifest(ctx)
	if err != nil {
		return nil
	}
	wanted := map[string]bool{}
	for _, artifact := range next.Artifacts {
		wanted[artifact.Path] = true
	}
	for _, artifact := range earlier.Artifacts {
		if !wanted[artifact.Path] && hasArtifact(ctx, folder, artifact) && checkInside(folder.String(), path.Dir(artifact.Path)) == nil {
			stale = append(stale, artifact.Path)
		}
	}
	return stale
}
