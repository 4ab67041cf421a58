package pipeline

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// strollers returns 200 frames of people of a height, who barely move, under a camera that shakes by a deviation in pixels.
func strollers(random *rand.Rand, people int, height, shake float64) (rows []row) {
	for frame := 1.0; frame <= 200; frame++ {
		x, y := shake*random.NormFloat64(), shake*random.NormFloat64()
		for i := range people {
			left, top := float64(200+300*(i%5))+0.2*frame*float64(i%3-1), float64(100+230*(i/5))
			rows = append(rows, row{frame, left + x + random.NormFloat64(), top + y + random.NormFloat64(), 0.4 * height, height, 0.9})
		}
	}
	return rows
}

func TestAShakingCameraDrawsNoWarning(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, c := range []struct {
		people        int
		height, shake float64
	}{{1, 150, 10}, {2, 100, 10}, {6, 145, 10}, {6, 145, 25}, {20, 50, 10}} {
		rows := strollers(random, c.people, c.height, c.shake)
		for _, settings := range []string{"", "offline=true"} {
			if h := trackRows(t, rows, optionsOf(settings)).Health; h.Warnings != nil {
				t.Errorf("%+v, %q: %q", c, settings, h.Warnings)
			}
		}
	}
}

func TestTheWarningNamesBriefTracksThatOfflineLeftOut(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, c := range []struct {
		// There are brief objects that last so many frames, beside people who stay.
		brief, frames, people int
		speed, score          float64
		want                  string
	}{
		{60, 5, 0, 2, 0.9, "no track came of 300 detections; --offline or --delay left out 300 detections"},
		{60, 7, 1, 25, 0.9, "ended in a track; --offline or --delay left out"},
		{60, 5, 3, 2, 0.9, "some objects may be missing; --offline or --delay left out"},
		{60, 5, 3, 2, 0.7, ""},
		{10, 5, 3, 2, 0.9, ""},
		{60, 12, 0, 2, 0.9, ""},
	} {
		rows := strollers(random, c.people, 150, 0)
		for i := range c.brief {
			for step := range c.frames {
				rows = append(rows, row{float64(1 + 3*i + step), float64(100+i*700%1700) + c.speed*float64(step) + random.NormFloat64(), float64(400 + i%4*150), 60, 60, c.score})
			}
		}
		if got := strings.Join(trackRows(t, rows, optionsOf("offline=true")).Health.Warnings, ""); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: %q", c, got)
		}
		if h := trackRows(t, rows, optionsOf("")).Health; h.Warnings != nil {
			t.Errorf("%+v, online: %q", c, h.Warnings)
		}
	}
}

func TestShuffledRealFramesDrawAWarning(t *testing.T) {
	for _, name := range []string{"kitti-cars-yolox/0008", "bdd-cars/b1d0091f-75824d0d", "dancetrack-boxes/dancetrack0010", "mot17val-boxes/MOT17-09"} {
		var rows []row
		for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(testenv.Shared(t, "data"), name, "det", "det.txt"))))) {
			cells := strings.Split(strings.TrimSpace(line), ",")
			rows = append(rows, row{number(cells[0]), number(cells[2]), number(cells[3]), number(cells[4]), number(cells[5]), number(cells[6])})
		}
		order := rand.New(rand.NewPCG(6, 6)).Perm(int(rows[len(rows)-1][0]))
		for i := range rows {
			rows[i][0] = float64(1 + order[int(rows[i][0])-1])
		}
		for _, settings := range []string{"", "offline=true"} {
			if got := trackRows(t, rows, optionsOf(settings)).Health.Warnings; len(got) != 1 || !strings.Contains(got[0], "frames shuffled") {
				t.Errorf("%s, %q: %q", name, settings, got)
			}
		}
	}
}
