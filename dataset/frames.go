package dataset

import (
	"io"
	"io/fs"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// Members returns the files in the folder f.Path that f.Pattern stands for, in a fixed order. The caller must not change the result.
func (f File) Members(fsys fs.FS) ([]fs.DirEntry, error) {
	members, err := listFrames(f.forFormat(fsys, "", 0, &input.Log{}))
	return members, exported(err)
}

// Copy writes the input's content. It packs a folder's files into one, which is read as the folder is.
func (in Input) Copy(w io.Writer, fsys fs.FS) error {
	if in.Pattern != "" {
		return exported(packFrames(w, in.forFormat(fsys, "", 0, &input.Log{})))
	}
	var content io.Reader = strings.NewReader(in.Content)
	if in.Exists() {
		file, err := fsys.Open(in.Path)
		if err != nil {
			return err
		}
		defer file.Close()
		content = file
	}
	_, err := io.Copy(w, content)
	return err
}
