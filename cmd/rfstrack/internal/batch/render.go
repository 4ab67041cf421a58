package batch

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/render"
	"github.com/rfstrack/rfstrack/storage"
)

// Render writes a job's video to a path, and returns its number of frames and warnings about the folder.
// The folder is not touched until the video is complete.
func Render(ctx context.Context, job render.Job, path string) (frames int, warnings []string, err error) {
	dir, key := filepath.Dir(path), filepath.Base(path)
	inputs := &output.Inputs{}
	inputs.Add(job.Video)
	inputs.Add(job.Tracks)
	if err := inputs.Check(dir, key); err != nil {
		return 0, nil, err
	} else if err := storage.CheckKey(key); err != nil {
		return 0, nil, fmt.Errorf("--out: %w", err)
	} else if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return 0, nil, fmt.Errorf("--out: %s exists, and is no file", path)
	}
	// ffmpeg has to seek in its file. The system's temporary folder may be too small, or in memory.
	draft, err := os.CreateTemp(nearestExisting(dir), ".rfstrack-draft-")
	if err != nil {
		return 0, nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if frames, err = job.Run(ctx, draft.Name()); err != nil {
		return 0, nil, err
	}
	// Closing ends a long copy.
	defer context.AfterFunc(ctx, func() { draft.Close(); os.Remove(draft.Name()) })()
	store, err := storage.Open(ctx, dir)
	if err != nil {
		return 0, nil, err
	}
	warnings, err = writeTo(ctx, store, func(out *output.Folder) error {
		out.Extra = true
		_, err := out.Put(ctx, key, func(w io.Writer) error {
			_, err := io.Copy(w, draft)
			return err
		})
		return err
	})
	return frames, warnings, err
}

func nearestExisting(dir string) string {
	if _, err := os.Stat(dir); os.IsNotExist(err) && dir != filepath.Dir(dir) {
		return nearestExisting(filepath.Dir(dir))
	}
	return dir
}
