package batch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/internal/report"
	"github.com/rfstrack/rfstrack/storage"
)

// counted is what a folder's counts say of a report's sequences.
type counted struct {
	*report.Counting
	// videos has those whose present tracks were counted.
	videos   map[string]count.Description
	warnings []string
}

// findCounts reads the counts in the report's folder, or else in that of the tracks. It may find none.
func (r Report) findCounts(ctx context.Context, out storage.Store) (counted, error) {
	for _, store := range []storage.Store{out, r.Results.store} {
		if _, err := store.Stat(ctx, count.StoredKey); err == nil {
			return r.readCounts(ctx, store)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return counted{}, err
		}
	}
	return counted{}, nil
}

func (r Report) readCounts(ctx context.Context, store storage.Store) (c counted, err error) {
	const advice = "; run 'rfstrack count' again"
	folder, err := job.Folder{Store: store}.OpenOutput(ctx)
	if err != nil {
		return c, err
	}
	if own, err := folder.Removable(ctx, []string{count.StoredKey, count.EventsKey}); err != nil || len(own) < 2 {
		return counted{warnings: []string{"the counts are not shown, since " + count.EventsKey + " or " + count.StoredKey + " is not as rfstrack wrote it" + advice}}, err
	}
	files := storage.FS(ctx, store)
	stored, err := count.Load(files)
	if stored == nil {
		return c, err
	}
	described, stale := map[string]count.Description{}, plural.Some[string]{}
	for _, d := range stored.Sequences {
		described[d.Sequence] = d
	}
	c.videos = map[string]count.Description{}
	for _, sequence := range r.Sequences {
		if r.Results.failure(sequence.Name) != "" {
			continue
		}
		if d, found := described[sequence.Name]; found && d.Tracks == r.Results.checksum(sequence.Name) {
			c.videos[d.Sequence] = d
		} else {
			stale.Add(sequence.Name)
		}
	}
	if stale.Len() > 0 {
		c.warnings = []string{fmt.Sprintf("the counts leave out %s, whose present tracks were not counted%s", stale, advice)}
	}
	covers := func(sequence string) bool { return c.videos[sequence].Sequence != "" }
	c.Counting = &report.Counting{Regions: stored.Regions, Covers: covers, Events: func(yield func(count.Row, error) bool) {
		file, err := files.Open(count.EventsKey)
		if err != nil {
			yield(count.Row{}, err)
			return
		}
		defer file.Close()
		count.ScanEvents(file)(yield)
	}}
	return c, nil
}
