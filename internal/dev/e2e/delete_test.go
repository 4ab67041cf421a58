//go:build unix

package e2e

import (
	"net/http"
	"path/filepath"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func TestDeleteRefusesWhatIsInUse(t *testing.T) {
	t.Parallel()
	p := newPool(t, "a")
	p.run("upload", p.dataset, "walkers2")
	p.run("submit", "walkers2", "--job", "j2", "--sequences", "plaza", "--wait")
	download := hold(p.proxy, http.MethodGet, heldInput, 1)
	p.run("submit", "walkers", "--job", "j")
	download.await(t, 1)
	wantText(t, p.exits(1, "delete", "j").Stderr(), "is running", "rfstrack cancel j")
	wantText(t, p.exits(1, "delete", "--dataset", "walkers").Stderr(), "in use by job j:")
	wantText(t, p.exits(1, "delete", "j22").Stderr(), "did you mean j2?")
	p.exits(2, "delete", "j", "--dataset", "walkers")
	p.exits(2, "delete", "--dataset", "")
	wantText(t, p.with("TEMPORAL_ADDRESS="+testenv.FreeAddress(t)).exits(1, "delete", "j2").Stderr(), "cannot reach Temporal")
	download.release()
	p.wantFinished()

	p.run("delete", "--dataset", "walkers")
	wantTracks(t, p.fetch("j"), p.track(p.dataset))

	// A deletion that is cut off leaves a job that can only be deleted.
	proxy := p.s3.StartProxy()
	proxy.Always(testenv.Match{Query: "list-type", Key: "jobs/j/"}, func(e testenv.Exchange) {
		if e.Request.URL.Query().Get("delimiter") == "" {
			testenv.Answer(http.StatusForbidden, "AccessDenied")(e)
			return
		}
		e.Pass()
	})
	p.with(proxy.Env()...).exits(1, "delete", "j")
	wantText(t, p.run("list").Stdout(), "deleting")
	wantText(t, p.exits(1, "retry", "j").Stderr(), "being deleted")
	wantText(t, p.exits(1, "fetch", "j", "--out", t.TempDir()).Stderr(), "being deleted")
	p.run("delete", "j")

	for dir, want := range map[string]bool{"jobs/j": false, "datasets/walkers": false, "jobs/j2": true, "datasets/walkers2": true} {
		if dir = filepath.Join(p.s3.Dir, "pool", dir); (exists(dir) && len(readTree(t, dir)) > 0) != want {
			t.Errorf("%s should have files: %v", dir, want)
		}
	}
}
