package inputs

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/rfstrack/rfstrack/internal/datalayout"
	"github.com/rfstrack/rfstrack/storage"
)

// partEntries is the number of a dataset's top folders and files in one part.
var partEntries = 1000

// bulkFiles marks a folder, such as one of images, that a search of the whole dataset would not list.
const bulkFiles = 1000

// splitFolder calls visit with views of a dataset that each show some of its top entries, and the entry that the
// previous call returned. If the dataset fits into one part, it returns that instead.
func splitFolder(ctx context.Context, store storage.Store, visit func(fs.FS) (string, error)) (fs.FS, error) {
	whole := storage.FS(ctx, store)
	opened, err := whole.Open(".")
	if err != nil {
		return whole, nil //nolint:nilerr // the search says why
	}
	defer opened.Close()
	root, ok := opened.(fs.ReadDirFile)
	if !ok {
		return whole, nil
	}
	var anchor []fs.DirEntry
	for {
		entries, err := root.ReadDir(partEntries)
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return nil, err
		case anchor == nil && len(entries) < partEntries:
			return whole, nil
		case len(entries) == 0:
			return nil, nil
		}
		entries = append(entries, anchor...)
		slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
		name, err := visit(folderPart{whole, entries})
		if err != nil {
			return nil, err
		}
		anchor = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() != name })
	}
}

// folderPart shows only some entries of a file system's root.
type folderPart struct {
	fs.FS
	entries []fs.DirEntry
}

func (p folderPart) Stat(name string) (fs.FileInfo, error) { return fs.Stat(p.FS, name) }

func (p folderPart) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == "." {
		return slices.Clone(p.entries), nil
	}
	return fs.ReadDir(p.FS, name)
}

// splitBucket is splitFolder for S3, where it takes one request for each thousand files.
// It relies on a listing in order of key, and checks that.
func splitBucket(ctx context.Context, store storage.Store, visit func(fs.FS) (string, error)) (fs.FS, error) {
	s := &bucketSplit{ctx: ctx, store: store, visit: visit}
	if err := store.Walk(ctx, ".", s.add); err != nil {
		return nil, err
	}
	if s.parts == 0 {
		return s.view(), nil
	}
	return nil, s.flush()
}

type bucketSplit struct {
	ctx   context.Context
	store storage.Store
	visit func(fs.FS) (string, error)

	// always has the objects that every part shows: the shared files, and those of the anchor.
	always, objects []storage.Object
	entries, parts  int
	// inFolder counts the latest objects that lie in one folder.
	inFolder int
}

func (s *bucketSplit) add(object storage.Object) error {
	if len(s.objects) == 0 {
		s.objects, s.entries = append(s.objects, object), 1
		return nil
	}
	previous := s.objects[len(s.objects)-1].Key
	if top(object.Key) != top(previous) {
		if !mayFollow(top(previous), top(object.Key)) {
			return errNotInParts
		}
		if s.entries == partEntries {
			if err := s.flush(); err != nil {
				return err
			}
		}
		s.entries++
	}
	if s.inFolder++; path.Dir(object.Key) != path.Dir(previous) {
		s.inFolder = 0
	} else if s.inFolder >= bulkFiles && s.parts == 0 && top(object.Key) != datalayout.SharedDir {
		return errNotInParts
	}
	s.objects = append(s.objects, object)
	return nil
}

func top(key string) string {
	name, _, _ := strings.Cut(key, "/")
	return name
}

// mayFollow reports whether two top entries are in order. Servers differ on where a name goes among those that it begins.
func mayFollow(earlier, later string) bool {
	return earlier < later || strings.HasPrefix(earlier, later)
}

func (s *bucketSplit) flush() error {
	if s.parts++; s.parts == 1 {
		err := s.store.Walk(s.ctx, datalayout.SharedDir, func(object storage.Object) error {
			s.always = append(s.always, object)
			return nil
		})
		if err != nil {
			return err
		}
	}
	s.objects = slices.DeleteFunc(s.objects, func(object storage.Object) bool { return top(object.Key) == datalayout.SharedDir })
	anchor, err := s.visit(s.view())
	for _, object := range s.objects {
		if top(object.Key) == anchor {
			s.always = append(s.always, object)
		}
	}
	s.objects, s.entries = s.objects[:0], 0
	return err
}

func (s *bucketSplit) view() fs.FS {
	view := storage.FS(s.ctx, listedStore{s.store, slices.Concat(s.always, s.objects)})
	_, _ = fs.ReadDir(view, ".") // from then on the view answers from its listing
	return view
}

// listedStore is a store that lists only some objects, and without a request.
type listedStore struct {
	storage.Store
	objects []storage.Object
}

func (s listedStore) Walk(_ context.Context, dir string, visit func(storage.Object) error) error {
	for _, object := range s.objects {
		if dir == "." || strings.HasPrefix(object.Key, dir+"/") {
			if err := visit(object); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s listedStore) List(ctx context.Context, dir string) (entries []storage.Object, err error) {
	seen := map[string]bool{}
	err = s.Walk(ctx, dir, func(object storage.Object) error {
		for path.Dir(object.Key) != dir {
			object = storage.Object{Key: path.Dir(object.Key), IsDir: true}
		}
		if !seen[object.Key] {
			seen[object.Key], entries = true, append(entries, object)
		}
		return nil
	})
	slices.SortFunc(entries, func(a, b storage.Object) int { return strings.Compare(a.Key, b.Key) })
	return entries, err
}
