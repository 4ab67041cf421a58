package job

import (
	"context"
	"encoding/json"
	"io"
	"time"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
)

// ManifestKey is the manifest's place in a job's folder, and in each variant's.
const ManifestKey = "job.json"

// ReportKey is the place of the page that shows the results.
const ReportKey = "report.html"

// State is a point in the life of a job, or of one of its tasks.
type State string

// The states. A task is only ever queued, running, done or failed.
const (
	Queued  State = "queued"
	Running State = "running"
	Done    State = "done"
	// Partial is a finished job in which some tasks failed and some did not.
	Partial   State = "partial"
	Failed    State = "failed"
	Cancelled State = "cancelled"
	// Interrupted is a job that has no outcome and that Temporal is not running.
	Interrupted State = "interrupted"
	// Unknown is a job that has no outcome when Temporal cannot be asked, or one that cannot be read.
	Unknown State = "unknown"
)

// File is an input or an artifact. The inputs of a failed sequence have no checksum.
type File struct {
	Path   string `json:"path"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256,omitempty"`
}

// NewFile describes a file that has been summed.
func NewFile(path string, sum checksum.Sum) File { return File{path, sum.Size, sum.SHA256} }

// Manifest is job.json: how a finished job was made, and what it left.
type Manifest struct {
	Format  version         `json:"format"`
	Program string          `json:"program"`
	Build   string          `json:"build"`
	State   State           `json:"state"`
	Dataset string          `json:"dataset"`
	Reading dataset.Options `json:"reading"`
	// A sweep has Variants, and anything else has Settings.
	Settings  json.RawMessage    `json:"settings,omitempty"`
	Variants  []Variant          `json:"variants,omitempty"`
	Sequences []ManifestSequence `json:"sequences"`
	// Artifacts lists every file that the job left, but for the manifest itself, relative to its folder.
	Artifacts []File `json:"artifacts"`
}

// ManifestSequence is one sequence in a manifest.
type ManifestSequence struct {
	Name   string `json:"name"`
	Inputs []File `json:"inputs"`
	Error  string `json:"error,omitempty"`
}

// Write writes the manifest as indented JSON.
func (m *Manifest) Write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(m)
}

// ReadManifest returns the manifest of a finished job. Its paths are as the store has them: check them before use.
func (f Folder) ReadManifest(ctx context.Context) (*Manifest, error) {
	return read[Manifest](ctx, f, ManifestKey)
}

// Outcome is how a run of a job ended. It is small, so that many jobs can be listed quickly.
type Outcome struct {
	Format version   `json:"format"`
	State  State     `json:"state"`
	Ended  time.Time `json:"ended"`
	// Error says why a run stopped before it had been through its tasks.
	Error  string `json:"error,omitempty"`
	Done   int    `json:"done"`
	Failed int    `json:"failed"`
}

// WriteOutcome marks the job as ended now.
func (f Folder) WriteOutcome(ctx context.Context, outcome Outcome) error {
	outcome.Ended = time.Now().UTC().Truncate(time.Second)
	return f.write(ctx, outcomeKey, outcome)
}

// DeleteOutcome marks the job as unfinished.
func (f Folder) DeleteOutcome(ctx context.Context) error { return f.Delete(ctx, outcomeKey) }

// ReadOutcome returns how the latest run ended.
func (f Folder) ReadOutcome(ctx context.Context) (*Outcome, error) {
	return read[Outcome](ctx, f, outcomeKey)
}
