package dataset

import (
	"io"
	"io/fs"
	"path"
	"strings"
)

func isZip(name string) bool { return strings.EqualFold(path.Ext(name), ".zip") }

func enterZip(at Location) (Location, io.Closer, error) {
	return at, nil, badInput(at.label(), "", "unpack the zip first")
}

type emptyFS struct{}

func (emptyFS) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}
