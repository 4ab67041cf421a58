package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
	"github.com/rfstrack/rfstrack/internal/job"
	"github.com/rfstrack/rfstrack/internal/synth"
)

func TestTrackFinishesTheRestOfABrokenDataset(t *testing.T) {
	data, out := t.TempDir(), t.TempDir()
	if _, err := synth.Write(data, synth.Config{Sequences: 3, Frames: 40, Embedding: -1}); err != nil {
		t.Fatal(err)
	}
	command(t, 0, "track", data, "--out", out, "--jobs", "1")
	tracks := func() (all string) {
		for _, name := range []string{"crossing", "panning", "plaza"} {
			rows, err := os.ReadFile(filepath.Join(out, "tracks", name+".txt"))
			if err != nil || len(rows) == 0 {
				t.Fatalf("%s has no tracks: %v", name, err)
			}
			all += string(rows)
		}
		return all
	}
	want := tracks()

	if err := os.WriteFile(filepath.Join(data, "plaza", "det", "det.txt"), []byte("1,-1,1,1,9,9,1\n2,-1,1,x,9,9,1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	stdout, stderr := command(t, exitFailed, "track", data, "--out", out, "--jobs", "3", "--json")
	var got trackReport
	if err := json.Unmarshal([]byte(stdout), &got); err != nil {
		t.Fatal(err)
	}
	if len(got.Sequences) != 2 || got.Sequences["panning"].Frames != 40 || !strings.Contains(got.Failed["plaza"], "line 2") {
		t.Errorf("reported %+v", got)
	}
	if !strings.Contains(stderr, "tracks/plaza.txt is from an earlier run") || tracks() != want {
		t.Errorf("the earlier tracks must stay, with a warning:\n%s", stderr)
	}
	if left, _ := os.ReadDir(out); len(left) != 3 {
		t.Errorf("track left %v", left)
	}
}

func TestTrackWarnsOfAJobInItsFolder(t *testing.T) {
	data, out := t.TempDir(), t.TempDir()
	if _, err := synth.Write(data, synth.Config{Sequences: 1, Frames: 10, Embedding: -1}); err != nil {
		t.Fatal(err)
	}
	const warning = "has the results of an earlier job"
	if _, stderr := command(t, 0, "track", data, "--out", out); strings.Contains(stderr, warning) {
		t.Errorf("an empty folder draws a warning:\n%s", stderr)
	}
	if err := os.WriteFile(filepath.Join(out, job.ManifestKey), []byte("{}"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, stderr := command(t, 0, "track", data, "--out", out, "--filter", "lmb"); !strings.Contains(stderr, warning) {
		t.Errorf("nothing says that the job's scores are of other tracks:\n%s", stderr)
	}
}

func TestConfigReadsWhatItWrites(t *testing.T) {
	written, _ := command(t, 0, "config", "--preset", "paper", "--filter", "lmb", "--set", "hypotheses=7")
	file := filepath.Join(t.TempDir(), "settings.yaml")
	if err := os.WriteFile(file, []byte(written), 0o666); err != nil {
		t.Fatal(err)
	}
	if again, _ := command(t, 0, "config", "--config", file); again != written || !strings.Contains(again, "\nhypotheses: 7\n") {
		t.Errorf("read back as:\n%s", again)
	}
	if changed, _ := command(t, 0, "config", "--set", "hypotheses=9", "--config", file); !strings.Contains(changed, "\nhypotheses: 9\n") {
		t.Errorf("--set must win over --config:\n%s", changed)
	}
}

func TestSlimBuildSaysWhatItLacks(t *testing.T) {
	if embedded.Available {
		t.Skip("this build has the server")
	}
	out := filepath.Join(t.TempDir(), "out")
	if _, stderr := command(t, exitFailed, "run", "data", "--out", out); !strings.Contains(stderr, "slim build") {
		t.Error(stderr)
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a refused command wrote files")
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
