package batch

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/render"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// Render describes the drawing of one sequence's tracks on its video.
type Render struct {
	// Source reads the tracks and counts them, so that the totals are those of `count`. Its Regions may be nil.
	Source Count
	// Job says how to draw. Its Tracked fills in what Source does not know, and Run sets the rest that is about the tracks.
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
	r.number()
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

// number sees to it that the given stride and offset are applied once. The reader applies them to another tracker's
// frames, and rfstrack's own have those already with which they were tracked.
func (r *Render) number() {
	given, own := &r.Source.Given, r.Source.Own
	stride, offset := max(1, given.FrameStride), *cmp.Or(given.FrameOffset, new(0))
	r.stride, r.Job.Hold = 1, 1
	switch {
	case own == nil:
		if r.Job.Hold = stride; offset < 0 { // the reader would refuse the frames before the video
			r.Job.Skip, given.FrameOffset = -offset, new(0)
		}
	case r.Source.Data == nil: // or else they are about the dataset
		if stride != own.Reading().FrameStride {
			r.stride, r.Job.Hold = stride, stride
		}
		if offset != *cmp.Or(own.Reading().FrameOffset, new(0)) {
			r.offset, r.Job.Skip = max(0, offset), max(0, -offset)
		}
	}
}

func (r *Render) videoFrame(frame int) int { return frame*r.stride + r.offset }

func (r *Render) open() (*dataset.Tracks, count.Video, error) {
	open := r.Source.openAny
	if r.Source.Own != nil {
		open = r.Source.openOwn
	}
	tracks, video, _, err := open(r.Source.Results.Sequences[0])
	return tracks, video, err
}

// describe gives the job its tracks, and what is known of them.
func (r *Render) describe() error {
	tracks, video, err := r.open()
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
	known.FrameRate, known.Shape = cmp.Or(video.FrameRate, known.FrameRate), tracks.Video.Shape

	job.Names.Classes, job.Names.Parts = video.Classes, map[string]int{}
	if own := r.Source.Own; own != nil {
		table := own.Table[r.Source.Results.Sequences[0].Name]
		job.Names.Individuals = table.Individuals
		for name, start := range table.Parts {
			job.Names.Parts[name] = start * r.stride
		}
	}
	for frame := 1; frame <= video.Frames && video.Part != nil && video.Part(frame).Name != ""; frame++ {
		part := video.Part(frame)
		job.Names.Parts[part.Name] = (frame - part.Frame) * r.stride
	}

	job.Tracks = func(yield func([]tracker.Track)) error {
		tracks, _, err := r.open()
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

// findEvents gives the job the rows that `count` would write. They need a pass of their own, since an event is dated back to before it became certain.
func (r *Render) findEvents() error {
	file, sequence := r.Source.Regions, r.Source.Results.Sequences[0]
	if file == nil {
		return nil
	}
	regions, err := file.For(sequence.Name)
	if err != nil {
		return err
	}
	var outcome report.Sequence
	tables, err := r.Source.countOne(sequence, &outcome)
	if err != nil {
		return err
	}
	for _, warning := range outcome.Warnings {
		r.Job.Warn("%s", warning)
	}
	var events bytes.Buffer
	if err := file.Writers(slices.Values([]*count.Tables{tables}))[count.EventsKey](&events); err != nil {
		return err
	}
	for row, err := range count.ScanEvents(&events) {
		if err != nil {
			return err
		}
		row.Frame = r.videoFrame(row.Frame)
		r.Job.Events = append(r.Job.Events, row.Event)
	}
	r.Job.Regions = regions.List()
	return nil
}
