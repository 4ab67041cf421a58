package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/checksum"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/parallel"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// Count describes the counting of finished tracks.
type Count struct {
	Regions *count.File
	// Results has each file of tracks in the place of a sequence's ground truth. IsTruth says that they really are ground truth.
	Results *dataset.Dataset
	IsTruth bool
	// Own is nil unless the tracks are rfstrack's.
	Own *Videos
	// Data is the dataset that was tracked, or nil. It is read with Reading, and the results with Given.
	Data           *dataset.Dataset
	Reading, Given dataset.Options
	Inputs         *output.Inputs
	Out            storage.Store
	// Slots is the number of sequences that are counted at once.
	Slots int
}

// Close closes those of Results and Data that are set.
func (c *Count) Close() {
	for _, found := range []*dataset.Dataset{c.Results, c.Data} {
		if found != nil {
			_ = found.Close() // they were only read
		}
	}
}

// AddUntracked adds the sequences that rfstrack's run failed on, so that the totals say that they are missing.
func (c Count) AddUntracked() {
	for _, name := range c.Own.Names() {
		if i, found := slices.BinarySearchFunc(c.Results.Sequences, name, byName); !found && c.Own.failure(name) != "" {
			c.Results.Sequences = slices.Insert(c.Results.Sequences, i, dataset.Sequence{Name: name})
		}
	}
}

func byName(s dataset.Sequence, name string) int { return cmp.Compare(s.Name, name) }

// Run returns an outcome for each sequence, where a failed one is no error, the dataset's totals, and warnings about the folder.
func (c Count) Run(ctx context.Context) (outcomes []report.Sequence, sums []count.Sum, warnings []string, err error) {
	if err := c.Inputs.Check(c.Out.String(), c.Regions.Keys()...); err != nil {
		return nil, nil, nil, err
	}
	sequences := c.Results.Sequences
	outcomes, tables := make([]report.Sequence, len(sequences)), make([]*count.Tables, len(sequences))
	err = parallel.Each(ctx, len(sequences), c.Slots, func(_ context.Context, i int) (err error) {
		outcomes[i].Name = sequences[i].Name
		if tables[i], err = c.countOne(sequences[i], &outcomes[i]); err != nil {
			outcomes[i].Failure, tables[i] = err.Error(), count.Failed(sequences[i].Name)
		}
		return nil // failures are among the outcomes
	})
	if err != nil || !slices.ContainsFunc(tables, func(t *count.Tables) bool { return !t.Failed }) {
		return outcomes, nil, nil, err
	}
	warnings, err = writeTo(ctx, c.Out, func(out *output.Folder) error {
		if _, err := removeCounts(ctx, out, c.Out); err != nil {
			return err
		}
		return putCounts(ctx, out, c.Regions, tables)
	})
	if _, absent := c.Out.Stat(ctx, job.ReportKey); absent == nil && err == nil {
		warnings = append(warnings, fmt.Sprintf("%s in %s does not show these counts; renew it with 'rfstrack report'", job.ReportKey, c.Out))
	}
	return outcomes, c.Regions.Sums(slices.Values(tables)), warnings, err
}

// removeCounts removes the counts that rfstrack has written, so that an interruption leaves no mix of two runs. It reports whether there were any.
func removeCounts(ctx context.Context, out *output.Folder, store storage.Store) (bool, error) {
	files, err := out.Removable(ctx, slices.DeleteFunc(count.Keys(), func(key string) bool { return !out.Knows(key) }))
	for _, file := range files {
		err = cmp.Or(err, store.Delete(ctx, file.Path))
	}
	return len(files) > 0, err
}

// putCounts writes last the file by which readers know that the folder has counts.
func putCounts(ctx context.Context, out *output.Folder, regions *count.File, tables []*count.Tables) error {
	writers := regions.Writers(slices.Values(tables))
	for _, key := range slices.Backward(regions.Keys()) {
		if _, err := out.Put(ctx, key, writers[key]); err != nil {
			return err
		}
	}
	return nil
}

func (c Count) countOne(sequence dataset.Sequence, outcome *report.Sequence) (*count.Tables, error) {
	result, remarks, err := c.events(sequence)
	if err != nil {
		return nil, err
	}
	outcome.Notes, outcome.Warnings = remarks.Notes, remarks.Warnings
	if stride, offset := c.renumbering(); stride != 1 || offset != 0 {
		outcome.Warnings = append(outcome.Warnings, "--frame-stride and --frame-offset are not applied to rfstrack's own tracks; track again with them")
	}
	tables, err := result.Tables(sequence.Name)
	if err == nil && sequence.Truth.Exists() && sequence.Truth.Pattern == "" && sequence.Recording == nil {
		tables.Tracks, err = sha256Of(c.Results.FS, sequence.Truth.Path)
	}
	return tables, err
}

// events reads a sequence's tracks through a counter.
func (c Count) events(sequence dataset.Sequence) (result count.Result, remarks dataset.Remarks, err error) {
	regions, err := c.Regions.For(sequence.Name)
	if err != nil {
		return result, remarks, err
	}
	tracks, video, notes, err := c.open(sequence)
	if err != nil {
		return result, remarks, err
	}
	counter, err := count.New(regions, video)
	if err != nil {
		return result, remarks, err
	}
	individuals := c.names(sequence.Name).Individuals
	err = tracks.Scan(func(frame []tracker.Track) {
		for i := range frame {
			frame[i].Name = cmp.Or(frame[i].Name, individuals[frame[i].ID])
		}
		counter.Add(frame)
	})
	if result = counter.Finish(); err == nil && video.Frames > 0 && result.Video.Frames > video.Frames {
		err = fmt.Errorf("the tracks reach frame %d, and the video has %s; give the dataset and the flags that were tracked, or the true --frame-count", result.Video.Frames, plural.Count(video.Frames, "frame"))
	}
	if c.Own == nil { // how rfstrack's own files were read is of no use to the user
		notes = tracks.Notes
	}
	return result, dataset.Remarks{Notes: notes, Warnings: slices.Concat(tracks.Warnings, result.Warnings)}, err
}

// renumbering returns what is left to apply of --frame-stride and --frame-offset. The reader applies them to another tracker's results,
// and with --dataset they describe its detections. rfstrack's own tracks may have been made with the same values.
func (c Count) renumbering() (stride, offset int) {
	stride = 1
	if c.Own != nil && c.Data == nil {
		tracked := c.Own.Reading()
		if c.Given.FrameStride > 1 && c.Given.FrameStride != tracked.FrameStride {
			stride = c.Given.FrameStride
		}
		if offsetOf(c.Given) != offsetOf(tracked) {
			offset = offsetOf(c.Given)
		}
	}
	return stride, offset
}

func offsetOf(o dataset.Options) int { return *cmp.Or(o.FrameOffset, new(0)) }

// names returns what rfstrack's table of tracks has of a sequence. Other results have no such table.
func (c Count) names(sequence string) pipeline.Names {
	if c.Own == nil {
		return pipeline.Names{}
	}
	return c.Own.Table[sequence]
}

// open returns a sequence's tracks, their video, and notes on what is unknown about that video.
func (c Count) open(sequence dataset.Sequence) (tracks *dataset.Tracks, video count.Video, notes []string, err error) {
	if c.Own == nil {
		tracks, video, err = c.openAny(sequence)
	} else {
		tracks, video, notes, err = c.openOwn(sequence)
	}
	if err == nil {
		video.Shape = tracks.Video.Shape
	}
	return tracks, video, notes, err
}

func sha256Of(fsys fs.FS, name string) (string, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	summed := checksum.NewWriter()
	_, err = io.Copy(summed, file)
	return summed.Sum().SHA256, err
}

// openAny opens ground truth or another tracker's results. Where those do not describe the video, the dataset does.
func (c Count) openAny(sequence dataset.Sequence) (tracks *dataset.Tracks, video count.Video, err error) {
	options := c.Given
	if c.Data != nil {
		if video, err = c.describe(sequence.Name); err != nil {
			return nil, video, err
		}
		options.Width, options.Height = int(video.Width), int(video.Height) // the boxes may be shares of the image
	}
	if tracks, err = dataset.OpenTracks(c.Results.FS, sequence, options, c.IsTruth); err != nil {
		return nil, video, err
	}
	video.Frames, video.FrameRate = cmp.Or(video.Frames, tracks.Frames), cmp.Or(video.FrameRate, tracks.Video.FrameRate)
	video.Width, video.Height, video.Classes, video.Stride = tracks.Video.Width, tracks.Video.Height, tracks.Classes, tracks.Stride
	if video.Clock == dataset.NoClock {
		video.Clock, video.Time = tracks.Clock, tracks.Time
	}
	return tracks, video, nil
}

// openOwn opens rfstrack's tracks. They are in the video's frames already, so no stride or offset is applied.
func (c Count) openOwn(sequence dataset.Sequence) (tracks *dataset.Tracks, video count.Video, notes []string, err error) {
	if failure := c.Own.failure(sequence.Name); failure != "" {
		return nil, video, nil, errors.New("it could not be tracked: " + failure)
	} else if c.Data == nil {
		video, notes = c.Own.Of(sequence.Name, c.Given)
	} else if video, err = c.describe(sequence.Name); err != nil {
		return nil, video, nil, err
	}
	options := dataset.Options{Classes: c.Given.Classes}
	if c.Data == nil {
		options.ClassMap = c.Given.ClassMap
	}
	renamed := len(options.ClassMap) > 0
	if !renamed && len(options.Classes) > 0 { // the file has only numbers, and --classes may have names
		for _, class := range slices.Sorted(maps.Keys(video.Classes)) {
			options.ClassMap = append(options.ClassMap, fmt.Sprint(class, "=", video.Classes[class]))
		}
	}
	if tracks, err = dataset.OpenTracks(c.Results.FS, sequence, options, false); err == nil && renamed {
		video.Classes = tracks.Classes
	}
	return tracks, video, notes, err
}

// describe returns what the dataset knows of a video. If there is one sequence and one file of tracks, their names need not match.
func (c Count) describe(name string) (video count.Video, err error) {
	i, found := slices.BinarySearchFunc(c.Data.Sequences, name, byName)
	if !found && len(c.Data.Sequences)+len(c.Results.Sequences) > 2 {
		return video, errors.New("--dataset has no sequence of this name")
	}
	sequence := c.Data.Sequences[min(i, len(c.Data.Sequences)-1)]
	if !sequence.Detections.Exists() {
		truth, err := dataset.OpenTracks(c.Data.FS, sequence, c.Reading, true)
		if err != nil {
			return video, err
		}
		return count.Video{Video: truth.Video, Frames: truth.Frames}, nil
	}
	frames, err := dataset.Open(c.Data.FS, sequence, c.Reading)
	if err != nil {
		return video, err
	}
	defer frames.Close()
	names, err := frames.ClassNames(false)
	return count.VideoOf(frames, names), err
}
