//go:build unix

package e2e

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func wantSameScores(t testing.TB, got, want summary) {
	t.Helper()
	if len(want.Sequences) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("scores\n%+v\nwant\n%+v", got, want)
	}
}

type manifest struct {
	Format    int
	Settings  map[string]any
	Sequences []struct{ Inputs []summedFile }
	Artifacts []summedFile
}

type summedFile struct {
	Path, SHA256 string
	Size         int
}

func wantSums(t testing.TB, dir string, files []summedFile) {
	t.Helper()
	if len(files) == 0 {
		t.Errorf("no file of %s is listed", dir)
	}
	for _, file := range files {
		content := readFile(t, dir, file.Path)
		if file.Size != len(content) || file.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(content))) {
			t.Errorf("%+v does not describe the file", file)
		}
	}
}

func TestRunEqualsTrackAndEval(t *testing.T) {
	t.Parallel()
	for name, dataset := range map[string]func(testing.TB) string{
		"synthetic": newDataset,
		"real":      func(t testing.TB) string { return testenv.Shared(t, "data", "mot15-osnet") },
	} {
		t.Run(name, func(t *testing.T) {
			u, data, out := newUser(t), dataset(t), t.TempDir()
			printed := u.run("run", data, "--out", out, "--preset", "paper", "--json").Stdout()

			wantTracks(t, out, u.track(data, "--preset", "paper"))
			evaluated := decode[summary](t, u.run("eval", data, out, "--json").Stdout())
			wantSameScores(t, decode[summary](t, readFile(t, out, "summary.json")), evaluated)
			wantSameScores(t, decode[summary](t, printed), evaluated)

			m := decode[manifest](t, readFile(t, out, "job.json"))
			settings := decode[map[string]any](t, u.run("config", "--preset", "paper", "--json").Stdout())
			if m.Format != 1 || !reflect.DeepEqual(m.Settings, settings) || len(m.Artifacts) != len(m.Sequences)+5 {
				t.Errorf("job.json: %+v", m)
			}
			wantSums(t, out, m.Artifacts)
			for _, sequence := range m.Sequences {
				wantSums(t, data, sequence.Inputs)
			}
		})
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	demo := newUser(t).run("demo", "--out", out)
	wantText(t, demo.Stderr(), "synthetic")
	wantText(t, demo.Stdout(), "HOTA", "COMBINED")
	if strings.ContainsAny(demo.Stderr(), "\r\x1b") {
		t.Errorf("the progress in a pipe is not plain: %q", demo.Stderr())
	}
	if hota := decode[summary](t, readFile(t, out, "summary.json")).Combined["HOTA"]; hota < 50 {
		t.Errorf("HOTA is %v", hota)
	}
}

// bucketUser has the synthetic dataset at dataURL, behind a proxy.
func bucketUser(t *testing.T) (u user, s3 *testenv.S3, proxy *testenv.Proxy, dataset string) {
	t.Helper()
	s3, dataset = testenv.StartS3(t), newDataset(t)
	proxy = s3.StartProxy()
	u = newUser(t).with(proxy.Env()...)
	u.run("upload", dataset, "walkers", "--store", storeURL)
	return u, s3, proxy, dataset
}

const dataURL = storeURL + "/datasets/walkers"

func TestRunAndTrackThroughS3(t *testing.T) {
	t.Parallel()
	u, s3, _, dataset := bucketUser(t)
	want := u.track(dataset)
	u.run("track", dataURL, "--out", "s3://bucket/tracked")
	wantFiles(t, readTree(t, filepath.Join(s3.Dir, "tracked", "tracks")), want)
	u.run("run", dataURL, "--out", "s3://bucket/ran")
	wantTracks(t, filepath.Join(s3.Dir, "ran"), want)
	wantText(t, u.run("run", dataURL, "--out", "s3://bucket/ran").Stderr(), "Kept 4 results")
}

func TestInterruptedRunResumes(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			u, _, proxy, dataset := bucketUser(t)
			out := t.TempDir()
			command := []string{"run", dataURL, "--out", out, "--jobs", "2"}
			hold(proxy, http.MethodGet, "/station/gt/gt.txt", 1) // by then its tracks are being written
			first := u.start(command...)
			first.AwaitLog("[3/4]")
			wantText(t, u.exits(1, command...).Stderr(), "another run is writing")

			first.Signal(signal)
			if status := first.Wait(); signal == syscall.SIGINT {
				wantText(t, fmt.Sprint("exit ", status, first.Stderr()), "exit 1", "repeat the same command")
			}
			wantUntouched := snapshot(t, filepath.Join(out, "tracks"), "crossing.txt", "panning.txt", "plaza.txt")
			wantText(t, u.run(command...).Stderr(), "Kept 3 results")
			wantTracks(t, out, u.track(dataset))
			wantUntouched()
		})
	}
}

func TestRepeatedRunNeverMixesResults(t *testing.T) {
	t.Parallel()
	u, data, out := newUser(t), newDataset(t), t.TempDir()
	run := func(flags ...string) string {
		t.Helper()
		log := u.run(append([]string{"run", data, "--out", out}, flags...)...).Stderr()
		wantTracks(t, out, u.track(data, flags...))
		return log
	}
	run()
	if log := run("--preset", "paper"); strings.Contains(log, "Kept") {
		t.Errorf("results of other settings were kept:\n%s", log)
	}

	// An edit that keeps the size and the time of modification.
	info := filepath.Join(data, "plaza", "seqinfo.ini")
	was := check(os.Stat(info))(t)
	writeFile(t, info, strings.Replace(readFile(t, info), "imWidth=1", "imWidth=2", 1))
	if err := os.Chtimes(info, was.ModTime(), was.ModTime()); err != nil {
		t.Fatal(err)
	}
	check(0, os.Remove(filepath.Join(out, "tracks", "station.txt")))(t)
	wantText(t, run("--preset", "paper"), "Kept 2 results")
	wantText(t, run("--preset", "paper", "--sequences", "plaza"), "Kept 1 result")
}

func TestRepeatedRunRemovesOnlyItsOwnFiles(t *testing.T) {
	t.Parallel()
	u, data, out := newUser(t), newDataset(t), t.TempDir()
	mine := map[string]string{"notes.txt": "a", "tracks/mine.txt": "b", "variants/filter=lmb/notes.txt": "c"}
	for name, content := range mine {
		writeFile(t, filepath.Join(out, name), content)
	}
	wantLeft := func(want ...string) {
		t.Helper()
		left := readTree(t, out)
		for name, content := range left {
			if strings.HasPrefix(name, ".rfstrack/") {
				delete(left, name)
			} else if mine[name] != content {
				left[name] = ""
			}
		}
		expected := without(mine, "")
		for _, name := range want {
			expected[name] = ""
		}
		wantFiles(t, left, expected)
	}
	u.run("run", data, "--out", out)
	u.run("run", data, "--out", out, "--sequences", "plaza", "--sweep", "filter=lmb")
	const variant = "variants/filter=lmb/"
	wantLeft("job.json", "report.html", "sweep.csv", "sweep.json", variant+"job.json", variant+"report.html",
		variant+"submission.zip", variant+"summary.csv", variant+"summary.json", variant+"track-summary.csv", variant+"tracks/plaza.txt")

	u.run("run", data, "--out", out, "--sequences", "plaza,panning")
	breakSequence(t, data, "plaza")
	u.exits(1, "run", data, "--out", out, "--sequences", "plaza,panning")
	wantLeft("job.json", "report.html", "submission.zip", "summary.csv", "summary.json", "track-summary.csv", "tracks/panning.txt")
}

func TestBadInputFailsOnlyItsSequence(t *testing.T) {
	t.Parallel()
	u, data, out := newUser(t), newDataset(t), t.TempDir()
	if err := os.RemoveAll(filepath.Join(data, "crossing", "gt")); err != nil {
		t.Fatal(err)
	}
	want := without(u.track(data), "plaza.txt")
	truth := filepath.Join(data, "plaza", "gt", "gt.txt")
	writeFile(t, truth, "1,1,10,10,20,40,1,1,1\n2,1,10,ten,20,40,1,1,1\n")

	run := u.exits(1, "run", data, "--out", out)
	wantText(t, run.Stderr(), "plaza/gt/gt.txt", "line 2", "1 of 4 sequences failed")
	wantText(t, run.Stdout(), "COMBINED (partial)", "\ncrossing ", "explained%")
	wantTracks(t, out, want)
	if s := decode[summary](t, readFile(t, out, "summary.json")); len(s.Sequences) != 2 || !s.Partial || s.Failed["plaza"] == "" {
		t.Errorf("summary.json: %+v", s)
	}
}

func TestVariantsEqualSingleRuns(t *testing.T) {
	t.Parallel()
	u, data, out := newUser(t), newDataset(t), t.TempDir()
	study := filepath.Join(t.TempDir(), "study.yaml")
	writeFile(t, study, "settings: {preset: paper}\nvariants:\n  full:\n  bare: {recall.frames: 0, hypotheses: 1}\n")
	table := u.run("run", data, "--out", out, "--study", study, "--sweep", "filter=glmb,lmb").Stdout()

	type variant struct {
		Name     string
		Combined map[string]float64
	}
	ranked := decode[struct{ Variants []variant }](t, readFile(t, out, "sweep.json")).Variants
	if len(ranked) != 4 {
		t.Fatalf("%d variants, want 4", len(ranked))
	}
	for i, v := range ranked {
		flags := []string{"--preset", "paper", "--set", v.Name[len("full,"):]}
		if strings.HasPrefix(v.Name, "bare") {
			flags = append(flags, "--set", "recall.frames=0", "--set", "hypotheses=1")
		}
		single := t.TempDir()
		u.run(append([]string{"run", data, "--out", single}, flags...)...)
		got, want := readTree(t, filepath.Join(out, "variants", v.Name)), readTree(t, single)
		for name := range want {
			if strings.HasPrefix(name, ".rfstrack/") {
				delete(want, name)
			}
		}
		wantFiles(t, got, want)
		if !reflect.DeepEqual(v.Combined, decode[summary](t, want["summary.json"]).Combined) {
			t.Errorf("%s has other scores in sweep.json than alone", v.Name)
		}
		if i > 0 && v.Combined["HOTA"] > ranked[i-1].Combined["HOTA"] {
			t.Errorf("%s is ranked too low", v.Name)
		}
	}
	wantText(t, table, "bare", "full,filter=glmb (default)", "may be within the noise")
	wantSums(t, out, decode[manifest](t, readFile(t, out, "job.json")).Artifacts)
}
