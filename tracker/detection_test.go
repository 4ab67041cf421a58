package tracker

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
)

func TestTracksNameTheirDetections(t *testing.T) {
	// The walkers never meet. Each frame also has a box too weak to count and, for the vote, a weaker copy of another class.
	walkers := []walker{{start: person(900), dx: 2}, {start: person(300), dx: -1, hidden: [2]int{30, 31}}, {start: person(1500)}}
	forBothFilters(t, func(t *testing.T, filter string) {
		for _, mode := range []string{"", "preset=paper", "offline=true", "preset=paper offline=true", "class.model=vote", "class.model=vote offline=true"} {
			frames, random := film(60, walkers...), rand.New(rand.NewPCG(1, 1))
			for i := range frames {
				all := append(slices.Clone(frames[i].Detections), Detection{Box: person(10), Score: 0.01})
				if mode == "class.model=vote" || mode == "class.model=vote offline=true" {
					all = append(all, Detection{Box: all[0].Box, Score: 0.7, Class: 1})
				}
				random.Shuffle(len(all), func(a, b int) { all[a], all[b] = all[b], all[a] })
				frames[i].Detections = all
			}
			frames[39] = Frame{Skipped: true}
			tracks := trackAll(t, filter+mode, frames)
			for _, track := range tracks {
				want := 1 + slices.IndexFunc(frames[track.Frame-1].Detections, func(d Detection) bool { return d.Score > 0.8 && geom.IoU(d.Box, track.Box) > 0.5 })
				if track.Detection != want {
					t.Errorf("%s: %+v, want detection %d", mode, track, want)
				}
			}
			if len(tracks) < 165 {
				t.Errorf("%s: only %d boxes", mode, len(tracks))
			}
		}
	})
}

func TestFinishByFrameYieldsWhatFinishReturns(t *testing.T) {
	frames := crowd(8, 80)
	tracker := newTracker(t, "offline=true")
	feed(t, tracker, frames)
	var got []Track
	for tracks := range tracker.FinishByFrame() {
		if tracks[0].Frame != tracks[len(tracks)-1].Frame || (len(got) > 0 && got[len(got)-1].Frame >= tracks[0].Frame) {
			t.Fatalf("not the next frame: %v", tracks)
		}
		got = append(got, tracks...)
	}
	if want := trackAll(t, "offline=true", frames); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %d boxes, and %d from Finish", len(got), len(want))
	}
	if _, err := tracker.Step(Frame{}); err == nil || tracker.Finish() != nil {
		t.Error("the tracker went on")
	}
}
