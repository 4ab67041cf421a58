package job

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/export"
	"github.com/rfstrack/rfstrack/internal/output"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/storage"
)

// Spec is what a job was asked to do. In a pool only its hints and regions ever change.
type Spec struct {
	Format  specVersion `json:"format"`
	Created time.Time   `json:"created"`
	// Dataset is a name in the store or, for a local run, what the user typed.
	Dataset string `json:"dataset"`
	// Selection holds the names and patterns of the sequences to take. Empty takes all.
	Selection []string `json:"selection,omitempty"`
	// Sequences are those that were found at submission, or none if they were too many to wait for. Each run looks again.
	Sequences []string `json:"sequences"`
	Work

	// newHints is what SetHints has left to be stored.
	newHints   *bytes.Buffer
	newRegions bool
}

// SetRegions gives a stored spec other regions, for [Folder.ReplaceSpec].
func (s *Spec) SetRegions(regions *count.File) { s.Regions, s.newRegions = regions, true }

// Work says what is done to each sequence.
type Work struct {
	Reading dataset.Options `json:"reading"`
	// Exports are the formats that are written beside the tracks.
	Exports export.Formats `json:"exports,omitempty"`
	// Hints go to the variants that are offline.
	Hints *Hints `json:"hints,omitempty"`
	// Regions, if not nil, asks for counts.
	Regions *count.File `json:"regions,omitempty"`
	// Swept lists the keys in which the variants differ.
	Swept []string `json:"swept,omitempty"`
	// Variants has one entry without a name, unless the job is a sweep.
	Variants []Variant `json:"variants"`
}

// IsSweep reports whether the variants have names, and folders of their own.
func (w Work) IsSweep() bool { return len(w.Variants) > 0 && w.Variants[0].Name != "" }

// WithAllSettings adds the settings that a stored spec leaves out. It keeps a variant that it cannot read, whose tasks tell of the error.
func (w Work) WithAllSettings() Work {
	w.Variants = slices.Clone(w.Variants)
	for i := range w.Variants {
		if options, err := w.Options(&w.Variants[i]); err == nil {
			w.Variants[i].Settings, _ = json.Marshal(options.Settings) // it is plain data
		}
	}
	return w
}

// Variant is one full set of settings.
type Variant struct {
	Name string `json:"name,omitempty"`
	// Values holds what this variant has for each swept key.
	Values map[string]string `json:"values,omitempty"`
	// Settings stays undecoded, so that a job opens in a release that would refuse them.
	Settings json.RawMessage `json:"settings"`
}

// Key is the place of one of the variant's artifacts in the job's folder.
func (v Variant) Key(artifact string) string {
	if v.Name == "" {
		return artifact
	}
	return output.VariantsDir + "/" + v.Name + "/" + artifact
}

// Keys returns the places of all artifacts, for the sequences that the spec lists.
func (s *Spec) Keys() (keys []string) {
	if s.IsSweep() {
		keys = []string{ManifestKey, SweepJSON, SweepCSV, ReportKey}
	}
	for _, variant := range s.Variants {
		names := append(s.Regions.Keys(), ManifestKey, SummaryJSON, SummaryCSV, ReportKey, SubmissionZip, pipeline.TableKey)
		options, _ := s.Options(&variant) // a task tells of the error
		files := options.Files()
		for _, sequence := range s.Sequences {
			names = append(names, files.Keys(sequence)...)
		}
		for _, name := range names {
			keys = append(keys, variant.Key(name))
		}
	}
	return keys
}

// versioned returns the spec in the lowest format that can hold it.
func (s *Spec) versioned() Spec {
	spec := *s
	spec.Format, spec.Variants = Format, slices.Clone(s.Variants)
	if r := s.Reading; r.FrameStride > 1 || r.FrameCount > 0 || r.Shape != "" || r.MatchDistance != 0 || r.Join || s.Hints != nil || s.Regions != nil {
		spec.Format = specFormat
	}
	// Releases that read only format 1 refuse these settings whatever their values, so each is left out while it is unset.
	for i, variant := range spec.Variants {
		settings := variant.settingsMap()
		for _, key := range []string{"objects", "delay"} {
			if value, found := settings[key]; value == json.Number("0") {
				delete(settings, key)
				spec.Variants[i].Settings, _ = json.Marshal(settings) // it was JSON
			} else if found {
				spec.Format = specFormat
			}
		}
	}
	return spec
}

// CreateSpec claims the folder for a new job. It fails with [fs.ErrExist] if another job has it.
func (f Folder) CreateSpec(ctx context.Context, spec *Spec) error {
	data, err := json.Marshal(spec.versioned())
	if err != nil {
		return err
	}
	if err := f.Create(ctx, specKey, data); err != nil {
		return err
	}
	if err := f.writeHints(ctx, spec); err != nil {
		return fmt.Errorf("the job is stored without its hints, which `rfstrack retry` takes with --hints: %w", err)
	}
	return nil
}

// WriteSpec gives the folder to a job, whichever had it before.
func (f Folder) WriteSpec(ctx context.Context, spec *Spec) error {
	if err := f.writeHints(ctx, spec); err != nil {
		return err
	}
	if err := f.write(ctx, specKey, spec.versioned()); err != nil {
		return err
	}
	return f.pruneHints(ctx, spec)
}

// ReplaceSpec stores a spec that was read from the folder, if SetHints or SetRegions has been called on it since. The job must not be running.
func (f Folder) ReplaceSpec(ctx context.Context, spec *Spec) error {
	if spec.newHints == nil && !spec.newRegions {
		return nil
	}
	if stored, err := f.ReadSpec(ctx); err != nil {
		return err
	} else if !stored.Created.Equal(spec.Created) {
		return f.ErrTakenOver()
	}
	return f.WriteSpec(ctx, spec)
}

// Remove deletes the job, and returns the number of its objects. Until the end it stays a job, so that a second call can go on.
func (f Folder) Remove(ctx context.Context) (int, error) {
	// Without a manifest nobody fetches half of the results, and without a plan no late task writes any.
	if err := storage.DeleteKeys(ctx, f, []string{stagedDir + "/" + ManifestKey, ManifestKey, planKey}); err != nil {
		return 0, err
	}
	return storage.DeleteFolder(ctx, f, ".", outcomeKey, specKey)
}

// SpecToken tells a job from a later one of its id. It is empty if there is no job.
func (f Folder) SpecToken(ctx context.Context) (string, error) { return f.token(ctx, specKey) }

// ReadSpec returns what the job was asked to do.
func (f Folder) ReadSpec(ctx context.Context) (*Spec, error) { return read[Spec](ctx, f, specKey) }
