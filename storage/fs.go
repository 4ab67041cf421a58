package storage

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
)

// bulkFiles is the number of files that marks a folder, such as one of images, as not worth listing ahead.
const bulkFiles = 1000

var errBulk = errors.New("a folder below holds too many files to list ahead")

// FS returns a read-only view of a store that also implements [fs.ReadDirFS] and [fs.StatFS].
// Its files implement [io.Seeker] and [io.ReaderAt].
//
// The [Token] of an open file's Stat is that of every byte that the file gives. If the file is replaced,
// edited or removed meanwhile, a read fails with [ErrChanged].
//
// A view of S3 is meant for one task. It remembers what it has listed, and lists the whole tree below
// a folder at once; so to read one sequence of many, do not list their parent. Opening a file lists nothing,
// and a file of up to 256 KiB is opened and read with one request.
func FS(ctx context.Context, s Store) fs.FS {
	if dir, ok := s.(dirStore); ok {
		return dirView{os.DirFS(dir.root).(osFS)}
	}
	return &view{ctx: ctx, store: s, folders: map[string][]Object{}}
}

// Token returns the [Object.Token] of a file that [FS] or package os described.
func Token(info fs.FileInfo) string {
	if object, ok := info.Sys().(Object); ok {
		return object.Token
	}
	return timeToken(info.Size(), info.ModTime()) + changeStamp(info)
}

type view struct {
	ctx   context.Context
	store Store

	mu      sync.Mutex
	folders map[string][]Object // complete listings, sorted by key
}

func (v *view) Open(name string) (fs.File, error) {
	content := &windowReader{ctx: v.ctx, store: v.store}
	object, err := v.find(name, content.fetchStart)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	if object.IsDir {
		return &openFolder{view: v, object: object}, nil
	}
	content.object = object
	return remoteFile{io.NewSectionReader(content, 0, object.Size), object}, nil
}

func (v *view) Stat(name string) (fs.FileInfo, error) {
	object, err := v.find(name, func(key string) (Object, error) { return v.store.Stat(v.ctx, key) })
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return objectInfo{object}, nil
}

func (v *view) ReadDir(name string) ([]fs.DirEntry, error) {
	objects, err := v.list(name)
	if err == nil && len(objects) == 0 && name != "." {
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: err}
	}
	entries := make([]fs.DirEntry, len(objects))
	for i, object := range objects {
		entries[i] = fs.FileInfoToDirEntry(objectInfo{object})
	}
	return entries, nil
}

// find describes a file or a folder. It asks the store only if no listing has told.
func (v *view) find(name string, ask func(key string) (Object, error)) (Object, error) {
	if checkDir(name) != nil {
		return Object{}, fs.ErrInvalid
	}
	if name == "." {
		return Object{Key: name, IsDir: true}, nil
	}
	if object, known, err := v.recall(name); known {
		return object, err
	}
	object, err := ask(name)
	if !errors.Is(err, fs.ErrNotExist) {
		return object, err
	}
	children, err := v.list(name)
	if err == nil && len(children) == 0 {
		err = fs.ErrNotExist
	}
	return Object{Key: name, IsDir: true}, err
}

// recall answers from the nearest listed ancestor, if that settles the matter.
func (v *view) recall(name string) (object Object, known bool, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for child := name; child != "."; child = path.Dir(child) {
		siblings, listed := v.folders[path.Dir(child)]
		if !listed {
			continue
		}
		i, found := slices.BinarySearchFunc(siblings, child, func(o Object, key string) int { return strings.Compare(o.Key, key) })
		if !found {
			return Object{}, true, fs.ErrNotExist
		}
		return siblings[i], child == name, nil
	}
	return Object{}, false, nil
}

func (v *view) list(dir string) ([]Object, error) {
	if checkDir(dir) != nil {
		return nil, fs.ErrInvalid
	}
	if object, known, err := v.recall(dir); known && (err != nil || !object.IsDir) {
		return nil, nil
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if objects, listed := v.folders[dir]; listed {
		return objects, nil
	}
	tree, err := v.listTree(dir)
	if errors.Is(err, errBulk) {
		var objects []Object
		objects, err = v.store.List(v.ctx, dir)
		tree = map[string][]Object{dir: objects}
	}
	if err != nil {
		return nil, err
	}
	for folder, objects := range tree {
		sortByKey(objects)
		v.folders[folder] = objects
	}
	return tree[dir], nil
}

// listTree lists every folder below top at a request per thousand files, rather than one per folder.
func (v *view) listTree(top string) (map[string][]Object, error) {
	tree := map[string][]Object{top: nil}
	files := map[string]int{}
	err := v.store.Walk(v.ctx, top, func(object Object) error {
		home := path.Dir(object.Key)
		if files[home]++; files[home] >= bulkFiles && home != top {
			return errBulk
		}
		for {
			parent := path.Dir(object.Key)
			siblings, seen := tree[parent]
			tree[parent] = append(siblings, object)
			if seen {
				return nil
			}
			object = Object{Key: parent, IsDir: true}
		}
	})
	return tree, err
}

type objectInfo struct{ object Object }

func (i objectInfo) Name() string       { return path.Base(i.object.Key) }
func (i objectInfo) Size() int64        { return i.object.Size }
func (i objectInfo) ModTime() time.Time { return i.object.Modified }
func (i objectInfo) IsDir() bool        { return i.object.IsDir }
func (i objectInfo) Sys() any           { return i.object }

func (i objectInfo) Mode() fs.FileMode {
	if i.object.IsDir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}

type openFolder struct {
	view   *view
	object Object
	next   int
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return objectInfo{f.object}, nil }
func (f *openFolder) Close() error               { return nil }

func (f *openFolder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: f.object.Key, Err: errors.New("is a directory")}
}

func (f *openFolder) ReadDir(n int) ([]fs.DirEntry, error) {
	entries, err := f.view.ReadDir(f.object.Key)
	if err != nil {
		return nil, err
	}
	entries = entries[f.next:]
	if n > 0 {
		if len(entries) == 0 {
			return nil, io.EOF
		}
		entries = entries[:min(n, len(entries))]
	}
	f.next += len(entries)
	return entries, nil
}
