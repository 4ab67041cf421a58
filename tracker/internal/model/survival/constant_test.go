package survival

import "testing"

func TestConstantDependsOnlyOnBeingInTheImage(t *testing.T) {
	for left, want := range map[float64]float64{50: 0.8, 99: 0.8, 100: 0.1} {
		if got := survivalOf(NewConstant, left, 0, -1, 400); got != want {
			t.Errorf("at %g: got %g, want %g", left, got, want)
		}
	}
}

func TestTrackExpiresAfterItsHiddenSeconds(t *testing.T) {
	for _, c := range []struct {
		limit, hidden float64
		want          bool
	}{{0.5, 0.5, false}, {0.5, 0.5 + 1e-12, false}, {0.5, 0.501, true}, {0, 1000, false}} {
		if NewConstant(Settings{HiddenSeconds: c.limit}, nil).Expired(nil, 1, c.hidden) != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}
