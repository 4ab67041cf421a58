// Package format says what a format is: a way to recognise its files, and a way to read each kind of
// content that they hold. Each format has a package below this one, and a line in dataset's table.
//
// A format only translates, and the checks are shared. It yields numbers, so it numbers the words that
// stand for classes or ids. If it fixes its own first frame, it yields frames from 1.
package format

import (
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
)

// Format is one way in which a tool saves its output. It leaves out the readers of what it cannot hold.
type Format struct {
	// Name, if not empty, lets --format choose this format for detections, in place of any other that has a name.
	Name string
	// Recognise reports whether the input is in this format. Nil takes every input.
	// An error refuses the input, for instance as ambiguous, and no later format is asked.
	Recognise func(*Input) (bool, error)

	Detections Reader[*Detections]
	// Tracks reads ground truth and results.
	Tracks Reader[*validate.Tracks]
	Camera Reader[validate.Camera]
}

// Reader reads one kind of content.
type Reader[T any] struct {
	// Extensions are those under which a search looks for such files, in order of preference.
	Extensions []string
	// ManySequences is set if one file serves every sequence. Read then takes the part for Input.Sequence.
	ManySequences bool
	Read          func(*Input) (T, error)
}

// Detections is a sequence's boxes and embeddings. The tables may read from the Input until it is closed.
type Detections struct {
	// Kind names the format for the user.
	Kind   string
	Boxes  table.Table
	Layout table.Layout
	// Embeddings is nil unless they are apart from the boxes. It has a row for each of theirs.
	Embeddings table.Table
	// Frames is the length of the sequence if the file lists empty frames too, and otherwise 0.
	Frames int
	// ClassNames has the names of the classes 1, 2, 3, … if the file itself gives them.
	ClassNames []string
}

// Input is what a format is asked to recognise and read. Nothing is opened until a format asks for it,
// so Path may be a folder. What one format has opened or parsed is kept for the next.
type Input struct {
	FS   fs.FS
	Path string
	// Name is what messages call Path.
	Name string
	// Sequence is the name of the sequence that is wanted.
	Sequence string
	// FrameOffset is the user's --frame-offset, where it applies. The shared checks add it to the frames.
	FrameOffset int
	Log         *input.Log
	// Source is the open file. It is set by Open, or by the caller for content in memory.
	Source *input.Source

	numbers *Numbers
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

// Close releases the file, and the tables that were read from it.
func (in *Input) Close() {
	_ = in.Source.Close() // nothing was written
	if in.numbers != nil {
		if parsed, ok := in.numbers.Table.(*table.Memory); ok {
			parsed.Release()
		}
	}
	in.Source, in.numbers = nil, nil
}
