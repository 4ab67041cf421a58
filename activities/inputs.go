package activities

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/job/checksum"
	"github.com/rfstrack/rfstrack/storage"
)

// packsDir is the folder of a stored dataset in which its folders of a file for each frame are kept packed.
const packsDir = job.StateDir + "/packs"

// tokenOf returns an input's change token. It fails only if trying again can help.
func tokenOf(ctx context.Context, fsys fs.FS, file dataset.File) (string, error) {
	token, err := readToken(fsys, file)
	if isTransient(ctx, err) {
		return "", errors.Join(err, ctx.Err())
	} else if err != nil {
		return "unreadable", nil //nolint:nilerr // the sequence's task will say why
	}
	return token, nil
}

func readToken(fsys fs.FS, file dataset.File) (string, error) {
	if file.Pattern == "" {
		info, err := fs.Stat(fsys, file.Path)
		if err != nil {
			return "", err
		}
		return changeToken(info), nil
	}
	return digestMembers(fsys, file, func(name string) (string, error) { return readToken(fsys, dataset.File{Path: name}) })
}

func changeToken(info fs.FileInfo) string {
	if member, ok := info.Sys().(*zip.FileHeader); ok {
		return fmt.Sprintf("%d-%08x", member.UncompressedSize64, member.CRC32)
	}
	return storage.Token(info)
}

// digestMembers hashes the name of each of a folder's files, and what describe says of it.
func digestMembers(fsys fs.FS, folder dataset.File, describe func(name string) (string, error)) (string, error) {
	members, err := folder.Members(fsys)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, member := range members {
		description, err := describe(path.Join(folder.Path, member.Name()))
		if err != nil {
			return "", err
		}
		fmt.Fprintf(hash, "%s  %s\n", description, member.Name())
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

// sumOf returns an input's checksum. That of a folder is the checksum of what sha256sum prints for its files.
func sumOf(files *checksum.FS, file dataset.File) (job.File, error) {
	if file.Pattern == "" {
		sum, err := files.Sum(file.Path)
		return job.NewFile(file.Path, sum), err
	}
	var total checksum.Sum
	var err error
	total.SHA256, err = digestMembers(files, file, func(name string) (string, error) {
		sum, err := files.Sum(name)
		total.Size += sum.Size
		return sum.SHA256, err
	})
	return job.NewFile(path.Join(file.Path, file.Pattern), total), err
}

// packFolders makes a stored dataset's sequences read each folder of a file for each frame from a pack,
// so that only the first job after a change takes a request for each frame.
func packFolders(ctx context.Context, store storage.Store, found *dataset.Dataset) error {
	for i := range found.Sequences {
		sequence := &found.Sequences[i]
		for _, file := range []*dataset.File{&sequence.Detections, &sequence.Truth} {
			if file.Pattern == "" {
				continue
			}
			// After any other error the task reads the folder itself, and tells of its faults.
			if err := pack(ctx, store, found.FS, file); isTransient(ctx, err) {
				return errors.Join(err, ctx.Err())
			}
		}
	}
	return nil
}

// notPacked is the warning of a task in a pool that had to read a folder.
const notPacked = "the workers could not store a packed copy of the labels in the dataset, so every job takes a request for each frame; 'rfstrack upload' packs them beforehand"

// pack replaces a folder with its pack, which it makes unless the store has that of the same files.
func pack(ctx context.Context, store storage.Store, fsys fs.FS, file *dataset.File) error {
	token, err := readToken(fsys, *file)
	if err != nil {
		return err
	}
	dir := fmt.Sprintf("%s/%.16x", packsDir, sha256.Sum256([]byte(path.Join(file.Path, file.Pattern))))
	key := dir + "/" + token + ".txt"
	object, err := store.Stat(ctx, key)
	if errors.Is(err, fs.ErrNotExist) {
		object, err = store.Put(ctx, key, func(w io.Writer) error { return dataset.Input{File: *file}.Copy(w, fsys) })
		if err == nil {
			err = removeOtherPacks(ctx, store, dir, token)
		}
	}
	if err == nil {
		*file = dataset.File{Path: key, Size: object.Size, Origin: file.Path}
	}
	return err
}

func removeOtherPacks(ctx context.Context, store storage.Store, dir, token string) error {
	objects, err := store.List(ctx, dir)
	for _, object := range objects {
		if !strings.Contains(object.Key, token) {
			err = errors.Join(err, store.Delete(ctx, object.Key))
		}
	}
	return err
}
