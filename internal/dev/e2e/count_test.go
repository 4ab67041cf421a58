//go:build unix

package e2e

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestJobsCountAsTrackDoesWhenTheRegionsChange(t *testing.T) {
	t.Parallel()
	const everywhere = "bin: 1s\nlines: {door: [[640, 0], [640, 720]]}\nzones: {left: [[0, 0], [500, 0], [500, 720], [0, 720]]}\n"
	p, ran, file := newPool(t, "a"), t.TempDir(), filepath.Join(t.TempDir(), "regions.yaml")
	wantAsTrack := func() (tracked string) {
		t.Helper()
		tracked = t.TempDir()
		p.run("track", p.dataset, "--out", tracked, "--regions", file)
		want := results(t, tracked)
		for _, dir := range []string{p.fetch("j"), ran} {
			got := results(t, dir)
			for _, name := range []string{"job.json", "report.html", "submission.zip", "summary.csv", "summary.json"} {
				delete(got, name)
			}
			wantFiles(t, got, want)
		}
		return tracked
	}
	// change brings the pool's job and the local one up to date, and wants them to track only some sequences again.
	change := func(regions string, redone ...string) (tracked string) {
		t.Helper()
		writeFile(t, file, regions)
		var kept []string
		for _, name := range sequences {
			if !slices.Contains(redone, name) {
				kept = append(kept, "tracks/"+name+".txt")
			}
		}
		inPool, local := snapshot(t, p.jobDir("j"), kept...), snapshot(t, ran, kept...)
		p.run("retry", "j", "--regions", file, "--wait")
		p.run("run", p.dataset, "--out", ran, "--regions", file)
		inPool()
		local()
		return wantAsTrack()
	}
	writeFile(t, file, everywhere)
	p.run("submit", "walkers", "--job", "j", "--regions", file, "--wait")
	p.run("run", p.dataset, "--out", ran, "--regions", file)
	wantText(t, readFile(t, wantAsTrack(), "events.csv"), "plaza,left,", "station,door,")

	more := everywhere + "sequences:\n  plaza:\n    lines: {gate: [[800, 0], [800, 720]]}\n"
	wantText(t, readFile(t, change(more, "plaza"), "counts.csv"), "plaza,gate,", "COMBINED,gate,")

	// Ground points in one sequence widen every row of the table of tracks.
	more += "    ground: [{image: [0, 0], metres: [0, 0]}, {image: [900, 0], metres: [9, 0]}, {image: [900, 700], metres: [9, 7]}, {image: [0, 700], metres: [0, 7]}]\n"
	wantText(t, readFile(t, change(more, sequences...), "track-summary.csv"), "top_speed")

	// A retry without the flag keeps the regions, and a run without it leaves no counts.
	p.run("retry", "j", "--wait")
	wantAsTrack()
	if p.run("run", p.dataset, "--out", ran); exists(filepath.Join(ran, "counts.csv")) || strings.Contains(readFile(t, ran, "track-summary.csv"), "speed") {
		t.Error("the earlier counts are still there")
	}
}
