package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/internal/synth"
)

// reportPage is the part of a page's data that shows what it knows.
type reportPage struct {
	text string
	Runs []struct {
		Combined, Health []*float64
		Doubts           *struct{ Count int }
		Settings         map[string]any
		Missing          int
		Counts           struct {
			Totals []struct{ Counts map[string]int }
		}
		Sequences []struct {
			Size *struct{ Tracks, Boxes, LastFrame int }
		}
	}
	Replays []struct {
		Sequence            string
		Last                int
		Width               float64
		HasDetections       bool
		TruthIDs, ResultIDs []string
		Names               map[string]string
		Counts              struct{ Events []any }
		Parts               count.Parts
	}
}

func readReport(t *testing.T, dir string) (page reportPage) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	_, data, _ := strings.Cut(string(text), `id="data">`)
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&page); err != nil {
		t.Fatal(err)
	}
	page.text = string(text)
	return page
}

// has lists the parts that a page of one run shows.
func (p reportPage) has() string {
	var parts []string
	run, replay := p.Runs[0], p.Replays[0]
	for _, part := range []struct {
		name  string
		shown bool
	}{
		{"scores", run.Combined != nil && len(replay.TruthIDs) > 0}, {"health", run.Health != nil}, {"settings", run.Settings != nil},
		{"detections", replay.HasDetections}, {"doubts", run.Doubts != nil}, {"names", replay.Names != nil}, {"tracks", len(replay.ResultIDs) > 0},
	} {
		if part.shown {
			parts = append(parts, part.name)
		}
	}
	return strings.Join(parts, " ")
}

func putFile(t *testing.T, content string, path ...string) string {
	t.Helper()
	name := filepath.Join(path...)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		t.Fatal(err)
	} else if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return name
}

func reportData(t *testing.T, sequences int) string {
	data := t.TempDir()
	if _, err := synth.Write(data, synth.Config{Sequences: sequences, Frames: 40, Embedding: -1}); err != nil {
		t.Fatal(err)
	}
	return data
}

func TestReportShowsOnlyWhatIsKnown(t *testing.T) {
	data, out := reportData(t, 1), t.TempDir()
	want := func(parts, note string, args ...string) {
		t.Helper()
		_, stderr := command(t, 0, append([]string{"report", out}, args...)...)
		if page := readReport(t, out); page.has() != parts || !strings.Contains(stderr, note) || !strings.Contains(page.text, note) {
			t.Errorf("the page has %s, and not %s, or nothing says %q:\n%s", page.has(), parts, note, stderr)
		}
	}
	hints := putFile(t, "detection,name\n1,Ada\n", t.TempDir(), "hints.csv")
	command(t, 0, "track", data, "--out", out, "--offline", "--hints", hints, "--frame-rate", "12", "--report")
	first := readReport(t, out)
	if want("scores health settings detections doubts names tracks", "", "--dataset", data); readReport(t, out).text != first.text {
		t.Error("the page of track --report differs from a later one, which was not given the flags again")
	}
	if want("health settings doubts names tracks", "without --dataset"); readReport(t, out).Replays[0].Width != first.Replays[0].Width {
		t.Error("without the dataset, the image's size is lost")
	}
	other := putFile(t, "1,-1,1,1,9,9,1\n", t.TempDir(), first.Replays[0].Sequence+".txt")
	want("scores health settings doubts names tracks", "not those that were tracked", "--dataset", data, "--detections", other)

	if err := os.Remove(filepath.Join(out, ".rfstrack", "tracked.json")); err != nil { // as earlier releases left the folder
		t.Fatal(err)
	}
	want("scores doubts names tracks", "no record of the run", "--dataset", data)

	if _, stderr := command(t, 0, "track", data, "--out", out); !strings.Contains(stderr, "report.html in "+out+" shows an earlier run") {
		t.Errorf("nothing says that the report is stale:\n%s", stderr)
	}
	want("scores health settings detections tracks", "", "--dataset", data) // the doubts are the earlier run's

	putFile(t, "1,7,10,10,20,40,1,-1,-1,-1\n3,7,12,10,20,40,1,-1,-1,-1\n", out, "tracks", first.Replays[0].Sequence+".txt")
	want("scores tracks", "has been changed", "--dataset", data)
}

func TestReportOfAnotherTracker(t *testing.T) {
	results, out := t.TempDir(), t.TempDir()
	putFile(t, "0 7 10 10 20 40 0.9\r\n2 7 12 10 20 40 0.9\r\n2 8 90 10 20 40 0.9\r\n", results, "hall.txt")
	putFile(t, "1,7,x\n", results, "broken.txt")
	putFile(t, "mine", out, "report.html")
	_, stderr := command(t, exitFailed, "report", results, "--out", out, "--frame-offset", "1")
	page := readReport(t, out)
	if size := page.Runs[0].Sequences[1].Size; page.has() != "tracks" || page.Runs[0].Missing != 1 || size.Tracks != 2 || size.Boxes != 3 || size.LastFrame != 3 {
		t.Errorf("the page has %s, and %+v", page.has(), size)
	}
	if kept, _ := os.ReadFile(filepath.Join(out, "report.html.kept")); string(kept) != "mine" || !strings.Contains(stderr, "broken.txt") {
		t.Errorf("kept %q, and said:\n%s", kept, stderr)
	}
	command(t, 0, "report", results, "--out", out, "--frame-offset", "1", "--sequences", "h*")
	command(t, exitFailed, "report", results, "--out", out, "--sequences", "yard")
	if _, stderr := command(t, exitFailed, "report", results, "--dataset", reportData(t, 1)); !strings.Contains(stderr, "no results found") {
		t.Errorf("another dataset gives:\n%s", stderr)
	}
}

func TestReportTakesResultsAsEvalDoes(t *testing.T) {
	data, own, other := reportData(t, 3), t.TempDir(), t.TempDir()
	command(t, 0, "track", data, "--out", own, "--sequences", "plaza,panning")
	table := putFile(t, "video,frame,id,left,top,width,height\nplaza,1,7,10,10,20,40\ncrossing,2,7,10,10,20,40\n", other, "data", "all.csv")
	for _, test := range []struct {
		args         []string
		folder, want string
		replays      int
	}{
		{[]string{filepath.Join(own, "tracks")}, own, "health settings tracks", 2},
		{[]string{filepath.Join(own, "tracks", "plaza.txt"), "--dataset", data}, own, "scores health settings detections tracks", 1},
		{[]string{other}, other, "tracks", 2},
		{[]string{table, "--dataset", data}, filepath.Dir(table), "scores tracks", 2},
	} {
		command(t, 0, append([]string{"report"}, test.args...)...)
		if page := readReport(t, test.folder); page.has() != test.want || len(page.Replays) != test.replays {
			t.Errorf("%v: the page has %s, and %d replays", test.args, page.has(), len(page.Replays))
		}
	}
	if _, stderr := command(t, exitFailed, "report", data); !strings.Contains(stderr, "is a dataset") {
		t.Errorf("a dataset gives:\n%s", stderr)
	}
	before := readReport(t, other).text
	putFile(t, "1,7,x\n", table)
	if command(t, exitFailed, "report", other); readReport(t, other).text != before {
		t.Error("a report of nothing replaced a good one")
	}
}

func TestReportShowsOnlyTheCountsOfItsTracks(t *testing.T) {
	data, out := reportData(t, 3), t.TempDir()
	regions := putFile(t, "zones: {all: [[0, 0], [2000, 0], [2000, 2000], [0, 2000]]}", t.TempDir(), "regions.yaml")
	// want compares the page in a folder with the rows of its events.csv that begin with a prefix.
	want := func(folder, prefix, warning string, args ...string) {
		t.Helper()
		_, stderr := command(t, 0, args...)
		table, _ := os.ReadFile(filepath.Join(folder, "events.csv"))
		page, events, total := readReport(t, folder), 0, 0
		for _, replay := range page.Replays {
			events += len(replay.Counts.Events)
		}
		for _, row := range page.Runs[0].Counts.Totals {
			total += row.Counts["enter"] + row.Counts["leave"]
		}
		rows := strings.Count(strings.TrimSpace(string(table)), "\n"+prefix)
		if events != rows || total != rows || rows == 0 && warning == "" || !strings.Contains(stderr, warning) || !strings.Contains(page.text, warning) {
			t.Errorf("%v: %d events and a total of %d for %d rows, or no word of %q:\n%s", args, events, total, rows, warning, stderr)
		}
	}
	want(out, "", "reaches outside", "track", data, "--out", out, "--sequences", "p*", "--report", "--regions", regions)
	want(out, "plaza,", "reaches outside", "report", out, "--sequences", "plaza")
	command(t, 0, "count", out, "--out", out, "--regions", putFile(t, "zones: {all: [[0, 0], [640, 0], [640, 480], [0, 480]]}", regions))
	if want(out, "", "", "report", out); strings.Contains(readReport(t, out).text, "reaches outside") {
		t.Error("the page warns of a region that has been mended")
	}
	changed := putFile(t, "1,7,10,10,20,40,1,-1,-1,-1\n", out, "tracks", "panning.txt")
	want(out, "plaza,", "the counts leave out panning", "report", out)

	elsewhere := t.TempDir()
	other := filepath.Join(t.TempDir(), "hall.txt")
	if err := os.Rename(changed, other); err != nil {
		t.Fatal(err)
	}
	command(t, 0, "count", other, "--regions", regions, "--out", elsewhere, "--image-size", "640x480")
	if want(elsewhere, "", "", "report", other, "--out", elsewhere); readReport(t, elsewhere).Replays[0].Width != 640 {
		t.Error("the image size that count was given is lost")
	}
	putFile(t, "sequence;region\n", elsewhere, "events.csv")
	want(elsewhere, "", "is not as rfstrack wrote it", "report", other, "--out", elsewhere)
}

func TestReportOfARecording(t *testing.T) {
	data, out := t.TempDir(), t.TempDir()
	for _, name := range []string{"clip2.txt", "clip10.txt"} {
		putFile(t, "1,-1,10,10,20,40,0.9\n2,-1,11,10,20,40,0.9\n3,-1,12,10,20,40,0.9\n", data, name)
	}
	command(t, 0, "track", data, "--out", out, "--join", "--frame-rate", "10")
	command(t, 0, "report", out, "--dataset", data)
	if replay := readReport(t, out).Replays[0]; replay.Last != 6 || !replay.HasDetections || replay.Parts.Of(5).Name != "clip10" || replay.Parts.Of(5).Frame != 2 {
		t.Errorf("got %+v", replay)
	}
}

func TestReportNamesWhatItLeavesOut(t *testing.T) {
	data, out := reportData(t, 3), t.TempDir()
	command(t, 0, "track", data, "--out", out, "--sequences", "plaza,panning")
	command(t, 0, "report", out, "--dataset", data)
	if page := readReport(t, out); len(page.Replays) != 2 || !strings.Contains(page.text, "there are no tracks of crossing") {
		t.Errorf("%d replays, or no word of the third", len(page.Replays))
	}
	for chosen, warns := range map[string]bool{"--dataset=" + filepath.Join(data, "plaza"): true, "--sequences=plaza": false} {
		if _, stderr := command(t, 0, "report", out, "--dataset", data, chosen); strings.Contains(stderr, "the dataset has no sequence panning") != warns {
			t.Errorf("%s gives:\n%s", chosen, stderr)
		}
	}
	putFile(t, "1,-1,1,1,9,9,1\n2,-1,1,x,9,9,1\n", data, "plaza", "det", "det.txt")
	command(t, exitFailed, "track", data, "--out", out, "--report")
	if page := readReport(t, out); len(page.Replays) != 2 || page.Runs[0].Missing != 1 {
		t.Errorf("the earlier tracks of a failed sequence count: %d replays, %d missing", len(page.Replays), page.Runs[0].Missing)
	}
}

func TestReportOfAStoredJob(t *testing.T) {
	out := t.TempDir()
	if err := os.CopyFS(out, os.DirFS("../../internal/dev/e2e/testdata/hints-format-1/jobs/hinted")); err != nil {
		t.Fatal(err)
	}
	for _, note := range []string{"without --dataset", "only the job's own records"} {
		if _, stderr := command(t, 0, "report", out); !strings.HasPrefix(readReport(t, out).has(), "health settings doubts") || !strings.Contains(stderr, note) {
			t.Errorf("the page has %s, and it said:\n%s", readReport(t, out).has(), stderr)
		}
		if err := os.RemoveAll(filepath.Join(out, ".rfstrack")); err != nil { // a fetched job has no records
			t.Fatal(err)
		}
	}
}
