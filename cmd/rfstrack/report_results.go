package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/batch"
	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/storage"
)

// resultsPlace is where the argument of `report` points.
type resultsPlace struct {
	dataset.Location
	// folder holds the results. It is an output folder if that, its tracks/ or one file of those is named.
	folder string
	store  storage.Store
	// own is nil unless the results are laid out as rfstrack's. Of those, only may name one sequence.
	own  *batch.Results
	only string
}

func locateResults(ctx context.Context, argument string) (p resultsPlace, err error) {
	if p.Location, err = locate(ctx, argument); err != nil {
		return p, err
	}
	p.folder = p.Root
	name, isText := strings.CutSuffix(p.Path, ".txt")
	if path.Base(p.Root) == pipeline.TracksDir && (p.Path == "." || isText) {
		p.folder = cmp.Or(strings.TrimSuffix(p.Root, pipeline.TracksDir), ".")
	}
	if p.store, err = storage.Open(ctx, p.folder); err != nil || p.Path != "." && p.folder == p.Root {
		return p, err
	}
	own, err := batch.OpenResults(ctx, p.store)
	if errors.Is(err, batch.ErrNoTracks) {
		return p, nil
	} else if p.own = own; isText {
		p.only = name
	}
	return p, err
}

// findOthers finds another tracker's files as `eval` does, or without a dataset as `count` does. Close them after use.
func (p resultsPlace) findOthers(data *dataset.Dataset, columns []string) (*batch.Results, io.Closer, error) {
	files := map[string]dataset.File{}
	if data == nil {
		found, err := p.list(columns)
		if err != nil {
			return nil, nil, err
		}
		for _, sequence := range found.Sequences {
			files[sequence.Name] = sequence.Truth
		}
		return batch.OtherResults(p.store, found.FS, files), found, nil
	}
	sequences := data.Sequences
	found, err := data.FindResults(p.Location, sequences)
	if err != nil { // unlike eval, a report may be of some of the sequences
		if listed, listErr := p.list(columns); listErr == nil {
			defer listed.Close()
			names := namesOf(listed)
			if sequences = slices.DeleteFunc(slices.Clone(sequences), func(s dataset.Sequence) bool { return !slices.Contains(names, s.Name) }); len(sequences) > 0 {
				found, err = data.FindResults(p.Location, sequences)
			}
		}
	}
	if err != nil {
		return nil, nil, err
	}
	for i, sequence := range sequences {
		files[sequence.Name] = found.Files[i]
	}
	return batch.OtherResults(p.store, found.FS, files), found, nil
}

// list returns the results as a dataset's ground truth. TrackEval's layout has them in data/.
func (p resultsPlace) list(columns []string) (*dataset.Dataset, error) {
	at := p.Location
	if entries, _ := fs.ReadDir(at.FS, "."); len(entries) == 0 && at.Path == "." {
		return nil, fmt.Errorf("%s is missing or empty; give the folder or the file that has the tracks", at.Root)
	}
	for _, dir := range []string{pipeline.TracksDir, "data"} {
		if info, err := fs.Stat(at.FS, dir); err == nil && info.IsDir() && at.Path == "." {
			at.Path = dir
		}
	}
	if _, err := fs.Stat(at.FS, job.SweepJSON); err == nil && at.Path == "." {
		return nil, fmt.Errorf("%s is a sweep; give one variant's folder", at.Root)
	}
	found, err := dataset.Find(dataset.Search{Dataset: at, ForScoring: true, Columns: columns})
	if err == nil && slices.ContainsFunc(found.Sequences, func(s dataset.Sequence) bool { return s.Detections.Exists() || !s.Truth.Exists() }) {
		return nil, errors.Join(fmt.Errorf("%s is a dataset; give the tracks, and name the dataset with --dataset", at.Root), found.Close())
	}
	return found, err
}
