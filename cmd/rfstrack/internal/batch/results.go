package batch

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/internal/scoring"
	"github.com/rfstrack/rfstrack/storage"
)

// Results is a folder of finished tracks, by any tracker. Health, names and doubts count as a sequence's
// only if the folder's checksums show that one run wrote them and its tracks.
type Results struct {
	store storage.Store
	// files has each sequence's tracks in fsys, by its name.
	fsys  fs.FS
	files map[string]dataset.File
	// own has, by key, the files that are as rfstrack wrote them.
	own map[string]output.File
	run *provenance
	// names is from the table of tracks, which every run replaces, and offline says whether that run wrote doubts.
	names   map[string]pipeline.Names
	offline bool
}

// ErrNoTracks means that a folder is not laid out as rfstrack's.
var ErrNoTracks = errors.New("it has no " + pipeline.TracksDir + "/<sequence>.txt")

// OtherResults returns another tracker's files, by sequence. The store is the folder that holds them.
func OtherResults(store storage.Store, fsys fs.FS, files map[string]dataset.File) *Results {
	return &Results{store: store, fsys: fsys, files: files, run: &provenance{}}
}

// OpenResults finds tracks/<sequence>.txt in a folder.
func OpenResults(ctx context.Context, store storage.Store) (*Results, error) {
	r := &Results{store: store}
	return r, r.find(ctx)
}

func (r *Results) find(ctx context.Context) error {
	objects, err := r.store.List(ctx, pipeline.TracksDir)
	if err != nil {
		return err
	}
	r.fsys, r.files = storage.FS(ctx, r.store), map[string]dataset.File{}
	for _, object := range objects {
		if name, ok := strings.CutSuffix(path.Base(object.Key), ".txt"); ok && !object.IsDir && !strings.HasPrefix(name, "._") {
			r.files[name] = dataset.File{Path: object.Key, Size: object.Size}
		}
	}
	if len(r.files) == 0 {
		return fmt.Errorf("%s: %w", r.store, ErrNoTracks)
	}
	return r.readOrigins(ctx)
}

// readOrigins finds the files that are as rfstrack wrote them. Unless the run is known, it then takes the provenance of `track`
// or that of a job, whichever describes more of the present tracks.
func (r *Results) readOrigins(ctx context.Context) error {
	folder := job.Folder{Store: r.store}
	out, err := folder.OpenOutput(ctx)
	if err != nil {
		return err
	}
	keys := []string{pipeline.TableKey}
	for name, file := range r.files {
		keys = append(keys, file.Path, doubtsKey(name))
	}
	own, err := out.Removable(ctx, slices.DeleteFunc(keys, func(key string) bool { return !out.Knows(key) }))
	if err != nil {
		return err
	}
	r.own = map[string]output.File{}
	for _, file := range own {
		r.own[file.Path] = file
	}
	if err := r.readTable(ctx); err != nil || r.run != nil {
		return err
	}
	if r.run, err = provenanceOfTrack(ctx, r.store); err != nil {
		return err
	}
	ofJob, err := provenanceOfJob(ctx, folder)
	if err == nil && r.accountedBy(ofJob) > r.accountedBy(r.run) {
		r.run = ofJob
	} else if r.accountedBy(r.run) == 0 {
		r.run = &provenance{}
	}
	return err
}

func (r *Results) readTable(ctx context.Context) error {
	if !r.isOwn(pipeline.TableKey) {
		return nil
	}
	table, err := storage.ReadFile(ctx, r.store, pipeline.TableKey)
	if err == nil {
		header, _, _ := bytes.Cut(table, []byte("\n"))
		r.offline = slices.Contains(strings.Split(string(header), ","), "name")
		r.names, err = pipeline.TableNames(bytes.NewReader(table))
	}
	return err
}

func doubtsKey(sequence string) string { return pipeline.DoubtsDir + "/" + sequence + ".csv" }

func (r *Results) isOwn(key string) bool { return r.own[key] != output.File{} }

// originIn returns what a run knew of a sequence, or nil if the tracks are not that run's.
func (r *Results) originIn(run *provenance, name string) *origin {
	if o, key := run.Sequences[name], r.files[name].Path; o != nil && r.isOwn(key) && o.Tracks == r.own[key] {
		return o
	}
	return nil
}

func (r *Results) accountedBy(run *provenance) (count int) {
	for name := range r.files {
		if r.originIn(run, name) != nil {
			count++
		}
	}
	return count
}

// Names returns those of the sequences, in order. They include those that the run failed on.
func (r *Results) Names() []string {
	names := slices.Collect(maps.Keys(r.files))
	for name := range r.run.Sequences {
		if r.failure(name) != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// failure says why the run made no tracks of a sequence. Any that the folder has are then an earlier run's.
func (r *Results) failure(name string) string {
	if o := r.run.Sequences[name]; o != nil {
		return o.Failure
	}
	return ""
}

// HasOwn reports whether any of the tracks are as rfstrack wrote them.
func (r *Results) HasOwn() bool {
	return slices.ContainsFunc(r.Names(), func(name string) bool { return r.isOwn(r.files[name].Path) })
}

// Reading returns the options with which the dataset was read for the tracks, or none if they are not known.
func (r *Results) Reading() dataset.Options { return r.run.Reading }

// checksum returns the SHA-256 of a sequence's tracks, or "" if they are not one file that can be read.
func (r *Results) checksum(name string) string {
	file := r.files[name]
	if r.isOwn(file.Path) || file.Pattern != "" {
		return r.own[file.Path].SHA256
	}
	sum, _ := sha256Of(r.fsys, file.Path) // the sequence fails when it is read
	return sum
}

// finished returns all that the folder tells of a sequence.
func (r *Results) finished(ctx context.Context, name string) (f scoring.Finished, err error) {
	file := r.files[name]
	if !r.isOwn(file.Path) {
		return scoring.Finished{Results: r.fsys, File: file}, nil
	}
	o := cmp.Or(r.originIn(r.run, name), &origin{})
	names, listed := r.names[name]
	f = scoring.Finished{Names: names, Frames: o.Frames, Video: o.Video, Health: o.Health, Taken: o.Taken}
	f.Tracks = func() (io.ReadCloser, error) {
		body, _, err := r.store.Get(ctx, file.Path, 0, -1)
		return body, err
	}
	if r.offline && (listed || o.Health != nil) && r.isOwn(doubtsKey(name)) {
		f.Doubts, err = storage.ReadFile(ctx, r.store, doubtsKey(name))
	}
	return f, err
}
