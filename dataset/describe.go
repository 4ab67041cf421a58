package dataset

import (
	"cmp"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/tracker"
)

// describeSequence takes each value from the options, or else from seqinfo.ini, or else from what the ground truth states.
func describeSequence(fsys fs.FS, sequence Sequence, options Options, log *input.Log) (info, error) {
	known, err := readInfo(fsys, sequence, log)
	known.fsys, known.sequence, known.options = fsys, sequence, options
	written := known.video
	known.video = options.video()
	known.fill(written)
	if written.Width > 0 && (written.Width != known.video.Width || written.Height != known.video.Height) {
		log.Notef("--image-size replaces the %.0f×%.0f of seqinfo.ini", written.Width, written.Height)
	}
	if written.FrameRate > 0 && written.FrameRate != known.video.FrameRate {
		log.Notef("--frame-rate replaces the %s of seqinfo.ini", input.Show(written.FrameRate))
	}
	if err != nil {
		return known, err
	}
	return known, known.fillFromTruth()
}

// fill takes the values that are still unknown.
func (i *info) fill(video tracker.Video) {
	if i.video.Width == 0 && min(video.Width, video.Height) > 0 && max(video.Width, video.Height) <= input.MaxCoordinate {
		i.video.Width, i.video.Height = video.Width, video.Height
	}
	if video.FrameRate >= minFrameRate && video.FrameRate <= maxFrameRate {
		i.video.FrameRate = cmp.Or(i.video.FrameRate, video.FrameRate)
	}
}

func (i *info) fillFromTruth() error {
	truth := i.sequence.Truth
	statesNothing := truth.Pattern != "" || standardExtension(truth, trackExtensions) == ".txt" && !i.sequence.Companion.Exists()
	if !truth.Exists() || statesNothing || i.length > 0 && i.video.Width > 0 && i.video.FrameRate > 0 {
		return nil
	}
	in := i.truthInput(&input.Log{})
	defer in.Close()
	contents, err := contentsOf(in)
	picked := 0
	if err == nil {
		picked, err = in.Pick(contents.Names())
	}
	if input.IsBad(err) {
		return nil // its faults are for those who score with it
	} else if err != nil {
		return err
	}
	stated := contents.Videos[picked]
	i.fill(stated.Video)
	if stated.Frames > 0 && stated.Frames <= input.MaxFrames {
		i.length = cmp.Or(i.length, stated.Frames)
	}
	return nil
}

// input prepares a file of detections or results for a format. The caller closes it.
func (i *info) input(fsys fs.FS, file File, frameOffset int, log *input.Log) *format.Input {
	in := file.forFormat(fsys, i.sequence.Name, frameOffset, log)
	in.Video, in.Columns, in.Truth = i.video, i.options.Columns, i.truthInput(&input.Log{})
	return in
}

// truthInput returns nil if there is no ground truth.
func (i *info) truthInput(log *input.Log) *format.Input {
	s := i.sequence
	if !s.Truth.Exists() {
		return nil
	}
	in := s.Truth.forFormat(i.fsys, s.Name, 0, log)
	in.Video, in.Columns, in.IsTruth, in.Layout = i.video, i.options.Columns, true, s.Layout
	if i.options.Rules != auto {
		in.Rules = i.options.Rules
	}
	if s.Companion.Exists() {
		in.Companion = s.Companion.forFormat(i.fsys, s.Name, 0, log)
	}
	return in
}

func (i *info) readTruth(log *input.Log) (*validate.Tracks, error) {
	if !i.sequence.Truth.Exists() {
		return nil, input.Errorf(i.sequence.Name, "", "no ground truth; expected gt/gt.txt in this folder")
	}
	return readTracks(i.truthInput(log))
}
