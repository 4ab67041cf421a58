// Package format says what a format is: a way to recognise its files, and a way to read each kind of
// content that they hold. Each format has a package below this one, and a line in package registry.
//
// A format only translates, and the checks are shared. It yields numbers, so it numbers the words that
// stand for classes or ids. If it fixes its own first frame, it yields frames from 1.
package format

import (
	"github.com/rfstrack/rfstrack/dataset/internal/table"
	"github.com/rfstrack/rfstrack/dataset/internal/timeline"
	"github.com/rfstrack/rfstrack/dataset/internal/validate"
	"github.com/rfstrack/rfstrack/tracker"
)

// Format is one way in which a tool saves its output. It leaves out the readers of what it cannot hold.
type Format struct {
	// Name, if not empty, lets --format choose this format for detections, in place of any other that has a name.
	Name string
	// Recognise reports whether the input is in this format. Nil takes every input.
	// An error refuses the input, for instance as ambiguous, and no later format is asked.
	Recognise func(*Input) (bool, error)
	// Find, if not nil, lists the sequences of a folder that is laid out in the format's own way, and none of any other.
	Find func(*Folder) ([]Found, error)
	// Contents, if not nil, says which videos a recognised file holds, and what it states about them.
	Contents func(*Input) (Contents, error)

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

// IsDoubtful reports whether a score is one that only a detector gives. Labelling tools write 0 or 1.
func IsDoubtful(score float64) bool { return score > 0 && score < 1 }

// WarnOfScores is for ground truth that has doubtful scores, as it does when it has changed places with the results.
func WarnOfScores(in *Input) {
	in.Log.Warnf("%s has scores, which ground truth lacks; check that this is the ground truth, and not a tracker's results", in.Name)
}

// Detections is a sequence's boxes and embeddings. The tables may read from the Input until it is closed.
type Detections struct {
	// Kind names the format for the user.
	Kind   string
	Boxes  table.Table
	Layout table.Layout
	// Position gives a row's place among all that the file holds, from 0. It is nil if Boxes leaves out none of them.
	Position func(row int) int
	// Name, if not nil, gives the individual's name in the row at such a place, or "", and its probability.
	// That is 1 without HasNameProbabilities.
	Name                 func(position int) (name string, probability float64, err error)
	HasNameProbabilities bool
	// Embeddings is nil unless they are apart from the boxes. It has a row for each of theirs.
	Embeddings table.Table
	// Times has the times of the frames as Boxes numbers them, if the file has any.
	Times timeline.Stamps
	// Frames is the length of the sequence if the file lists empty frames too, and otherwise 0.
	Frames int
	// MayBeOriented and Counting are as in [validate.Tracks].
	MayBeOriented bool
	Counting      validate.Counting
	// ClassNames has the names of the classes 1, 2, 3, … if the file itself gives them.
	ClassNames []string
	// ClassLabels has the names of classes that the file numbers in its own way.
	ClassLabels map[int]string
	// Video is what the file states of the image size and the frame rate.
	Video tracker.Video
}
