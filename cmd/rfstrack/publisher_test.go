package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/storage"
)

// The clock is synctest's, so these times are exact.
func TestFilesArePublishedInGroups(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store, err := storage.Open(t.Context(), t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		p := newPublisher(t.Context(), store)
		var running sync.WaitGroup
		added := 0
		add := func(sequences int) {
			for range sequences {
				added++
				files, err := p.write(t.Context(), []string{fmt.Sprint(added)}, func([]io.Writer) error { return nil })
				running.Go(func() {
					if err := p.finish(files, err); err != nil {
						t.Error(err)
					}
				})
			}
		}
		expect := func(when string, want int) {
			t.Helper()
			synctest.Wait()
			if objects, err := store.List(t.Context(), "."); len(objects) != want || err != nil {
				t.Errorf("%s: %d files are published, want %d (%v)", when, len(objects), want, err)
			}
		}
		add(groupSize - 1)
		expect("before the group is full", 0)
		add(2)
		expect("with one more than a group", groupSize)
		time.Sleep(longestWait)
		expect("after the longest wait", groupSize+1)
		add(groupSize - 1)
		expect("before the next group is full", groupSize+1)
		add(2)
		expect("with one more than that", 2*groupSize+1)
		p.stopWaiting()
		expect("at the end", added)
		add(1)
		expect("after the end", added)
		running.Wait()
	})
}

func TestAFailedSequenceDropsItsStagedFiles(t *testing.T) {
	var published []bool
	finish := func(publish bool) error {
		published = append(published, publish)
		return nil
	}
	failure := errors.New("the disk is full")
	if err := newPublisher(t.Context(), nil).finish(staged{finish, finish}, failure); !errors.Is(err, failure) || !slices.Equal(published, []bool{false, false}) {
		t.Errorf("got %v, and published %v", err, published)
	}
}

func TestTracksAreNotPublishedWithoutTheirDoubts(t *testing.T) {
	data, out := t.TempDir(), t.TempDir()
	names, err := synth.Write(data, synth.Config{Sequences: 2, Frames: 10, Embedding: -1})
	if err != nil {
		t.Fatal(err)
	}
	if err := os.MkdirAll(filepath.Join(out, "doubts", names[0]+".csv", "in the way"), 0o777); err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	status := execute(t.Context(), []string{"track", data, "--offline", "--out", out}, io.Discard, &stderr)
	if status != exitFailed || !strings.Contains(stderr.String(), names[0]+".csv") {
		t.Errorf("got status %d:\n%s", status, &stderr)
	}
	if left, err := os.ReadDir(filepath.Join(out, "tracks")); err != nil || len(left) != 1 || left[0].Name() != names[1]+".txt" {
		t.Errorf("got %v, %v; want the other sequence's tracks alone", left, err)
	}
}
