package storage_test

import (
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

func TestOpenRefusesBadLocations(t *testing.T) {
	for _, location := range []string{"", "gs://bucket", "s3://", "s3://b", "s3://host:9000/bucket", "s3://bucket/../x", "s3://id:secret@bucket"} {
		_, err := storage.Open(t.Context(), location)
		wantKind(t, err, fs.ErrInvalid)
	}
	_, err := storage.Open(t.Context(), "dir_test.go")
	wantKind(t, err, storage.ErrRefused)
}
