package scoring

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/tracker"
)

// NotScored is the warning of a sequence whose ground truth cannot be used. Its tracks are good all the same.
const NotScored = "the points are tracked but not scored, as nothing says how near is right; give --match-distance, or matchDistance in seqinfo.ini"

// Finished is one sequence's finished tracks, with all else that is known of it. What is not known is zero.
type Finished struct {
	// Sequence has files in Data, which are read with Options. It may have only a name.
	Data     fs.FS
	Sequence dataset.Sequence
	Options  dataset.Options

	// Tracks opens a file that is as rfstrack wrote it. If it is nil, the tracks are File in Results, and may be any tracker's.
	Tracks  func() (io.ReadCloser, error)
	Results fs.FS
	File    dataset.File

	// Doubts is the content of that file. Health and Taken are those of the pipeline's result.
	Doubts []byte
	Names  pipeline.Names
	Frames int
	Video  tracker.Video
	Health *health.Health
	Taken  []byte

	// remarks are those of scanning File.
	remarks dataset.Remarks
}

// Outcome scores the tracks if there is ground truth, and sums up their doubts. An error means bad input.
func (f Finished) Outcome() (outcome report.Sequence, err error) {
	switch {
	case f.Tracks == nil:
		outcome, err = f.outcomeOfAny()
	case f.Sequence.Truth.Exists():
		outcome, err = f.outcomeWithTruth()
	default:
		outcome, err = ScoreTracks(f.Sequence.Name, nil, nil, f.Doubts)
	}
	if outcome.Health = f.Health; err == nil && f.Tracks != nil && f.Health == nil && outcome.Counts == nil {
		outcome.Size, err = f.size()
	}
	return outcome, err
}

func (f Finished) outcomeOfAny() (report.Sequence, error) {
	if !f.Sequence.Truth.Exists() {
		size, err := f.size()
		return report.Sequence{Name: f.Sequence.Name, Size: size, Notes: f.remarks.Notes, Warnings: f.remarks.Warnings}, err
	}
	truth, results, err := f.readResults()
	if err != nil {
		return report.Sequence{}, err
	}
	return Score(f.Sequence.Name, truth, results)
}

func (f Finished) outcomeWithTruth() (report.Sequence, error) {
	truth, err := f.readTruth()
	if err != nil {
		return report.Sequence{}, err
	}
	tracks, err := f.readTracks()
	if err != nil {
		return report.Sequence{}, err
	}
	if shape, _ := export.ScanTracks(bytes.NewReader(tracks), func(tracker.Track) bool { return false }); !LacksDistance(truth, shape) {
		return ScoreTracks(f.Sequence.Name, truth, tracks, f.Doubts)
	}
	outcome, err := ScoreTracks(f.Sequence.Name, nil, nil, f.Doubts)
	outcome.Warnings = []string{NotScored}
	return outcome, err
}

// LacksDistance reports whether the tracks are points that cannot be scored, as no match distance is given.
func LacksDistance(truth *dataset.Truth, shape tracker.Shape) bool {
	return truth != nil && shape == tracker.Point && truth.MatchDistance == 0
}

// ScoreTracks judges the files that the pipeline wrote. Without ground truth, truth is nil and the tracks are not read.
// The doubts are empty unless the tracker was offline. An error means bad input.
func ScoreTracks(name string, truth *dataset.Truth, tracks, doubts []byte) (outcome report.Sequence, err error) {
	outcome.Name = name
	if truth != nil {
		results, err := truth.ReadTracks(tracks)
		if err != nil {
			return outcome, err
		}
		if outcome, err = Score(name, truth, results); err != nil {
			return outcome, err
		}
	}
	if len(doubts) > 0 {
		outcome.Doubts, err = ReviewDoubts(truth, tracks, doubts)
	}
	return outcome, err
}

// readTruth opens the detections too for rfstrack's own tracks, whose classes are numbers that only the detections give names to.
func (f Finished) readTruth() (*dataset.Truth, error) {
	if f.Tracks == nil || !f.Sequence.Detections.Exists() {
		return dataset.ReadTruth(f.Data, f.Sequence, f.Options)
	}
	frames, err := dataset.Open(f.Data, f.Sequence, f.Options)
	if err != nil {
		return nil, err
	}
	defer frames.Close()
	return frames.ReadTruth()
}

// readResults reads any tracker's file, and the ground truth.
func (f Finished) readResults() (*dataset.Truth, *dataset.Results, error) {
	truth, err := f.readTruth()
	if err != nil {
		return nil, nil, err
	}
	results, err := truth.ReadResults(f.Results, f.File)
	return truth, results, err
}

func (f Finished) readTracks() ([]byte, error) {
	file, err := f.Tracks()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(file)
}

func (f *Finished) scanTracks(each func(tracker.Track)) (tracker.Shape, error) {
	if f.Tracks == nil {
		return f.scanAny(each)
	}
	file, err := f.Tracks()
	if err != nil {
		return 0, err
	}
	defer file.Close()
	return export.ScanTracks(file, func(track tracker.Track) bool {
		each(track)
		return true
	})
}

// scanAny also learns the names of the classes, and what the file says about the video.
func (f *Finished) scanAny(each func(tracker.Track)) (tracker.Shape, error) {
	tracks, err := dataset.OpenTracks(f.Results, dataset.Sequence{Name: f.Sequence.Name, Truth: f.File}, f.Options, false)
	if err != nil {
		return 0, err
	}
	err = tracks.Scan(func(frame []tracker.Track) {
		for _, track := range frame {
			each(track)
		}
	})
	if f.Names.Classes, f.remarks = tracks.Classes, tracks.Remarks; !f.Sequence.Detections.Exists() {
		f.Frames, f.Video = cmp.Or(f.Frames, tracks.Frames), cmp.Or(f.Video, tracks.Video)
	}
	return tracks.Video.Shape, err
}

func (f *Finished) size() (*report.Size, error) {
	size, ids := &report.Size{}, map[int]bool{}
	_, err := f.scanTracks(func(track tracker.Track) { // in order of frame
		ids[track.ID] = true
		size.Tracks, size.Boxes, size.LastFrame = len(ids), size.Boxes+1, track.Frame
	})
	return size, err
}
