package dataset

import (
	"cmp"
	"io/fs"
	"path"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
)

// Location is a file or folder in a file system.
type Location struct {
	FS fs.FS
	// Path is inside FS. Empty means its root.
	Path string
	// Root is what the user calls the root of FS, with forward slashes. It appears
	// in messages, and its last element names a sequence that lies at the root.
	Root string
}

func (l Location) path() string { return cmp.Or(l.Path, ".") }

func (l Location) label() string { return l.labelOf(l.path()) }

func (l Location) labelOf(name string) string {
	switch {
	case name == ".":
		return cmp.Or(l.Root, ".")
	case l.Root == "" || l.Root == ".":
		return name
	}
	return strings.TrimSuffix(l.Root, "/") + "/" + name // path.Join would spoil s3://
}

// nameOf returns the last element of a folder's path.
func (l Location) nameOf(dir string) string {
	if name := path.Base(l.labelOf(dir)); name != "." && name != ".." && name != "/" {
		return name
	}
	return "sequence"
}

// mounts shows other file systems as folders of a main one, so that one path names any input.
type mounts struct {
	main   fs.FS
	others map[string]Location
	// cache, if not nil, keeps what several sequences read from one file.
	cache *format.Cache
}

// Cache keeps what has been parsed of files that hold several videos. The zero value is empty. A [Dataset] has its own.
type Cache struct{ parsed format.Cache }

// Over returns fsys such that the sequences that are opened through it share the cache. One that has a cache keeps it.
func (c *Cache) Over(fsys fs.FS) fs.FS {
	if cacheOf(fsys) != nil {
		return fsys
	}
	return mounts{main: fsys, cache: &c.parsed}
}

// cacheOf returns the cache of a search's file system, also through wrappers that have a method Unwrap.
func cacheOf(fsys fs.FS) *format.Cache {
	switch fsys := fsys.(type) {
	case mounts:
		return fsys.cache
	case interface{ Unwrap() fs.FS }:
		return cacheOf(fsys.Unwrap())
	}
	return nil
}

func (m mounts) resolve(name string) (Location, string) {
	first, rest, _ := strings.Cut(name, "/")
	if other, ok := m.others[first]; ok {
		return other, cmp.Or(rest, ".")
	}
	return Location{FS: m.main}, name
}

func (m mounts) Open(name string) (fs.File, error) {
	at, name := m.resolve(name)
	return at.FS.Open(name)
}

func (m mounts) Stat(name string) (fs.FileInfo, error) {
	at, name := m.resolve(name)
	return fs.Stat(at.FS, name)
}

func (m mounts) ReadDir(name string) ([]fs.DirEntry, error) {
	at, name := m.resolve(name)
	return fs.ReadDir(at.FS, name)
}

// fileAt describes a file so that its name for messages survives any wrapping of fsys.
func fileAt(fsys fs.FS, name string, size int64) File {
	file := File{Path: name, Size: size}
	if origin := label(fsys, name); origin != name {
		file.Origin = origin
	}
	return file
}

// label returns what messages call a path.
func label(fsys fs.FS, name string) string {
	if m, ok := fsys.(mounts); ok {
		at, name := m.resolve(name)
		return at.labelOf(name)
	}
	return name
}
