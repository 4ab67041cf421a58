package activities

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
)

// keptResults returns the results of earlier runs that are still valid.
func (a *Activities) keptResults(ctx context.Context, folder job.Folder, plan *job.Plan) (*job.Results, error) {
	results, err := folder.ReadResults(ctx, plan)
	if err != nil {
		return nil, err
	}
	source, err := a.datasetFiles(ctx, plan.Dataset)
	if err != nil {
		return nil, err
	}
	if err := renewTouched(ctx, source, folder, results); err != nil {
		return nil, err
	}
	return results, dropChangedTracks(ctx, folder, results)
}

// renewTouched keeps the results whose inputs were copied or uploaded again, but are the same.
func renewTouched(ctx context.Context, source fs.FS, folder job.Folder, results *job.Results) error {
	files := checksum.NewFS(ctx, source) // it remembers each sum, for the other variants
	return job.Each(ctx, len(results.Touched), func(ctx context.Context, i int) error {
		record := results.Touched[i]
		if !record.Succeeded() {
			return nil
		}
		for n, input := range results.Plan.Task(i).Sequence.Inputs() {
			sum, err := sumOf(files, input.File)
			if isTransient(ctx, err) {
				return errors.Join(err, ctx.Err())
			}
			if n >= len(record.Inputs) || sum != record.Inputs[n] {
				return nil
			}
		}
		results.Records[i] = record
		return folder.WriteRecord(ctx, results.Plan, results.Plan.Task(i), record)
	})
}

// dropChangedTracks forgets the results whose tracks are not the ones that were written.
func dropChangedTracks(ctx context.Context, folder job.Folder, results *job.Results) error {
	return job.Each(ctx, len(results.Records), func(ctx context.Context, i int) error {
		if !results.Records[i].Succeeded() {
			return nil
		}
		err := folder.CopyArtifact(ctx, io.Discard, results.Records[i].Tracks)
		if errors.Is(err, job.ErrChanged) {
			results.Records[i] = nil
			return nil
		}
		return err
	})
}

// clearEarlierRun deletes what the stored plan made and the new one does not keep.
// It goes by that plan's names, so a user's own files in the folder are safe.
func clearEarlierRun(ctx context.Context, folder job.Folder, kept *job.Results) error {
	earlier, err := folder.ReadPlan(ctx)
	if err != nil && !job.Unusable(err) {
		return err
	}
	if err := folder.DeleteOutcome(ctx); err != nil {
		return err
	}
	if earlier != nil {
		// The manifest goes first, since it declares that the other files are there.
		if err := folder.Delete(ctx, job.ManifestKey); err != nil {
			return err
		}
		stale, err := staleTracks(ctx, folder, earlier, kept)
		if err != nil {
			return err
		}
		if err := folder.DeleteAll(ctx, append(stale, aggregateKeys(earlier)...)); err != nil {
			return err
		}
	}
	return kept.Prune(ctx, folder)
}

func staleTracks(ctx context.Context, folder job.Folder, earlier *job.Plan, kept *job.Results) (keys []string, err error) {
	stale := map[string]bool{}
	for i := range earlier.Tasks() {
		stale[earlier.Task(i).TracksKey()] = true
	}
	for _, record := range kept.Records {
		if record.Succeeded() {
			delete(stale, record.Tracks.Path)
		}
	}
	for _, variant := range earlier.Variants {
		objects, err := folder.List(ctx, variant.Key(pipeline.TracksDir))
		if err != nil {
			return nil, err
		}
		for _, object := range objects {
			if stale[object.Key] {
				keys = append(keys, object.Key)
			}
		}
	}
	return keys, nil
}
