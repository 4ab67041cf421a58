package job

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/rfstrack/rfstrack/storage"
)

// HasResults reports whether a finished run's artifacts are in place.
func (f Folder) HasResults(ctx context.Context) (bool, error) {
	_, err := f.Stat(ctx, ManifestKey)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// Publish moves a staged run into place, if it is complete, which its manifest declares.
// It can be repeated after any interruption, and at every moment OpenManifest finds whole results.
func (f Folder) Publish(ctx context.Context) error {
	staged := Output{f, true}
	manifest, err := staged.openManifest(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	defer manifest.Close()
	// Those who read the folder itself must not take a mix of two runs for a finished job.
	if err := f.Delete(ctx, ManifestKey); err != nil {
		return err
	}
	if err := f.copyStaged(ctx, manifest); err != nil {
		return err
	}
	if _, err := f.Put(ctx, ManifestKey, manifest.CopyText); err != nil {
		return err
	}
	if err := f.Delete(ctx, staged.place(ManifestKey)); err != nil {
		return err
	}
	_, err = storage.DeleteFolder(ctx, f, stagedDir)
	return err
}

func (f Folder) copyStaged(ctx context.Context, manifest *StoredManifest) error {
	written, err := f.keysUnder(ctx, stagedDir)
	if err != nil {
		return err
	}
	return manifest.EachArtifact(ctx, func(ctx context.Context, artifact File) error {
		key := manifest.Output.place(artifact.Path)
		if !written.Has(key) {
			return nil
		}
		// The checksum is for fetch to judge. To refuse a damaged file here would block every retry.
		_, err := f.Put(ctx, artifact.Path, func(w io.Writer) error {
			body, _, err := f.Get(ctx, key, 0, -1)
			if err != nil {
				return err
			}
			defer body.Close()
			_, err = io.Copy(w, body)
			return err
		})
		return err
	})
}
