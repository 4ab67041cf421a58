package dataset

import (
	"cmp"
	"io/fs"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
)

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
