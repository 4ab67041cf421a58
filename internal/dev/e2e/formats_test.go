//go:build unix

package e2e

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func TestEveryLayoutScoresAsTheOriginalOnAPool(t *testing.T) {
	t.Parallel()
	original, samples := testenv.Shared(t, "data", "mot15-osnet", "TUD-Campus"), testenv.Shared(t, "formats")
	p := newPool(t, "first")
	hota := func(name string, sources ...string) float64 {
		p.run(append([]string{"upload", original, name}, sources...)...)
		p.run("submit", name, "--job", name, "--wait")
		return p.status(name).Scores.Combined["HOTA"]
	}
	want := hota("original")
	for _, layout := range check(os.ReadDir(samples))(t) {
		dir := filepath.Join(samples, layout.Name())
		sources := []string{"--detections", dir}
		if _, err := os.Stat(filepath.Join(dir, "embs")); err == nil {
			sources = []string{"--detections", filepath.Join(dir, "dets"), "--embeddings", filepath.Join(dir, "embs")}
		}
		if got := hota(layout.Name(), sources...); math.Abs(got-want) > 0.05 || want < 40 {
			t.Errorf("%s: HOTA %.3f, and the original %.3f", layout.Name(), got, want)
		}
	}
}
