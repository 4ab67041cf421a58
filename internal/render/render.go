// Package render draws tracks on their video. One ffmpeg decodes it and another encodes the result, and between them a frame at a time is drawn on.
package render

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"os"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/pipeline"
)

// Job says what to draw.
type Job struct {
	// Tracks are in the video's frames, and stay for Hold frames if no others follow. That bridges a detector's stride.
	Tracks Scan
	Hold   int
	Names  pipeline.Names
	// Tracked is what is known of the video that the detector saw. A video file keeps its own times.
	Tracked count.Video
	// Regions are shown with the running totals of their Events.
	Regions []count.Region
	Events  []*count.Event

	// Video is a file, a folder of images, or "" for a plain background.
	Video string
	// Skip is the number of the tracks' frames that come before the video.
	Skip int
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

// Result describes a finished video.
type Result struct {
	Frames int
	// Totals has a line for each region, with what the last frame shows.
	Totals []string
}

// Run writes an MP4 file to path. After an error the caller must remove the file.
func (j Job) Run(ctx context.Context, path string) (result Result, err error) {
	r := &rendering{Job: j, path: path}
	r.painter.tally = tally{j.Regions, map[total]int{}, j.Events}
	if r.painter.lettering, err = newLettering(j.Font, j.Warn); err != nil {
		return result, err
	}
	if r.survey, err = surveyTracks(j.Tracks, j.Tracked.Shape); err != nil {
		return result, err
	}
	if r.source, err = r.openSource(ctx); err != nil {
		return result, err
	}
	if r.window, err = r.findWindow(); err != nil {
		return result, err
	}
	if err := r.play(ctx); err != nil {
		return result, err
	}
	if r.survey.last == 0 {
		j.Warn("there are no tracks to draw")
	} else if j.Video != "" {
		r.checkLength()
	}
	for _, region := range r.painter.tally.regions {
		result.Totals = append(result.Totals, fmt.Sprintf("%s: %s", region, r.painter.tally.text(region)))
	}
	result.Frames = r.done
	return result, nil
}

// rendering is a Job under way.
type rendering struct {
	Job
	path    string
	survey  *survey
	source  source
	window  window
	painter painter
	encoder *encoder
	done    int
}

func (j Job) trackedSize() image.Point { return image.Pt(int(j.Tracked.Width), int(j.Tracked.Height)) }

func (r *rendering) openSource(ctx context.Context) (s source, err error) {
	rate := cmp.Or(r.Tracked.FrameRate, count.AssumedRate)
	if r.Video == "" {
		if r.survey.last <= r.Skip {
			return s, errors.New("there are no tracks to draw")
		}
		var size image.Point
		size, r.painter.view = r.survey.plainView(r.trackedSize())
		return plainSource(size, r.tracked()-r.Skip, rate), nil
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
	cursor := newCursor(r.Tracks)
	defer cursor.close()
	err := r.source.play(ctx, func(f frame) error {
		if r.done++; r.done == 1 {
			if err := r.start(ctx, f); err != nil {
				return err
			}
		}
		now := r.done + r.window.skipped
		last := min(now, r.window.last)
		tracks, err := cursor.latest(now-r.Hold+1, last)
		if err != nil {
			return err
		}
		r.painter.tally.advance(last)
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
		if p.view, err = r.survey.fit(r.trackedSize(), first, r.Warn); err != nil {
			return err
		}
	}
	p.showClass = len(r.survey.classes) > 1
	p.shape, p.names, p.trailTicks, p.trails = r.survey.shape, r.Names, int64(r.Trail*ticksPerSecond), map[int]*trail{}
	if p.canvas, err = newCanvas(first.Rect.Size(), p.lettering.font); err == nil {
		r.encoder, err = startEncoder(ctx, r.path, r.source, first)
	}
	return err
}
