//go:build unix

package e2e

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/synth"
	"github.com/rfstrack/rfstrack/storage"
)

// storedFormat1 is a store with the dataset "walkers" and the partial job "first", as format 1 has them.
// Every later release must pass this test on these very files. Only before the first release may they
// be written again, with
//
//	go test ./internal/dev/e2e -run TestStoredJob -update
const storedFormat1 = "testdata/format-1"

func TestStoredJobOfFormat1(t *testing.T) {
	if *update {
		writeStoredJob(t)
	}
	store := t.TempDir()
	if err := os.CopyFS(store, os.DirFS(storedFormat1)); err != nil {
		t.Fatal(err)
	}
	stored := filepath.Join(store, "jobs", "first")
	u := newUser(t).with("RFSTRACK_STORE=" + store)

	s := u.status("first")
	if s.State != "partial" || s.task("plaza").State != "done" || s.task("plaza").Worker != "worker-1" {
		t.Errorf("status: %+v", s)
	}
	wantText(t, s.task("crossing").Error, "det.txt", "line 2")
	wantSameScores(t, s.Scores, decode[summary](t, readFile(t, stored, "summary.json")))
	wantText(t, u.run("list").Stdout(), "first", "partial", "1 of 2 sequences done")
	out := t.TempDir()
	u.run("fetch", "first", "--out", out)
	wantTracks(t, out, readTree(t, filepath.Join(stored, "tracks")))

	t.Run("retry", func(t *testing.T) {
		u := newUser(t).with("RFSTRACK_STORE=" + store).with(testenv.StartTemporal(t).Env()...)
		writeFile(t, filepath.Join(store, "datasets", "walkers", "crossing", "det", "det.txt"), "1,-1,10,10,20,40,0.9\n")
		u.start("worker")
		u.run("retry", "first", "--wait")
	})
}

func TestStoredJobOpensWhateverItsSettings(t *testing.T) {
	store := t.TempDir()
	for name, content := range readTree(t, storedFormat1) {
		writeFile(t, filepath.Join(store, name), strings.ReplaceAll(content, `"hypotheses"`, `"a.later.setting"`))
	}
	u := newUser(t).with("RFSTRACK_STORE=" + store)
	wantText(t, u.run("status", "first").Stdout(), "partial")

	spec := filepath.Join(store, "jobs", "first", ".rfstrack", "spec.json")
	writeFile(t, spec, strings.Replace(readFile(t, spec), `"format":1`, `"format":2`, 1))
	wantText(t, u.exits(1, "status", "first").Stderr(), "newer rfstrack", "format 2")
	wantText(t, u.run("list").Stdout(), "first", "newer rfstrack")
}

func writeStoredJob(t *testing.T) {
	t.Helper()
	if err := os.RemoveAll(storedFormat1); err != nil {
		t.Fatal(err)
	}
	dataset := filepath.Join(storedFormat1, "datasets", "walkers")
	check(synth.Write(dataset, synth.Config{Sequences: 2, Frames: 8, Walkers: 3, Embedding: -1}))(t)
	writeFile(t, filepath.Join(dataset, "crossing", "det", "det.txt"), "1,-1,10,10,20,40,0.9\n2,-1,10,ten,20,40,0.9\n")
	u := newUser(t).with("RFSTRACK_STORE=" + storedFormat1).with(testenv.StartTemporal(t).Env()...)
	worker := u.start("worker", "--name", "worker-1")
	u.exits(1, "submit", "walkers", "--job", "first", "--wait")
	worker.Kill()
	shortenReport(t, job.Folder{Store: check(storage.Open(t.Context(), storedFormat1+"/jobs/first"))(t)})
}

// shortenReport keeps a copy of the page's scripts out of the repository. No release reads a stored page.
func shortenReport(t *testing.T, folder job.Folder) {
	t.Helper()
	manifest := check(folder.ReadManifest(t.Context()))(t)
	i := slices.IndexFunc(manifest.Artifacts, func(file job.File) bool { return file.Path == job.ReportKey })
	manifest.Artifacts[i] = check(folder.PutArtifact(t.Context(), job.ReportKey, func(w io.Writer) error {
		_, err := io.WriteString(w, "<!doctype html><title>The page is left out of this stored job</title>\n")
		return err
	}))(t)
	check(folder.PutArtifact(t.Context(), job.ManifestKey, manifest.Write))(t)
}
