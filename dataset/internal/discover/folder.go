package discover

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/plural"
)

// folder is the listing of one directory, without hidden and system files.
type folder struct {
	fsys  fs.FS
	path  string
	dirs  []string
	files []fs.DirEntry
	// unreadable has the names that are not UTF-8, which package fs cannot open.
	unreadable []string
	// index finds a file by its name in NFC, and by the same in lower case.
	index map[string]fs.DirEntry
	// tables has the subfolders such as boxes.parquet that hold one table in parts, by name. They count as files.
	tables map[string]File
	// isJoined is set for the folder of a dataset whose files the user says are a recording's parts.
	isJoined bool
	// children has the subfolders that have been listed, by name.
	children sync.Map
}

// countFiles are rfstrack's counts, which lie among the inputs if --out is their folder. Each has a word at its start that tells it from a user's file.
var countFiles = map[string]string{"counting.json": `"regions"`, "events.csv": "visit_seconds", "counts.csv": "mean_occupancy", "speeds.csv": "first_ground_x"}

func isCountFile(fsys fs.FS, name string) bool {
	word := countFiles[path.Base(name)]
	if word == "" {
		return false
	}
	file, err := fsys.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 256)) // a file that cannot be read fails later, as an input
	return strings.Contains(string(start), word)
}

func listFolder(fsys fs.FS, dir string) (*folder, error) {
	entries, err := fs.ReadDir(fsys, dir)
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", label(fsys, dir), err)
	}
	f := &folder{fsys: fsys, path: dir, index: map[string]fs.DirEntry{}}
	for _, entry := range entries {
		if input.IsSystemFile(entry.Name()) || isCountFile(fsys, path.Join(dir, entry.Name())) {
			continue
		}
		if !utf8.ValidString(entry.Name()) {
			f.unreadable = append(f.unreadable, entry.Name())
			continue
		}
		if entry.Type()&fs.ModeSymlink != 0 {
			// A link to nowhere stays in the list as a file, so that reading it fails in plain sight.
			if target, err := fs.Stat(fsys, path.Join(dir, entry.Name())); err == nil {
				entry = linkedEntry{fs.FileInfoToDirEntry(target), entry.Name()}
			}
		}
		if entry.IsDir() && isNamedAsTable(entry.Name()) {
			if err := f.findTable(entry.Name()); err != nil {
				return nil, err
			}
		}
		f.add(entry)
	}
	return f, nil
}

type linkedEntry struct {
	fs.DirEntry
	name string
}

func (e linkedEntry) Name() string { return e.name }

func (f *folder) add(entry fs.DirEntry) {
	if entry.IsDir() && !f.tables[entry.Name()].Exists() {
		f.dirs = append(f.dirs, entry.Name())
		return
	}
	f.files = append(f.files, entry)
	name := norm.NFC.String(entry.Name())
	f.index[name] = entry
	if lower := "/" + strings.ToLower(name); f.index[lower] == nil {
		f.index[lower] = entry
	}
}

// file returns the first of stem+extension that exists, in any letter case, or else the first with gzip. A nil folder is empty.
func (f *folder) file(stem string, extensions ...string) File {
	if f == nil {
		return File{}
	}
	for _, packing := range []string{"", input.Gzip} {
		for _, extension := range extensions {
			name := norm.NFC.String(stem + extension + packing)
			for _, key := range []string{name, "/" + strings.ToLower(name)} {
				if entry := f.index[key]; entry != nil {
					return f.describe(entry)
				}
			}
		}
	}
	return File{}
}

func (f *folder) describe(entry fs.DirEntry) File {
	if entry.IsDir() {
		return f.tables[entry.Name()]
	}
	file := fileAt(f.fsys, path.Join(f.path, entry.Name()), 0)
	if info, err := entry.Info(); err == nil { // the size only orders the work
		file.Size = info.Size()
	}
	return file
}

// dir returns the name of the subfolder that is spelled like name, or "".
func (f *folder) dir(name string) string {
	for _, dir := range f.dirs {
		if strings.EqualFold(dir, name) {
			return dir
		}
	}
	return ""
}

// sub lists a subfolder, and returns nil if there is none.
func (f *folder) sub(name string) (*folder, error) {
	dir := f.dir(name)
	if dir == "" {
		return nil, nil
	}
	return f.child(dir)
}

// child lists the subfolder of exactly this name, once.
func (f *folder) child(name string) (*folder, error) {
	if listed, ok := f.children.Load(name); ok {
		return listed.(*folder), nil
	}
	listed, err := listFolder(f.fsys, path.Join(f.path, name))
	if err == nil {
		f.children.Store(name, listed)
	}
	return listed, err
}

func stem(name string) string {
	name = input.WithoutGzip(path.Base(name))
	return strings.TrimSuffix(name, path.Ext(name))
}

// statPath is fs.Stat with a missing path as bad input.
func statPath(at Location, expected string) (fs.FileInfo, error) {
	info, err := fs.Stat(at.FS, at.path())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf(at.label(), "", "no such file or folder; expected %s", expected)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at.label(), err)
	}
	return info, nil
}

// contents ends a message about files that were not found.
func (f *folder) contents() string {
	if f == nil || len(f.dirs)+len(f.files) == 0 {
		return ""
	}
	var names []string
	for _, entry := range f.files {
		names = append(names, entry.Name())
	}
	for _, dir := range f.dirs {
		names = append(names, dir+"/")
	}
	return "; it holds " + plural.ListSome(names)
}
