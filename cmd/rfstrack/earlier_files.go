package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/hashset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/pipeline"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/storage"
)

// warnOfOtherFiles finds the doubts and exports that lie beside a job's tracks and are not the job's, such as those
// that `export` made of earlier tracks. The user may have edited them, so they stay.
func warnOfOtherFiles(ctx context.Context, w io.Writer, out storage.Store) error {
	manifest, err := job.Folder{Store: out}.OpenManifest(ctx)
	if err != nil {
		return err
	}
	defer manifest.Close()
	var own hashset.Set
	variants := map[string]bool{}
	err = manifest.Artifacts(func(file job.File) error {
		if own.Add(file.Path); path.Base(file.Path) == job.SummaryJSON {
			variants[path.Dir(file.Path)] = true
		}
		return nil
	})
	if err != nil {
		return err
	}
	count, first := 0, ""
	for _, variant := range slices.Sorted(maps.Keys(variants)) {
		for _, dir := range []string{pipeline.DoubtsDir, pipeline.ExportDir} {
			err := out.Walk(ctx, path.Join(variant, dir), func(object storage.Object) error {
				sequence := strings.TrimSuffix(path.Base(object.Key), path.Ext(object.Key))
				if !own.Has(object.Key) && own.Has(path.Join(variant, pipeline.TracksKey(sequence))) {
					if count++; count == 1 {
						first = object.Key
					}
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	if count > 0 {
		printRemarks(w, dataset.Remarks{Warnings: []string{fmt.Sprintf(
			"this job did not write %s beside its tracks, such as %s, which may not fit them; remove such files, or ask for them again",
			plural.Count(count, "file"), first)}})
	}
	return nil
}
