package batch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/render"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// Render describes the drawing of one sequence's tracks on its video.
type Render struct {
	// Source reads the tracks and counts them, so that the totals are those of `count`. Its Regions may be nil.
	Source Count
	// Job says how to draw. Run adds the tracks, and overrides Job.Tracked wherever Source knows the video.
	Job render.Job
	// Path is that of the MP4 file.
	Path string

	// The frame n that Source gives is the video's n·stride + offset.
	stride, offset int
}

// Run also returns warnings about the folder, which is not touched until the video is complete.
func (r Render) Run(ctx context.Context) (result render.Result, warnings []string, err error) {
	dir, key := filepath.Dir(r.Path), filepath.Base(r.Path)
	if err := r.Source.Inputs.Check(dir, key); err != nil {
		return result, nil, err
	} else if err := storage.CheckKey(key); err != nil {
		return result, nil, fmt.Errorf("--out: %w", err)
	} else if info, err := os.Stat(r.Path); err == nil && !info.Mode().IsRegular() {
		return result, nil, fmt.Errorf("--out: %s exists, and is no file", r.Path)
	}
	r.mapFrames()
	if err := r.describe(); err != nil {
		return result, nil, err
	} else if err := r.findEvents(); err != nil {
		return result, nil, err
	}
	// ffmpeg has to seek in its file. The system's temporary folder may be too small, or in memory.
	draft, err := os.CreateTemp(nearestExisting(dir), ".rfstrack-draft-")
	if err != nil {
		return result, nil, fmt.Errorf("cannot write %s: %w", r.Path, err)
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if result, err = r.Job.Run(ctx, draft.Name()); err != nil {
		return result, nil, err
	}
	// Closing ends a long copy.
	defer context.AfterFunc(ctx, func() { draft.Close(); os.Remove(draft.Name()) })()
	store, err := storage.Open(ctx, dir)
	if err != nil {
		return result, nil, err
	}
	warnings, err = writeTo(ctx, store, func(out *output.Folder) error {
		out.Extra = true
		_, err := out.Put(ctx, key, func(w io.Writer) error {
			_, err := io.Copy(w, draft)
			return err
		})
		return err
	})
	return result, warnings, err
}

func nearestExisting(dir string) string {
	if _, err := os.Stat(dir); os.IsNotExist(err) && dir != filepath.Dir(dir) {
		return nearestExisting(filepath.Dir(dir))
	}
	return dir
}

// mapFrames applies --frame-stride and --frame-offset, as far as the reader does not.
func (r *Render) mapFrames() {
	stride, offset := r.Source.renumbering()
	r.stride, r.offset, r.Job.Hold, r.Job.Skip = stride, max(0, offset), stride, max(0, -offset)
	if given := &r.Source.Given; r.Source.Own == nil {
		if r.Job.Hold = max(1, given.FrameStride); offsetOf(*given) < 0 { // the reader would refuse the frames before the video
			r.Job.Skip, given.FrameOffset = -offsetOf(*given), new(0)
		}
	}
}

func (r *Render) videoFrame(frame int) int { return frame*r.stride + r.offset }

// describe gives the job its tracks, and what is known of them.
func (r *Render) describe() error {
	sequence := r.Source.Results.Sequences[0]
	_, video, _, err := r.Source.open(sequence)
	if err != nil {
		return err
	}
	job, known := &r.Job, &r.Job.Tracked
	if video.Frames > 0 {
		known.Frames = cmp.Or(r.Source.Given.FrameCount, r.videoFrame(video.Frames))
	}
	if video.Width > 0 {
		known.Width, known.Height = video.Width, video.Height
	}
	known.FrameRate, known.Shape = cmp.Or(video.FrameRate, known.FrameRate), video.Shape

	own := r.Source.names(sequence.Name)
	job.Names = pipeline.Names{Classes: video.Classes, Individuals: own.Individuals, Parts: map[string]int{}}
	for name, before := range own.Parts {
		job.Names.Parts[name] = before * r.stride
	}
	for _, part := range video.Parts() {
		job.Names.Parts[part.Name] = part.Offset * r.stride
	}

	job.Tracks = func(yield func([]tracker.Track)) error {
		tracks, _, _, err := r.Source.open(sequence)
		if err != nil {
			return err
		}
		err = tracks.Scan(func(frame []tracker.Track) {
			for i := range frame {
				frame[i].Frame = r.videoFrame(frame[i].Frame)
			}
			yield(frame)
		})
		for _, warning := range tracks.Warnings {
			job.Warn("%s", warning)
		}
		return err
	}
	return nil
}

// findEvents gives the job the events that `count` would write. They need a pass of their own, since an event is dated back to before it became certain.
func (r *Render) findEvents() error {
	if r.Source.Regions == nil {
		return nil
	}
	result, remarks, err := r.Source.events(r.Source.Results.Sequences[0])
	if err != nil {
		return err
	}
	for _, warning := range remarks.Warnings {
		r.Job.Warn("%s", warning)
	}
	for _, event := range result.Events {
		event.Frame = r.videoFrame(event.Frame)
	}
	r.Job.Regions, r.Job.Events = result.Regions.List(), result.Events
	return nil
}
