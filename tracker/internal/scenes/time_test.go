package scenes

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/tracker"
)

func TestAGapIsMeasuredInSeconds(t *testing.T) {
	for _, rate := range []int{2, 5, 10, 30, 120, 240} {
		for seconds, want := range map[int]int{1: 1, 3: 1, 5: 2} {
			s := newScene(1, float64(rate), 12*rate)
			s.add(hidden(s.walkers(1, 1, 12*rate)[0], 4*rate+1, (4+seconds)*rate))
			if _, ids := s.score(t, s.track(t, "")); ids != want {
				t.Errorf("%d s at %d fps: %d ids, want %d", seconds, rate, ids, want)
			}
		}
	}
}

func TestAHiddenParkedCarStaysWhereItIs(t *testing.T) {
	for _, rate := range []int{2, 5, 30} {
		s := newScene(1, float64(rate), 70*rate)
		for i := range 5 {
			s.add(hidden(straight(1, 70*rate, centred(400+240*float64(i), 540, 220, 110), 0, 0), (10+i)*rate, (55+i)*rate))
		}
		s.expect(t, fmt.Sprint(rate, " fps"), "survival.hidden_seconds=60", 90)
	}
}

func TestSkippedFramesGetBoxes(t *testing.T) {
	for _, stride := range []int{2, 5, 15} {
		s := newScene(1, 30, 301)
		s.add(s.walkers(5, 1, 301)...).clutter()
		for i := range s.frames {
			if i%stride != 0 {
				s.frames[i] = tracker.Frame{Skipped: true}
			}
		}
		s.expect(t, fmt.Sprint("stride ", stride), "", 80)
		paper, unmarked := s.track(t, "preset=paper"), *s
		unmarked.frames = slices.Clone(s.frames)
		for i := range unmarked.frames {
			unmarked.frames[i].Skipped = false
		}
		if !slices.Equal(paper, unmarked.track(t, "preset=paper")) {
			t.Errorf("stride %d: preset paper does not count a skipped frame as a miss", stride)
		}
	}
}

func TestElapsedTimeCarriesAcrossDroppedFrames(t *testing.T) {
	// The cars are 70 pixels apart and cover 70 in 7 frames, so that after a drop each stands where the next was expected.
	s, clock := newScene(1, 30, 80), []int{0}
	for i := range s.frames {
		frames := 1
		if i%20 == 19 {
			frames = 8
		}
		clock, s.frames[i].Elapsed = append(clock, clock[i]+frames), time.Duration(frames)*time.Second/30
	}
	for i := range 6 {
		car := straight(0, 1000, centred(100+70*float64(i), 540, 50, 30), 10, 0)
		s.add(func(frame int) (tracker.Box, bool) { return car(clock[frame]) })
	}
	s.expect(t, "with the times", "", 90)
	for i := range s.frames {
		s.frames[i].Elapsed = 0
	}
	if hota, _ := s.score(t, s.track(t, "")); hota > 80 {
		t.Errorf("the scene needs no times, with a HOTA of %.1f", hota)
	}
}

func TestALongPauseEndsEveryTrack(t *testing.T) {
	s := newScene(1, 30, 60)
	s.add(straight(1, 60, centred(500, 500, 60, 150), 0, 0))
	s.frames[30].Elapsed = time.Minute
	if _, ids := s.score(t, s.track(t, "")); ids != 2 {
		t.Errorf("%d ids, want one before and one after", ids)
	}
}

func TestElapsedTimeStandsInForAnUnknownFrameRate(t *testing.T) {
	s := newScene(1, 0.05, 60)
	s.add(s.walkers(4, 1, 60)...)
	want, _ := s.score(t, s.track(t, ""))
	s.video.FrameRate = 0
	for i := range s.frames[1:] {
		s.frames[i+1].Elapsed = 20 * time.Second
	}
	s.expect(t, "a frame in 20 s", "", want-1)
}
