//go:build unix

package e2e

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

const labelledFrames = 40

// writeLabels makes Ultralytics' folder for two videos, in each of which one object moves.
func writeLabels(t *testing.T, dir string) {
	for frame := 1; frame <= labelledFrames; frame++ {
		for i, video := range []string{"north", "south"} {
			writeFile(t, filepath.Join(dir, "labels", fmt.Sprintf("%s_%d.txt", video, frame)), fmt.Sprintf("0 %g 0.%d 0.05 0.2 0.9\n", 0.2+float64(frame)/200, 3+i))
		}
	}
}

// takeLabelRequests counts the workers' requests for single labels of the dataset "raw" since the last call.
func (p *pool) takeLabelRequests() int {
	defer p.proxy.Reset()
	requests := p.proxy.Requests(testenv.Match{Key: "/raw/labels/"})
	return len(slices.DeleteFunc(requests, func(r testenv.Request) bool { return !strings.HasSuffix(r.Key, ".txt") }))
}

func TestLabelFoldersAndTablesOfVideosOnAPool(t *testing.T) {
	t.Parallel()
	p, dir := newPool(t, "first"), t.TempDir()
	video := []string{"--image-size", "1000x500", "--frame-rate", "0.5"}
	wantJob := func(id, name string, want map[string]string, flags ...string) (said string) {
		t.Helper()
		submit := p.run(append([]string{"submit", name, "--job", id, "--wait"}, flags...)...)
		wantTracks(t, p.fetch(id), want)
		return submit.Stderr()
	}
	writeLabels(t, dir)
	want := p.track(dir, video...)
	if len(want) != 2 || strings.Count(want["north.txt"], "\n") < labelledFrames/2 {
		t.Fatalf("got %q", want)
	}

	upload := append([]string{"upload", dir, "packed"}, video...)
	wantText(t, p.run(upload...).Stdout(), "4 files copied")
	wantText(t, p.run(upload...).Stdout(), "0 files copied")
	wantJob("packed", "packed", want)

	// A folder that came by other means is read once, and again only for the video that changes.
	raw := filepath.Join(p.s3.Dir, "pool", "datasets", "raw")
	writeLabels(t, raw)
	wantText(t, wantJob("raw", "raw", want, video...), "'rfstrack upload' packs")
	wantJob("again", "raw", want, video...)
	// Each job also reads one file to recognise the folder, at its start and at its end.
	if got := p.takeLabelRequests(); got != 2*labelledFrames+4 {
		t.Errorf("two jobs took %d requests for %d files", got, 2*labelledFrames)
	}
	for _, home := range []string{dir, raw} {
		writeFile(t, filepath.Join(home, "labels", "north_9.txt"), "0 0.25 0.31 0.05 0.2 0.95\n")
	}
	p.run("retry", "raw", "--wait")
	changed, requests := p.track(dir, video...), p.takeLabelRequests()
	if wantTracks(t, p.fetch("raw"), changed); requests != labelledFrames+2 || changed["north.txt"] == want["north.txt"] {
		t.Errorf("the retry took %d requests", requests)
	}
	wantFiles(t, p.track(storeURL+"/datasets/raw/labels", video...), changed)

	table, rows := filepath.Join(t.TempDir(), "all.jsonl"), ""
	for frame := 1; frame <= labelledFrames; frame++ {
		for i := range 5 {
			rows += fmt.Sprintf(`{"take":"v%d.mp4","frame":%d,"xyxy":[%d,50,%d,150],"score":0.9,"label":"car"}`+"\n", i, frame, 10*i+frame, 10*i+frame+40)
		}
	}
	writeFile(t, table, rows)
	wantText(t, p.run("upload", table, "table", "--columns", "video=take").Stdout(), "5 sequences", "6 files copied")
	wantJob("table", "table", p.track(table, "--columns", "video=take"), "--columns", "video=take")

	// The shared file goes with the last sequence that has it.
	wantText(t, p.run("upload", dir, "table", "--prune").Stdout(), "removed")
	if left := readTree(t, filepath.Join(p.s3.Dir, "pool", "datasets", "table")); len(left) != 2 || left["north/det/det.txt"] == "" || left["south/det/det.txt"] == "" {
		t.Errorf("the dataset still has %q", names(left))
	}
}
