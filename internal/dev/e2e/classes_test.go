//go:build unix

package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

func TestRunScoresClassesAsEvalDoes(t *testing.T) {
	t.Parallel()
	agree := func(t *testing.T, data, detections string, leastHOTA float64, flags ...string) {
		u, out := newUser(t), t.TempDir()
		u.run(append([]string{"run", data, "--detections", detections, "--out", out}, flags...)...)
		evaluated := decode[summary](t, u.run(append([]string{"eval", data, out, "--json"}, flags...)...).Stdout())
		wantSameScores(t, decode[summary](t, readFile(t, out, "summary.json")), evaluated)
		wantText(t, readFile(t, out, "summary.csv"), "\nCLASS car,")
		if len(evaluated.Classes) != 2 || evaluated.Classes["car"]["HOTA"] < leastHOTA {
			t.Errorf("the classes are %v", evaluated.Classes)
		}
	}
	t.Run("COCO's numbers and sparse truth", func(t *testing.T) {
		var truth, detections strings.Builder
		for frame := 1; frame <= 30; frame++ {
			fmt.Fprintf(&detections, "%d,-1,%d,10,40,80,0.9,0,-1,-1\n%[1]d,-1,%[2]d,200,90,50,0.9,2,-1,-1\n", frame, 10+frame)
			if frame%5 == 0 {
				fmt.Fprintf(&truth, "%d,1,%d,10,40,80,1,2,1\n%[1]d,2,%[2]d,200,90,50,1,1,1\n", frame, 10+frame)
			}
		}
		dir := t.TempDir()
		writeFile(t, filepath.Join(dir, "data", "s", "gt", "gt.txt"), truth.String())
		writeFile(t, filepath.Join(dir, "data", "s", "gt", "labels.txt"), "car\nperson\n")
		writeFile(t, filepath.Join(dir, "boxes", "s.txt"), detections.String())
		agree(t, filepath.Join(dir, "data"), filepath.Join(dir, "boxes"), 90, "--class-map", "coco", "--labelled-frames")
	})
	for _, folder := range []string{"detections-permatrack", "detections-pointrcnn"} {
		t.Run(folder, func(t *testing.T) {
			kitti := testenv.Shared(t, "benchmarks", "kitti")
			agree(t, filepath.Join(kitti, "truth"), filepath.Join(kitti, folder), 60)
		})
	}
}
