//go:build unix

package e2e

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestJobsWithJoinOrADelayGiveTheBytesOfTrack(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a")
	for id, flags := range map[string][]string{"joined": {"--join"}, "delayed": {"--delay", "0.5"}} {
		tracked := t.TempDir()
		flags = append(flags, "--export", "csv")
		p.run(append([]string{"track", p.dataset, "--out", tracked}, flags...)...)
		tracks := readTree(t, filepath.Join(tracked, "tracks"))
		if (len(tracks) == 1) != (id == "joined") {
			t.Errorf("%s: track wrote %q", id, names(tracks))
		}
		p.run(append([]string{"submit", "walkers", "--job", id, "--wait"}, flags...)...)
		out := p.fetch(id)
		wantAsTracked(t, out, tracked)
		wantTracks(t, out, tracks)
		if spec := readFile(t, p.jobDir(id), ".rfstrack", "spec.json"); !strings.HasPrefix(spec, `{"format":2,`) || strings.Contains(spec, `"delay":0.5`) != (id == "delayed") {
			t.Errorf("%s has the spec %s", id, spec)
		}
	}
}
