package activities

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/checksum"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/scoring"
)

// notPacked is the warning of a task in a pool that had to read a folder.
const notPacked = "the workers could not store a packed copy of the folder in the dataset, so every job takes a request for each of its files; 'rfstrack upload' packs them beforehand"

// process stores the task's files, and fills in its record.
func (r *attempt) process(ctx context.Context, record *job.Record) error {
	plan, sequence := r.task.Plan, r.task.Sequence
	options, err := plan.Options(r.task.Variant)
	if err != nil {
		return err
	}
	if options.Hints, err = r.folder.ReadHints(ctx, r.task); err != nil {
		return err
	}
	source, err := r.owner.source(plan.Dataset)
	if err != nil {
		return err
	}
	version, shared := source.Version(ctx, sequence), r.owner.shared.For(r.task)
	files := checksum.NewFS(ctx, shared.Over(version.FS))
	err = dataset.Stream(files, sequence.Sequence, plan.Reading, func(frames *dataset.Reader) error {
		r.event.Frames = frames.Frames
		r.advance(0)
		// All that can fail happens before the files are published, so a failed task leaves none.
		return r.putFiles(ctx, record, func(outs []io.Writer) (err error) {
			if err := r.trackAndScore(ctx, frames, options, outs, record); err != nil {
				return err
			}
			if source.Store != nil && sequence.Detections.Pattern+sequence.Truth.Pattern != "" {
				record.Warnings = append(record.Warnings, notPacked)
			}
			record.Inputs, err = shared.Sums(files, sequence)
			return version.Check(ctx, err)
		})
	})
	if err != nil {
		return version.Check(ctx, err) // a file that was being replaced is not bad input
	}
	return nil
}

// putFiles calls write with a writer for each of the task's files, and lists them in the record.
func (r *attempt) putFiles(ctx context.Context, record *job.Record, write func([]io.Writer) error) error {
	keys := r.task.Keys()
	files := make([]job.File, len(keys))
	err := pipeline.PutAll(keys, func(key string, write func(io.Writer) error) (err error) {
		files[slices.Index(keys, key)], err = r.folder.Output(r.task.Plan).Put(ctx, key, write)
		return err
	}, write)
	if record.Tracks, record.Others = files[0], files[1:]; record.Detail.Counted != nil {
		record.Detail.Counted.Tracks = record.Tracks.SHA256
	}
	return err
}

func (r *attempt) trackAndScore(ctx context.Context, frames *dataset.Reader, options pipeline.Options, outs []io.Writer, record *job.Record) (err error) {
	var truth *dataset.Truth
	var tracks, doubts bytes.Buffer
	outs = slices.Clone(outs)
	if r.task.Sequence.Truth.Exists() {
		// Broken ground truth should show before the time for tracking is spent.
		if truth, err = frames.ReadTruth(); err != nil {
			return err
		}
	}
	lacksDistance := scoring.LacksDistance(truth, frames.Video.Shape)
	if lacksDistance {
		truth = nil
	} else if truth != nil {
		// The rounded rows are scored, as eval would score them.
		outs[0] = io.MultiWriter(outs[0], &tracks)
	}
	if doubtsAt := r.task.DoubtsIndex(); doubtsAt >= 0 {
		outs[doubtsAt] = io.MultiWriter(outs[doubtsAt], &doubts)
	}
	result, err := pipeline.Track(ctx, r.task.Sequence.Name, frames, options, outs, r.advance)
	if err != nil {
		return err
	}
	record.Remarks, record.Health, record.Detail = frames.Remarks, &result.Health, job.Detail{Table: result.Table, Taken: result.Taken, Counted: result.Counted}
	record.Video = frames.Video
	if lacksDistance {
		record.Warnings = append(record.Warnings, scoring.NotScored)
	}
	scored, err := scoring.ScoreTracks(record.Sequence, truth, tracks.Bytes(), doubts.Bytes())
	record.Counts, record.Classes, record.Rules, record.Doubts = scored.Counts, scored.Classes, scored.Rules, scored.Doubts
	record.Notes, record.Warnings = slices.Concat(record.Notes, scored.Notes), slices.Concat(record.Warnings, scored.Warnings)
	return err
}
