package aggregate

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"path"
	"slices"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/zipwrite"
)

// Small files are fetched a batch at a time, since for them a store's latency is all the cost.
const (
	batchFiles     = 64
	smallFileBytes = 256 << 10
)

// errTasksFailed says that the results have to be read again, because some tasks have been recorded as failed since.
var errTasksFailed = errors.New("some tracks were changed")

// member is a task's file of tracks.
type member struct {
	task int
	file job.File
	// content is that of a small file, and fetched the error of reading it.
	content *bytes.Buffer
	fetched error
}

// writeSubmission writes the flat zip of <sequence>.txt that the benchmarks' servers take.
// As that reads every file of tracks, it also fails the tasks whose tracks somebody has changed.
func (g *aggregation) writeSubmission(ctx context.Context, w io.Writer, variant int) error {
	return zipwrite.Write(w, func(archive *zipwrite.Writer) error {
		var batch []member
		changed := map[int][]int{} // tasks by their shard
		flush := func() error {
			err := g.addMembers(ctx, archive, batch, changed)
			batch = batch[:0]
			return err
		}
		for task := range g.ByName(variant) {
			if record := g.Record(task); record.Succeeded() {
				batch = append(batch, member{task: task, file: record.Tracks})
			}
			if len(batch) == batchFiles {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		if err := flush(); err != nil || len(changed) == 0 {
			return err
		}
		return g.fail(ctx, changed)
	})
}

func (g *aggregation) addMembers(ctx context.Context, archive *zipwrite.Writer, batch []member, changed map[int][]int) error {
	err := job.Each(ctx, len(batch), func(ctx context.Context, i int) error {
		if m := &batch[i]; m.file.Size <= smallFileBytes {
			m.content = new(bytes.Buffer)
			m.fetched = g.output.Copy(ctx, m.content, m.file)
		}
		return nil
	})
	for i := 0; i < len(batch) && err == nil; i++ {
		m := batch[i]
		err = archive.Add(path.Base(m.file.Path), func(w io.Writer) error {
			if m.content == nil {
				return g.output.Copy(ctx, w, m.file)
			}
			_, err := m.content.WriteTo(w)
			return errors.Join(m.fetched, err)
		})
		if errors.Is(err, job.ErrChanged) {
			shard := m.task / g.Plan.ShardTasks
			changed[shard], err = append(changed[shard], m.task), nil
		}
	}
	return err
}

// fail records some tasks as failed, and returns errTasksFailed.
func (g *aggregation) fail(ctx context.Context, changed map[int][]int) error {
	for _, index := range slices.Sorted(maps.Keys(changed)) {
		shard, err := g.folder.ReadShard(ctx, g.Plan, index)
		if err != nil {
			return err
		}
		for _, task := range changed[index] {
			if err := g.folder.WriteRecord(ctx, shard.Task(task), &job.Record{Error: job.ChangedResult}); err != nil {
				return err
			}
		}
		if err := g.folder.SumShard(ctx, shard); err != nil {
			return err
		}
	}
	return errTasksFailed
}
