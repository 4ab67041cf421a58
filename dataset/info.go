package dataset

import (
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/tracker"
)

// ReadInfo returns what a seqinfo.ini says of its video. What is unknown is zero.
func ReadInfo(fsys fs.FS, file File) (tracker.Video, error) {
	opened, err := Sequence{Info: file}.open(fsys, Options{}, &input.Log{})
	return opened.Video, exported(err)
}
