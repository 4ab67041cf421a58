package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/storage"
)

// Videos is what an output folder records of its videos beyond the rows of tracks/: length, size, frame rate, times and names.
type Videos struct {
	*Results
	// Table is from the table of tracks, also if that has been copied or edited.
	Table     map[string]pipeline.Names
	described map[string]count.Description
}

// OpenVideos returns nil if the folder has no table of tracks, and so is not rfstrack's.
func OpenVideos(ctx context.Context, store storage.Store) (*Videos, error) {
	table, _, err := store.Get(ctx, pipeline.TableKey, 0, -1)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer table.Close()
	v := &Videos{described: map[string]count.Description{}}
	if v.Table, err = pipeline.TableNames(table); err != nil {
		return nil, fmt.Errorf("%s: %w; without that file, the tracks are taken for any tracker's", pipeline.TableKey, err)
	}
	if v.Results, err = OpenResults(ctx, store); err != nil {
		return nil, err
	}
	if stored, err := count.Load(storage.FS(ctx, store)); err != nil {
		return nil, err
	} else if stored != nil {
		for _, d := range stored.Sequences {
			if d.Tracks == v.own[pipeline.TracksKey(d.Sequence)].SHA256 {
				v.described[d.Sequence] = d
			}
		}
	}
	return v, nil
}

// Of describes a sequence's video, except for its shape. The given options override the folder. The notes say what is unknown.
func (v *Videos) Of(sequence string, given dataset.Options) (video count.Video, notes []string) {
	d, names := v.described[sequence], v.Table[sequence]
	if o := v.originIn(v.run, sequence); o != nil && o.Frames > 0 {
		d.Frames, d.Width, d.Height, d.FrameRate = o.Frames, o.Video.Width, o.Video.Height, o.Video.FrameRate
	}
	video = count.Video{Frames: cmp.Or(given.FrameCount, d.Frames), Part: d.Parts.Of, Classes: names.Classes}
	video.Width, video.Height = cmp.Or(float64(given.Width), d.Width), cmp.Or(float64(given.Height), d.Height)
	if video.FrameRate = cmp.Or(given.FrameRate, d.FrameRate); d.Frames == 0 {
		notes = append(notes, "the folder does not tell the video's length or image size, which can matter at its end and at its border; --dataset gives them")
		if video.FrameRate == 0 && names.Times.FrameRate() > 0 {
			video.FrameRate = names.Times.FrameRate()
			notes = append(notes, fmt.Sprintf("the frame rate is %g, as in %s, which assumes %d where it is unknown; --frame-rate gives another", video.FrameRate, pipeline.TableKey, count.AssumedRate))
		}
	}
	if names.Times.Clock != dataset.NoClock {
		video.Clock, video.Time = names.Times.Clock, names.Times.Interpolate(cmp.Or(video.FrameRate, count.AssumedRate))
		notes = append(notes, "the times, and so any speeds, are interpolated between those of "+pipeline.TableKey+"; --dataset gives each frame's own")
	}
	return video, notes
}
