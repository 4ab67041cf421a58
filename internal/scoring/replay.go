package scoring

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

// Replay reads the sequence's files for a report's player. It reads them one after another, so that it takes the memory of the largest.
// Without ground truth, it holds no more of the tracks than the replay has room for.
func (f Finished) Replay() (replay report.Replay, err error) {
	if f.Tracks == nil && f.Sequence.Truth.Exists() {
		truth, results, err := f.readResults()
		if err != nil {
			return replay, err
		}
		return Replay(truth, results)
	}
	size := &report.Size{}
	if f.Health != nil {
		size.Boxes = f.Health.Boxes
	} else if size, err = f.size(); err != nil {
		return replay, err
	}
	if err := f.addDetections(&replay); err != nil {
		return replay, err
	}
	f.describe(&replay)
	if replay.Doubts, err = parseDoubts(f.Doubts); err != nil {
		return replay, err
	}
	if err = f.addTracks(&replay, size.Boxes); err == nil && f.Sequence.Truth.Exists() {
		err = f.addTruth(&replay)
	}
	return replay, err
}

// describe gives the replay the video's length, size, frame rate and parts. Where the tracks came without them, the detections may tell.
func (f *Finished) describe(replay *report.Replay) {
	if (f.Video == tracker.Video{} || f.Sequence.Recording != nil) && f.Sequence.Detections.Exists() {
		if frames, err := dataset.Open(f.Data, f.Sequence, f.Options); err == nil { // the tracks play without them too
			f.Frames, f.Video = cmp.Or(f.Frames, frames.Frames), frames.Video
			replay.Parts = new(count.VideoOf(frames, nil)).Parts()
			_ = frames.Close() // it was only read
		}
	}
	given := f.Options
	replay.Frames, replay.FrameRate = cmp.Or(f.Frames, given.FrameCount), cmp.Or(given.FrameRate, f.Video.FrameRate)
	replay.Width, replay.Height = cmp.Or(float64(given.Width), f.Video.Width), cmp.Or(float64(given.Height), f.Video.Height)
}

// addTracks reads the tracks, which have so many boxes. It thins them if they are more than a replay holds.
func (f Finished) addTracks(replay *report.Replay, boxes int) (err error) {
	type progress struct {
		boxes int
		last  metrics.Row
		// predicted says whether the last box has no detection.
		predicted bool
	}
	tracks, flags, index := map[int64]*progress{}, pipeline.Predicted(f.Taken), 0
	replay.Names, replay.Stride, replay.Predicted = f.Names.Individuals, 1, map[report.BoxKey]bool{}
	if !f.Sequence.Truth.Exists() { // matching needs every box
		replay.Stride = report.StrideFor(boxes)
	}
	replay.Results = make([]metrics.Row, 0, min(boxes, boxes/replay.Stride+report.MaxBoxes/20))
	keep := func(p *progress) {
		if replay.Results = append(replay.Results, p.last); p.predicted {
			replay.Predicted[report.BoxKey{Frame: p.last.Frame, ID: p.last.ID}] = true
		}
	}
	replay.Similarity.Shape, err = f.scanTracks(func(t tracker.Track) {
		id := int64(t.ID)
		if tracks[id] == nil {
			tracks[id] = &progress{}
		}
		p := tracks[id]
		p.last, p.predicted = metrics.Row{Frame: t.Frame, ID: id, Box: t.Box, Angle: t.Angle, Class: t.Class}, index < len(flags) && flags[index]
		if p.boxes%replay.Stride == 0 {
			keep(p)
		}
		p.boxes, index = p.boxes+1, index+1
	})
	classes, hasClasses := map[int64]string{}, false
	for _, id := range slices.Sorted(maps.Keys(tracks)) {
		p := tracks[id]
		if (p.boxes-1)%replay.Stride != 0 {
			keep(p)
		}
		name := f.Names.Classes[p.last.Class]
		classes[id], hasClasses = cmp.Or(name, "class "+strconv.Itoa(p.last.Class)), hasClasses || name != "" || p.last.Class != health.NoClass
	}
	if hasClasses {
		replay.Classes = classes
	}
	return err
}

// addDetections also learns what their files say about the video.
func (f *Finished) addDetections(replay *report.Replay) error {
	if f.Health == nil || f.Taken == nil || !f.Sequence.Detections.Exists() {
		return nil
	} else if f.Health.Boxes+report.UnexplainedOf(f.Health) > report.MaxBoxes {
		replay.Notes = append(replay.Notes, report.NoRoomForDetections)
		return nil
	}
	detections, onlyUnexplained, confident := []report.Detection{}, f.Health.Detections > report.MaxDetections, 0
	input, err := pipeline.ReadDetections(f.Data, f.Sequence, f.Options, f.Taken, func(d health.Detection) {
		fate := report.Weak
		if float64(health.Score(d.Score)) >= f.Health.ConfidentScore {
			fate, confident = report.Unexplained, confident+1
		}
		if d.Taken {
			fate = report.Taken
		}
		if fate == report.Unexplained || !onlyUnexplained {
			detections = append(detections, report.Detection{Frame: d.Frame, Box: d.Box, Angle: d.Angle, Score: d.Score, Fate: fate})
		}
	})
	if errors.Is(err, pipeline.ErrOtherDetections) || err == nil && confident != f.Health.Confident {
		replay.Notes = append(replay.Notes, "no detections are drawn, since the dataset's are not those that were tracked")
		return nil
	}
	replay.Detections, replay.OnlyUnexplained = detections, onlyUnexplained
	f.Video, f.Names.Classes = input.Video, input.ClassNames
	return err
}

// addTruth adds the ground truth, and replaces the replay's results by those that its rules score.
func (f Finished) addTruth(replay *report.Replay) error {
	truth, err := f.readTruth()
	if err != nil || LacksDistance(truth, replay.Similarity.Shape) {
		return err
	}
	replay.Results = nil // they need not stay in memory beside their replacement
	tracks, err := f.readTracks()
	if err != nil {
		return err
	}
	results, err := truth.ReadTracks(tracks)
	if err != nil {
		return err
	}
	if len(replay.Doubts) > 0 {
		frames, err := lastingErrors(truth, results.Rows)
		if err != nil {
			return err
		}
		judge(replay.Doubts, frames)
	}
	judged, err := Replay(truth, results)
	replay.Truth, replay.Results, replay.Apart, replay.Similarity = judged.Truth, judged.Results, judged.Apart, judged.Similarity
	replay.Frames, replay.FrameRate = max(replay.Frames, judged.Frames), cmp.Or(replay.FrameRate, judged.FrameRate)
	if replay.Width == 0 {
		replay.Width, replay.Height = judged.Width, judged.Height
	}
	return err
}
