package dataset

import (
	"io/fs"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/tracker"
)

// ReadInfo returns what a seqinfo.ini says of its video, with the options' values in place of its own. What is unknown is zero.
func ReadInfo(fsys fs.FS, file File, options Options) (video tracker.Video, frames int, err error) {
	opened, err := Sequence{Info: file}.open(fsys, options, &input.Log{})
	return opened.Video, opened.Length, exported(err)
}
