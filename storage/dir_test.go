package storage_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/storage"
)

func TestWalkFollowsLinksButNotInCircles(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	put(t, open(t, elsewhere), "det.txt")
	for name, target := range map[string]string{"linked": elsewhere, "loop": dir, "dangling": "nowhere"} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			t.Skip(err)
		}
	}
	wantKeys(t, walk(t, open(t, dir), "."), "linked/det.txt")
}

func TestTokenShowsAnEditThatKeepsSizeAndTime(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no change time")
	}
	dir := t.TempDir()
	s := open(t, dir)
	put(t, s, "a")
	before, err := s.Stat(t.Context(), "a")
	check(t, err)
	// The kernel's clock for files ticks only every few milliseconds.
	testenv.Eventually(t, "a new token", func() bool {
		check(t, os.WriteFile(filepath.Join(dir, "a"), []byte("b"), 0o666))
		check(t, os.Chtimes(filepath.Join(dir, "a"), before.Modified, before.Modified))
		after, err := s.Stat(t.Context(), "a")
		return err == nil && after.Token != before.Token
	})
}

func TestEditInPlaceIsNotSpliced(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	putBytes(t, s, "data", noise(1000))
	file, err := storage.FS(t.Context(), s).Open("data")
	check(t, err)
	defer file.Close()
	body, _, err := s.Get(t.Context(), "data", 0, -1)
	check(t, err)
	defer body.Close()
	testenv.AwaitNextFileTime(t)
	check(t, os.WriteFile(filepath.Join(dir, "data"), make([]byte, 1000), 0o666))
	for _, r := range []io.Reader{file, io.NewSectionReader(file.(io.ReaderAt), 0, 1000), body} {
		_, err := io.ReadFull(r, make([]byte, 10))
		wantKind(t, err, storage.ErrChanged)
	}
	// Package dataset knows a local file by this.
	if info, _ := file.Stat(); !os.SameFile(info, info) {
		t.Error("the file's description is not that of package os")
	}
}

func TestDeleteFolderNeverFollowsLinks(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	s := open(t, dir)
	put(t, open(t, elsewhere), "det.txt")
	put(t, s, "a/x", "a/.rfstrack-draft-1")
	for _, name := range []string{"a/linked", "b"} {
		if err := os.Symlink(elsewhere, filepath.Join(dir, name)); err != nil {
			t.Skip(err)
		}
	}
	for _, name := range []string{"a", "b"} {
		sub, err := s.Sub(name)
		check(t, err)
		_, err = storage.DeleteFolder(t.Context(), sub, ".", "det.txt", "linked/det.txt")
		check(t, err)
	}
	if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
		t.Errorf("left %v: %v", left, err)
	}
	wantKeys(t, walk(t, open(t, elsewhere), "."), "det.txt")
}

func TestOpenRefusesBadLocations(t *testing.T) {
	for _, location := range []string{"", "gs://bucket", "s3://", "s3://b", "s3://host:9000/bucket", "s3://bucket/../x", "s3://id:secret@bucket"} {
		_, err := storage.Open(t.Context(), location)
		wantKind(t, err, fs.ErrInvalid)
	}
	_, err := storage.Open(t.Context(), "dir_test.go")
	wantKind(t, err, storage.ErrRefused)
}
