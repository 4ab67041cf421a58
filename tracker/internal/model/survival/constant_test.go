package survival

import (
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestConstantDependsOnlyOnBeingInTheImage(t *testing.T) {
	for left, want := range map[float64]float64{50: 0.8, 99: 0.8, 100: 0.1} {
		if got := survivalOf(NewConstant, left, 0, -1, 400); got != want {
			t.Errorf("at %g: got %g, want %g", left, got, want)
		}
	}
}

func TestTrackExpiresAfterItsHiddenSeconds(t *testing.T) {
	for _, c := range []struct {
		seconds, frameRate float64
		misses             int
		want               bool
	}{{0.5, 10, 5, false}, {0.5, 10, 6, true}, {0.5, 30, 6, false}, {0, 10, 1000, false}} {
		if NewConstant(Settings{HiddenSeconds: c.seconds}, nil).Expired(&rfs.Context{FrameRate: c.frameRate}, c.misses) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}
