// Package output decides who owns the files of an output folder. Every command that writes results goes through it,
// and so follows one rule: it replaces or removes only what rfstrack wrote and nobody has changed since.
// Any other file that is in the way gets another name, and the user is told.
package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/rfstrack/rfstrack/internal/checksum"
	"github.com/rfstrack/rfstrack/internal/parallel"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/storage"
)

// StateDir holds what rfstrack keeps for itself in an output folder.
const StateDir = ".rfstrack"

// keptSuffix ends the name of a user's file that had to make way. No reader takes such a file for a sequence.
const keptSuffix = ".kept"

// requestsAtOnce hides a store's latency.
const requestsAtOnce = 32

// File is a file with a known content.
type File struct {
	Path   string `json:"path"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256,omitempty"`
}

// NewFile describes a file that has been summed.
func NewFile(path string, sum checksum.Sum) File { return File{path, sum.Size, sum.SHA256} }

// Folder is an output folder that knows which of its files are rfstrack's. It is safe for concurrent use. Close it after use.
type Folder struct {
	store storage.Store
	// Extra marks what Put writes as no part of a run, as with `export`. A later run leaves such files.
	Extra bool

	mu sync.Mutex
	// own has, by path, every content that rfstrack is known to have written there.
	own  map[string][]entry
	list list
	kept []string
	// written has what Put last wrote at each path.
	written map[string]File
}

// Open reads which files of a folder are rfstrack's.
func Open(ctx context.Context, store storage.Store) (*Folder, error) {
	f := &Folder{store: store, own: map[string][]entry{}, written: map[string]File{}}
	return f, f.readList(ctx)
}

// Adopt counts a file as rfstrack's, on other evidence than the folder's list.
func (f *Folder) Adopt(file File) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.add(entry{listFormat, file, false})
}

// Knows reports whether rfstrack is known to have written a file of this path.
func (f *Folder) Knows(key string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.own[key]) > 0
}

// RunFiles returns the paths at which runs have written files.
func (f *Folder) RunFiles() map[string]bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	keys := map[string]bool{}
	for key, entries := range f.own {
		if slices.ContainsFunc(entries, func(e entry) bool { return !e.Extra }) {
			keys[key] = true
		}
	}
	return keys
}

// Put stores what write writes. Nothing changes until that is complete.
func (f *Folder) Put(ctx context.Context, key string, write func(io.Writer) error) (storage.Object, error) {
	return f.store.Put(ctx, key, func(w io.Writer) error {
		summed := checksum.NewWriter()
		if err := write(io.MultiWriter(w, summed)); err != nil {
			return err
		}
		file := NewFile(key, summed.Sum())
		if err := f.record(entry{listFormat, file, f.Extra}); err != nil {
			return err
		}
		f.mu.Lock()
		f.written[key] = file
		f.mu.Unlock()
		return f.makeWay(ctx, key)
	})
}

// Written describes the file that Put last wrote at a key.
func (f *Folder) Written(key string) File {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.written[key]
}

// Place moves a complete file from another key of the folder to its own. It does not add to the stored list.
func (f *Folder) Place(ctx context.Context, from string, file File) error {
	f.Adopt(file)
	if err := f.makeWay(ctx, file.Path); err != nil {
		return err
	}
	return Move(ctx, f.store, storage.Object{Key: from, Size: file.Size}, file.Path)
}

// Vacate frees a key, whoever owns its file.
func (f *Folder) Vacate(ctx context.Context, key string) error {
	if err := f.makeWay(ctx, key); err != nil {
		return err
	}
	return f.store.Delete(ctx, key)
}

// Removable returns, in order, those of the files that are rfstrack's. It leaves out any that a link puts outside the folder.
func (f *Folder) Removable(ctx context.Context, keys []string) ([]File, error) {
	files := make([]File, len(keys))
	err := parallel.Each(ctx, len(keys), requestsAtOnce, func(ctx context.Context, i int) error {
		if storage.CheckKey(keys[i]) != nil || CheckInside(f.store, path.Dir(keys[i])) != nil {
			return nil
		}
		found, err := f.sum(ctx, keys[i])
		if err == nil && f.isOwn(ctx, found) {
			files[i] = found
		}
		return unlessAbsent(err)
	})
	files = slices.DeleteFunc(files, func(file File) bool { return file == File{} })
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
	return files, err
}

// Warnings tells of the files that had to make way.
func (f *Folder) Warnings() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.kept) == 0 {
		return nil
	}
	slices.Sort(f.kept)
	return []string{fmt.Sprintf("kept %s that somebody had changed, or that rfstrack has no record of writing, beside the new results: %s",
		plural.Count(len(f.kept), "file"), plural.ListSome(f.kept))}
}

// makeWay gives the file at key another name, unless it is rfstrack's.
func (f *Folder) makeWay(ctx context.Context, key string) error {
	found, err := f.sum(ctx, key)
	if err != nil || f.isOwn(ctx, found) {
		return unlessAbsent(err)
	}
	name := key + keptSuffix
	for n := 2; ; n++ {
		other, err := f.sum(ctx, name)
		if errors.Is(err, fs.ErrNotExist) || err == nil && other.SHA256 == found.SHA256 {
			break
		} else if err != nil {
			return err
		}
		name = fmt.Sprintf("%s%s-%d", key, keptSuffix, n)
	}
	if err := Move(ctx, f.store, storage.Object{Key: key, Size: found.Size}, name); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.kept = append(f.kept, name)
	return nil
}

func (f *Folder) isOwn(ctx context.Context, file File) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	listed := func() bool {
		return slices.ContainsFunc(f.own[file.Path], func(e entry) bool { return e.File == file })
	}
	// A `track` that runs beside this command may have added to the list.
	return listed() || isDirectory(f.store) && f.readList(ctx) == nil && listed()
}

func (f *Folder) sum(ctx context.Context, key string) (File, error) {
	summed := checksum.NewWriter()
	err := Copy(ctx, summed, f.store, key)
	return NewFile(key, summed.Sum()), err
}

// CheckInside fails if a link leads from a folder of the store to a place outside it.
func CheckInside(store storage.Store, dir string) error {
	if !isDirectory(store) {
		return nil
	}
	root, err := os.OpenRoot(store.String())
	if err == nil {
		defer root.Close()
		_, err = root.Stat(dir)
	}
	return unlessAbsent(err)
}

func isDirectory(store storage.Store) bool { return !storage.IsS3(store.String()) }

func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
