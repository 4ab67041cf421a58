package storage

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// expectOnly checks that the folder has one file, and so no draft.
func expectOnly(t *testing.T, dir, name, want string) {
	t.Helper()
	entries, _ := os.ReadDir(dir)
	if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want || len(entries) != 1 {
		t.Errorf("got %q, %v, among %v; want %q alone", got, err, entries, want)
	}
}

func TestStagedFileAppearsOnlyWhenPublished(t *testing.T) {
	d := dirStore{t.TempDir()}
	if _, err := d.Put(t.Context(), "a", writeAll([]byte("old"))); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		publish bool
		want    string
	}{{false, "old"}, {true, "new"}} {
		finish, err := d.Stage("a", writeAll([]byte("new")))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := ReadFile(t.Context(), d, "a"); string(got) != "old" {
			t.Errorf("before the finish: got %q, %v", got, err)
		}
		if err := finish(step.publish); err != nil {
			t.Error(err)
		}
		expectOnly(t, d.root, "a", step.want)
	}
}

func TestFailedWriteLeavesNoDraft(t *testing.T) {
	d := dirStore{t.TempDir()}
	if _, err := d.Put(t.Context(), "a", writeAll([]byte("old"))); err != nil {
		t.Fatal(err)
	}
	if _, err := d.Stage("a", func(io.Writer) error { return io.ErrNoProgress }); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("got %v", err)
	}
	func() {
		defer func() { _ = recover() }()
		_, _ = d.Stage("a", func(io.Writer) error { panic("a bug") })
	}()
	expectOnly(t, d.root, "a", "old")
}

func TestFailedFinishLeavesNoDraft(t *testing.T) {
	d := dirStore{t.TempDir()}
	finish, err := d.Stage("a", writeAll(nil))
	if err = errors.Join(err, os.MkdirAll(filepath.Join(d.root, "a", "in the way"), 0o777)); err != nil {
		t.Fatal(err)
	}
	err = finish(true)
	if entries, _ := os.ReadDir(d.root); !errors.Is(err, ErrRefused) || len(entries) != 1 {
		t.Errorf("got %v, and the files %v", err, entries)
	}
}

func BenchmarkStage(b *testing.B) {
	write := writeAll(make([]byte, 50<<10))
	for _, group := range []int{1, 32} {
		b.Run("in groups of "+strconv.Itoa(group), func(b *testing.B) {
			d := dirStore{b.TempDir()}
			finishes := make([]func(bool) error, group)
			for i := 0; b.Loop(); i++ {
				var err error
				if finishes[i%group], err = d.Stage(strconv.Itoa(i), write); err == nil && (i+1)%group == 0 {
					for _, finish := range finishes {
						err = errors.Join(err, finish(true))
					}
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
