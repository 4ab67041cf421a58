package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/health"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/storage"
	"github.com/rfstrack/rfstrack/tracker"
)

// `track` leaves its provenance in the folder, for a later report. A job has its own documents.
const (
	provenanceKey    = output.StateDir + "/tracked.json"
	provenanceFormat = 1
)

// provenance is what a run knew beyond the rows of its tracks: its settings, and each video's size and health.
type provenance struct {
	Format    int                `json:"format"`
	Settings  json.RawMessage    `json:"settings"`
	Reading   dataset.Options    `json:"reading"`
	Sequences map[string]*origin `json:"sequences"`
}

// origin is one sequence's part of a provenance. It is valid only while the file of tracks has the checksum in Tracks.
type origin struct {
	Failure string         `json:"failure,omitempty"`
	Tracks  output.File    `json:"tracks,omitzero"`
	Frames  int            `json:"frames,omitempty"`
	Video   tracker.Video  `json:"video,omitzero"`
	Health  *health.Health `json:"health,omitempty"`
	Taken   []byte         `json:"taken,omitempty"`
	dataset.Remarks
}

func (t *tracking) provenance(results []Tracked) *provenance {
	p := &provenance{Format: provenanceFormat, Reading: t.Reading, Sequences: map[string]*origin{}}
	p.Settings, _ = json.Marshal(t.Options.Settings) // it is plain data
	for _, r := range results {
		o := &origin{Failure: r.Failure}
		if r.Failure == "" {
			o = &origin{"", t.out.Written(r.Keys[0]), r.Frames, r.video, r.Health, r.taken, dataset.Remarks{Notes: r.Notes, Warnings: r.Warnings}}
		}
		p.Sequences[r.Name] = o
	}
	return p
}

func (p *provenance) write(ctx context.Context, store storage.Store) error {
	_, err := store.Put(ctx, provenanceKey, func(w io.Writer) error { return json.NewEncoder(w).Encode(p) })
	return err
}

// settings returns them with numbers as they were written.
func (p *provenance) settings() (settings map[string]any) {
	decoder := json.NewDecoder(bytes.NewReader(p.Settings))
	decoder.UseNumber()
	if decoder.Decode(&settings) != nil {
		return nil
	}
	return settings
}

// readDocument leaves the value as it is if the file is absent, and reports whether it was JSON of that kind.
func readDocument(ctx context.Context, store storage.Store, key string, value any) (bool, error) {
	data, err := storage.ReadFile(ctx, store, key)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil && json.Unmarshal(data, value) == nil, err
}

// provenanceOfTrack is empty if `track` has left none that can be read.
func provenanceOfTrack(ctx context.Context, store storage.Store) (*provenance, error) {
	p := &provenance{}
	ok, err := readDocument(ctx, store, provenanceKey, p)
	if p.Format > provenanceFormat {
		return nil, fmt.Errorf("%s/%s was written by a newer rfstrack, in format %d; this one reads up to format %d", store, provenanceKey, p.Format, provenanceFormat)
	} else if !ok {
		return &provenance{}, err
	}
	return p, nil
}

// provenanceOfJob is empty unless the folder has a finished job, or one variant of a sweep.
func provenanceOfJob(ctx context.Context, folder job.Folder) (*provenance, error) {
	manifest, err := folder.OpenManifest(ctx)
	if job.Unusable(err) {
		return &provenance{}, nil
	} else if err != nil {
		return nil, err
	}
	defer manifest.Close()
	var summary struct {
		Tracking        map[string]*health.Health
		Notes, Warnings map[string][]string
	}
	files := map[string]output.File{}
	err = manifest.Artifacts(func(file job.File) error {
		files[file.Path] = file
		return nil
	})
	var text bytes.Buffer
	if err == nil && manifest.Output.Copy(ctx, &text, files[job.SummaryJSON]) == nil { // a changed summary tells nothing
		err = json.Unmarshal(text.Bytes(), &summary)
	}
	p := &provenance{Settings: manifest.Settings, Reading: manifest.Reading, Sequences: map[string]*origin{}}
	for name, h := range summary.Tracking {
		p.Sequences[name] = &origin{Tracks: files[pipeline.TracksKey(name)], Health: h, Remarks: dataset.Remarks{Notes: summary.Notes[name], Warnings: summary.Warnings[name]}}
	}
	for name, failure := range manifest.Failed {
		p.Sequences[name] = &origin{Failure: failure}
	}
	return p, errors.Join(err, p.addRecords(ctx, folder))
}

// addRecords adds what only the tasks' records have. `fetch` leaves those behind.
func (p *provenance) addRecords(ctx context.Context, folder job.Folder) error {
	plan, err := folder.ReadPlan(ctx)
	var results *job.Results
	if err == nil {
		results, err = folder.ReadResults(ctx, plan)
	}
	if job.Unusable(err) {
		return nil
	} else if err != nil {
		return err
	}
	defer results.Close()
	for task := range results.ByName(0) {
		record := results.Record(task)
		if o := p.Sequences[record.Sequence]; o != nil && record.Succeeded() && o.Tracks == record.Tracks {
			o.Frames, o.Video, o.Taken = record.Frames, record.Video, results.Detail(task).Taken
		}
	}
	return results.Err()
}
