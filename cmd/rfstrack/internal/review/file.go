package review

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/rfstrack/rfstrack/internal/hints"
	"github.com/rfstrack/rfstrack/storage"
)

// DefaultHints is the name of the file of hints in the output folder.
const DefaultHints = "hints.csv"

// File is the file of hints, which no other review can have at the same time.
type File struct {
	// Name is what the user calls it, and path where its links lead.
	Name, path string
	lock       *flock.Flock
	// known is the content that the review has taken up.
	known []byte
}

// OpenFile creates the file if there is none. The caller closes the result.
func OpenFile(name string) (*File, error) {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, cmp.Or(err, fmt.Errorf("%s is not a file in which answers can be kept", name))
	}
	f := &File{Name: name}
	if f.path, err = filepath.EvalSymlinks(name); err != nil {
		return nil, err
	}
	// The file itself cannot hold the lock, as each edit puts another in its place.
	f.lock = flock.New(filepath.Join(filepath.Dir(f.path), "."+filepath.Base(f.path)+".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// An error means that the file system has no locks.
	if locked, err := f.lock.TryLock(); !locked && err == nil {
		return nil, fmt.Errorf("another review is using %s; go on in its page, or stop it first", name)
	}
	return f, nil
}

// Close lets another review have the file.
func (f *File) Close() { _, _ = f.lock.Close(), os.Remove(f.lock.Path()) }

func (f *File) read() (data []byte, changed bool, err error) {
	file, err := os.Open(f.path)
	if err != nil {
		return nil, false, err
	}
	defer file.Close()
	data, err = io.ReadAll(io.LimitReader(file, hints.MaxBytes+1))
	return data, !bytes.Equal(data, f.known), err
}

// write replaces the known content, at once and durably.
func (f *File) write(data []byte) error {
	info, err := os.Stat(f.path)
	if err != nil {
		return err
	}
	dir := filepath.Dir(f.path)
	store, err := storage.Open(context.Background(), dir)
	if err != nil {
		return err
	}
	_, err = store.Put(context.Background(), filepath.Base(f.path), func(w io.Writer) error {
		if _, changed, err := f.read(); changed || err != nil {
			return cmp.Or(err, errors.New("another program has just changed it; try again"))
		}
		_, err := w.Write(data)
		return err
	})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", f.Name, err)
	}
	// Not every file system has permissions, or can sync a folder.
	_ = os.Chmod(f.path, info.Mode().Perm())
	if folder, err := os.Open(dir); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
	return nil
}
