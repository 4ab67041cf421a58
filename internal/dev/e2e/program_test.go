//go:build unix

package e2e

import (
	"archive/zip"
	"encoding/json"
	"flag"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/synth"
)

func TestMain(m *testing.M) {
	// These tests mostly wait for time-outs, so more of them than there are cores can run at once.
	if err := flag.Set("test.parallel", "10"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// The sequences of newDataset. The last is the largest.
var sequences = []string{"crossing", "panning", "plaza", "station"}

func newDataset(t testing.TB) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "walkers")
	if _, err := synth.Write(dir, synth.Config{Seed: 1, Frames: 60, Embedding: 16}); err != nil {
		t.Fatal(err)
	}
	return dir
}

// user runs the program in one environment.
type user struct {
	t       testing.TB
	program string
	env     []string
}

// newUser has no store, and an address for Temporal at which nothing listens.
func newUser(t testing.TB) user {
	t.Helper()
	return user{t, testenv.Program(t), []string{"TEMPORAL_ADDRESS=" + testenv.FreeAddress(t)}}
}

func (u user) with(env ...string) user {
	u.env = slices.Concat(u.env, env)
	return u
}

func (u user) start(args ...string) *testenv.Process {
	u.t.Helper()
	return testenv.Start(u.t, u.env, u.program, args...)
}

// exits runs a command and insists on its exit status.
func (u user) exits(want int, args ...string) *testenv.Process {
	u.t.Helper()
	return wantExit(u.t, u.start(args...), want)
}

func (u user) run(args ...string) *testenv.Process {
	u.t.Helper()
	return u.exits(0, args...)
}

// track returns what an undisturbed `track` writes, by file name.
func (u user) track(dataset string, flags ...string) map[string]string {
	u.t.Helper()
	out := u.t.TempDir()
	u.run(append([]string{"track", dataset, "--out", out}, flags...)...)
	tracks := readTree(u.t, filepath.Join(out, "tracks"))
	for name, rows := range tracks {
		if rows == "" {
			u.t.Fatalf("%s is empty, so comparing it would show nothing", name)
		}
	}
	return tracks
}

func wantExit(t testing.TB, process *testenv.Process, want int) *testenv.Process {
	t.Helper()
	if got := process.Wait(); got != want {
		t.Fatalf("exit status %d, want %d\n%s%s", got, want, process.Stdout(), process.Stderr())
	}
	return process
}

func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

// wantTracks checks a job's tracks, both as files and in its submission.
func wantTracks(t testing.TB, dir string, want map[string]string) {
	t.Helper()
	wantFiles(t, readTree(t, filepath.Join(dir, "tracks")), want)
	archive := check(zip.OpenReader(filepath.Join(dir, "submission.zip")))(t)
	defer archive.Close()
	wantFiles(t, readFS(t, archive), want)
}

func wantFiles(t testing.TB, got, want map[string]string) {
	t.Helper()
	if !slices.Equal(names(got), names(want)) {
		t.Fatalf("files %q, want %q", names(got), names(want))
	}
	for name := range want {
		if got[name] != want[name] {
			t.Errorf("%s has other bytes than it should", name)
		}
	}
}

func names[V any](files map[string]V) []string { return slices.Sorted(maps.Keys(files)) }

func without(files map[string]string, name string) map[string]string {
	files = maps.Clone(files)
	delete(files, name)
	return files
}

func readTree(t testing.TB, dir string) map[string]string {
	t.Helper()
	return readFS(t, os.DirFS(dir))
}

func readFS(t testing.TB, fsys fs.FS) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = string(check(fs.ReadFile(fsys, name))(t))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func readFile(t testing.TB, elem ...string) string {
	t.Helper()
	return string(check(os.ReadFile(filepath.Join(elem...)))(t))
}

func writeFile(t testing.TB, name, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// breakSequence cuts a sequence's detections short, and returns what mends them.
func breakSequence(t testing.TB, dataset, sequence string) (repair func()) {
	t.Helper()
	name := filepath.Join(dataset, sequence, "det", "det.npy")
	whole := readFile(t, name)
	writeFile(t, name, whole[:len(whole)/2])
	return func() { writeFile(t, name, whole) }
}

// snapshot returns a function that fails the test if any of the files has been written since.
func snapshot(t testing.TB, dir string, files ...string) (wantUntouched func()) {
	t.Helper()
	before := map[string]fs.FileInfo{}
	for _, name := range files {
		before[name] = check(os.Stat(filepath.Join(dir, name)))(t)
	}
	return func() {
		t.Helper()
		for name, was := range before {
			if now := check(os.Stat(filepath.Join(dir, name)))(t); !os.SameFile(was, now) || !was.ModTime().Equal(now.ModTime()) {
				t.Errorf("%s was written again", name)
			}
		}
	}
}

func decode[T any](t testing.TB, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

func check[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// summary is summary.json, as a user's script would declare it.
type summary struct {
	Sequences map[string]map[string]float64
	Combined  map[string]float64
	Classes   map[string]map[string]float64
	ClassMean map[string]float64
	Partial   bool
	Failed    map[string]string
}
