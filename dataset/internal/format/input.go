package format

import (
	"io"
	"io/fs"
	"sync"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

// StartBytes is how much of a text [Input.Start] returns.
const StartBytes = 64 << 10

var startBuffers = sync.Pool{New: func() any { return new([StartBytes]byte) }}

// Input is what a format is asked to recognise and read. Nothing is opened until a format asks for it,
// so Path may be a folder. What one format has opened or parsed is kept for the next.
type Input struct {
	FS   fs.FS
	Path string
	// Name is what messages call Path.
	Name string
	// Pattern, if not empty, says that Path is a folder with a file for each frame or with the parts of a table, and which files are wanted.
	Pattern string
	// IsTruth is set if the input is read as ground truth, and not as detections or results.
	IsTruth bool
	// Sequence is the name of the sequence that is wanted.
	Sequence string
	// FrameOffset is the user's --frame-offset, where it applies. The shared checks add it to the frames.
	FrameOffset int
	// Columns is the user's --columns.
	Columns []string
	// Shape is one of [Shapes] if the user chose it, and otherwise "".
	Shape string
	// Format is the name of the format that has read the input, if it has one.
	Format string
	// UsedColumns is set by a format that goes by the names of columns.
	UsedColumns bool
	// Rules is the user's --rules, or "".
	Rules string
	// Video is what is known of the image size and the frame rate.
	Video tracker.Video
	// Layout and Companion are what a search has [Found] with the ground truth. Companion may be nil.
	Layout    string
	Companion *Input
	// Truth is the ground truth beside detections or results, or nil.
	Truth *Input
	Log   *input.Log
	// WantsTimes asks for the times of tracks, which scoring does not need.
	WantsTimes bool
	// Spill is for [validate.Tracks], in a format that does not go back to the rows that it has added.
	Spill func(*validate.Tracks)
	// Cache, if not nil, is shared with the other sequences of the dataset.
	Cache *Cache
	// Source is the open file. It is set by Open, or by the caller for content in memory.
	Source *input.Source
	// Store, if a format sets it, has tables that only this input uses. Close removes its file.
	Store *table.Store
	// IsJoined is set while Source is the text that [JoinParts] has made.
	IsJoined bool

	start   *string
	numbers *Numbers
	own     *Cache
	// pattern keeps the Pattern while IsJoined is set.
	pattern string
}

// Open returns the file at Path, which stays open until Close.
func (in *Input) Open() (_ *input.Source, err error) {
	if in.Source == nil {
		in.Source, err = input.Open(in.FS, in.Path, in.Name)
	}
	return in.Source, err
}

// Is applies a test to the file's first bytes and its extension.
func (in *Input) Is(test func(head, extension string) bool) (bool, error) {
	s, err := in.Open()
	if err != nil {
		return false, err
	}
	head, err := s.Head()
	return err == nil && test(head, input.Extension(in.Path)), err
}

// Start returns the first StartBytes of a text in UTF-8, and "" for an array, a zip or Parquet. It reads them once.
func (in *Input) Start() (string, error) {
	if in.start != nil {
		return *in.start, nil
	}
	if isBinary, err := in.Is(func(head, _ string) bool { return input.IsBinary(head) }); isBinary || err != nil {
		return "", err
	}
	text, err := textfile.NewReader(in.Source.Reader())
	if err != nil {
		return "", err
	}
	room := startBuffers.Get().(*[StartBytes]byte)
	defer startBuffers.Put(room)
	n, err := io.ReadFull(text, room[:])
	if err != nil && err != io.EOF && err != io.ErrUnexpectedEOF { //nolint:errorlint // a source wraps its failures, so a bare one is the end
		return "", err
	}
	in.start = new(string(room[:n]))
	return *in.start, nil
}

// Close releases the files, and the tables that were read from them. It does nothing on a nil Input.
func (in *Input) Close() {
	if in == nil {
		return
	}
	_ = in.Source.Close() // nothing was written
	if in.numbers != nil {
		if parsed, ok := in.numbers.Table.(*table.Memory); ok {
			parsed.Release()
		}
	}
	in.Store.Close()
	in.Source, in.Store, in.start, in.numbers, in.own = nil, nil, nil, nil, nil
	if in.IsJoined {
		in.Pattern, in.IsJoined = in.pattern, false
	}
	in.Companion.Close()
	in.Truth.Close()
}
