package aggregate

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/inputs"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/internal/scoring"
)

// replay reads again one of the few sequences that a report plays.
func (g *aggregation) replay(ctx context.Context, variant int, sequence string) (report.Replay, error) {
	task, found := g.Find(variant, sequence)
	if !found || variant < 0 || !g.Record(task).Succeeded() {
		return report.Replay{}, report.ErrNoReplay
	}
	replay, err := g.loadReplay(ctx, task)
	if err != nil && !inputs.IsOutage(ctx, err) {
		err = fmt.Errorf("%w: %w", report.ErrNoReplay, err)
	}
	return replay, err
}

func (g *aggregation) loadReplay(ctx context.Context, index int) (report.Replay, error) {
	if shard := index / g.Plan.ShardTasks; g.replayed == nil || g.replayed.Index != shard {
		var err error
		if g.replayed, err = g.folder.ReadShard(ctx, g.Plan, shard); err != nil {
			return report.Replay{}, err
		}
	}
	task, record := g.replayed.Task(index), g.Record(index)
	detail := g.Detail(index)
	finished := scoring.Finished{
		Sequence: task.Sequence.Sequence, Options: g.Plan.Reading, Frames: record.Frames, Video: record.Video, Health: record.Health, Taken: detail.Taken,
		Names:  pipeline.Names{Individuals: pipeline.Individuals(record.Sequence, detail.Table)},
		Tracks: func() (io.ReadCloser, error) { return g.open(ctx, record.Tracks), nil },
	}
	if i, files := task.DoubtsIndex(), record.Files(); i >= 0 && i < len(files) {
		var doubts bytes.Buffer
		if err := g.output.Copy(ctx, &doubts, files[i]); err != nil {
			return report.Replay{}, err
		}
		finished.Doubts = doubts.Bytes()
	}
	if record.Counts == nil { // points without a match distance are not scored
		finished.Sequence.Truth = dataset.File{}
	}
	version := g.source.Version(ctx, task.Sequence)
	finished.Data = g.shared.For(task).Over(version.FS)
	replay, err := finished.Replay()
	return replay, version.Check(ctx, err)
}

// counting returns nil for a job without regions.
func (g *aggregation) counting(variant int) *report.Counting {
	if g.Plan.Regions == nil {
		return nil
	}
	return report.CountingOf(g.Plan.Regions, g.tables(variant))
}

// open returns a reader that fails at its end if the file is not the recorded one.
func (g *aggregation) open(ctx context.Context, file job.File) io.ReadCloser {
	r, w := io.Pipe()
	go func() { w.CloseWithError(g.output.Copy(ctx, w, file)) }()
	return r
}
