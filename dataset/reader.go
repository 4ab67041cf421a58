package dataset

import (
	"errors"
	"io/fs"

	"github.com/rfstrack/rfstrack/metrics"
	"github.com/rfstrack/rfstrack/tracker"
)

var errNoReader = errors.New("no reader for this layout yet")

// Reader streams the frames of one sequence.
type Reader struct {
	// Video holds what seqinfo.ini gives; the rest is zero.
	Video tracker.Video
	// Frames is the number of frames that Next will return.
	Frames int
	// Remarks is complete once Next has returned io.EOF.
	Remarks
}

// Open checks the sequence's detections and prepares to stream them.
func Open(fs.FS, Sequence, Options) (*Reader, error) { return nil, errNoReader }

// Next returns the next frame, empty or not, and io.EOF after the last. The frame is valid until the next call.
func (r *Reader) Next() (tracker.Frame, error) { return tracker.Frame{}, errNoReader }

// Close releases the files.
func (r *Reader) Close() error { return nil }

// ReadTruth is the function ReadTruth, which also checks that the truth numbers its frames as the detections do.
func (r *Reader) ReadTruth() (*Truth, error) { return nil, errNoReader }

// Truth is the ground truth of one sequence.
type Truth struct {
	// Rows has frames from 1. Pass it and the results through Rules.Filter.
	Rows  []metrics.Row
	Rules metrics.Rules
	// Frames and Video come from seqinfo.ini, or failing that from the rows.
	Frames int
	Video  tracker.Video
	Remarks
}

// Results is a tracker's output for one sequence.
type Results struct {
	Rows []metrics.Row
	Remarks
}

// ReadTruth reads a sequence's ground truth.
func ReadTruth(fs.FS, Sequence, Options) (*Truth, error) { return nil, errNoReader }

// ReadResults reads any tracker's file, and checks it against the truth.
func (t *Truth) ReadResults(fsys fs.FS, file File) (*Results, error) { return nil, errNoReader }

// ReadTracks reads what AppendTracks wrote for this sequence.
func (t *Truth) ReadTracks(rows []byte) (*Results, error) { return nil, errNoReader }
