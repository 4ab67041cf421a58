// Package render draws tracks on their video. One ffmpeg decodes it and another encodes the result, and between them a frame at a time is drawn on.
package render

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"os"

	"github.com/rfstrack/rfstrack/internal/pipeline"
)

// assumedRate is the tracker's for a video that has none.
const assumedRate = 30

// Job says what to draw.
type Job struct {
	// Tracks is the file of a Sequence in tracks/, and Names are from the table of tracks.
	Tracks, Sequence string
	Names            pipeline.Names
	// Video is a file, a folder of images, or "" for a plain background.
	Video string
	// Size, Frames and Rate describe the video that was tracked, and are zero where unknown. A video file has its own times.
	Size   image.Point
	Frames int
	Rate   float64
	// The tracks' frame n is the video's n·Stride + Offset. A Stride of 0 counts as 1.
	Stride, Offset int
	// Part names the part of a recording that the video shows, if its own name does not.
	Part string
	// AsStored ignores the rotation that a video asks of players, and Mute leaves out its sound.
	AsStored, Mute bool
	// Trail is how many seconds a trail reaches back.
	Trail float64
	// Font is a file, or "" for the built-in one.
	Font string

	// Progress is told of each frame, and of the number that is expected.
	Progress func(done, frames int)
	Warn     func(format string, args ...any)
}

// Run writes an MP4 file to path, and returns its number of frames. After an error the caller must remove the file.
func (j Job) Run(ctx context.Context, path string) (frames int, err error) {
	if err := findFFmpeg(); err != nil {
		return 0, err
	}
	r := &rendering{Job: j, path: path}
	if r.painter.lettering, err = newLettering(j.Font, j.Warn); err != nil {
		return 0, err
	}
	if r.tracks, err = surveyTracks(ctx, j.Tracks); err != nil {
		return 0, err
	}
	if r.source, err = r.openSource(ctx); err != nil {
		return 0, err
	}
	if r.numbering, err = j.numbering(r.tracks, r.source.frames); err != nil {
		return 0, err
	}
	if err := r.play(ctx); err != nil {
		return 0, err
	}
	if r.tracks.last == 0 {
		j.Warn("%s has no tracks", j.Tracks)
	} else if j.Video != "" {
		r.numbering.check(r.tracks.last, j.Frames, r.done, j.Warn)
	}
	return r.done, nil
}

// rendering is a Job under way.
type rendering struct {
	Job
	path      string
	tracks    *trackFile
	source    source
	numbering numbering
	painter   painter
	encoder   *encoder
	done      int
}

func (r *rendering) openSource(ctx context.Context) (s source, err error) {
	rate := cmp.Or(r.Rate, assumedRate)
	if r.Video == "" {
		frames := max(r.Frames, r.tracks.last*max(1, r.Stride)+r.Offset)
		if r.tracks.last == 0 || frames < 1 {
			return s, fmt.Errorf("%s has no tracks to draw", r.Tracks)
		}
		var size image.Point
		size, r.painter.view = r.tracks.plainView(r.Size)
		return plainSource(size, frames, rate), nil
	}
	switch info, err := os.Stat(r.Video); {
	case err != nil:
		return s, fmt.Errorf("--video: %w", err)
	case info.IsDir():
		return imageSource(r.Video, rate, r.Warn)
	case !info.Mode().IsRegular():
		return s, fmt.Errorf("--video: %s is no file or folder, and has to be read more than once", r.Video)
	}
	if s, err = videoSource(ctx, r.Video, r.AsStored, r.Warn); r.Mute {
		s.sound = ""
	}
	return s, err
}

func (r *rendering) play(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	cursor := r.tracks.open(ctx)
	defer cursor.close()
	err := r.source.play(ctx, func(f frame) error {
		if r.done++; r.done == 1 {
			if err := r.start(ctx, f); err != nil {
				return err
			}
		}
		tracks, err := cursor.at(r.numbering.tracksFrame(r.done))
		if err != nil {
			return err
		}
		r.painter.paint(f, tracks)
		r.Progress(r.done, r.source.frames)
		return r.encoder.write(f)
	})
	if r.encoder == nil {
		return cmp.Or(err, fmt.Errorf("%s has no frames", r.Video))
	}
	if err != nil {
		stop()
	}
	return cmp.Or(err, r.encoder.close())
}

// start prepares what depends on the size of the frames.
func (r *rendering) start(ctx context.Context, first frame) (err error) {
	p := &r.painter
	if r.Video != "" {
		if p.view, err = r.tracks.fit(r.Size, first, r.Warn); err != nil {
			return err
		}
	}
	p.shape, p.names, p.trailTicks, p.trails = r.tracks.shape, r.Names, int64(r.Trail*ticksPerSecond), map[int]*trail{}
	if p.canvas, err = newCanvas(first.Rect.Size(), p.lettering.font); err == nil {
		r.encoder, err = startEncoder(ctx, r.path, r.source, first)
	}
	return err
}
