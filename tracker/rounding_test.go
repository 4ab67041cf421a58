package tracker_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rfstrack/rfstrack/tracker"
)

// A width that is worked out from corners differs from the written one in its last bit.
func TestCornersAndSizesGiveTheSameTracks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	bySize, _ := tracker.New(tracker.Settings{}, tracker.Video{})
	byCorners, _ := tracker.New(tracker.Settings{}, tracker.Video{})
	compared := 0
	for frame := range 60 {
		var sized, cornered tracker.Frame
		for object := range 12 {
			// A detector that writes one decimal often repeats a size, so that the true residual is 0.
			tenths := func(mean int) float64 { return float64(mean+random.IntN(3)) / 10 }
			box := tracker.Box{Left: tenths(1500*object + 27*frame), Top: tenths(3001), Width: 50.3, Height: 120.7}
			if frame > 10 {
				box.Width, box.Height = tenths(503), tenths(1207)
			}
			sized.Detections = append(sized.Detections, tracker.Detection{Box: box, Score: 0.9})
			box.Width, box.Height = box.Left+box.Width-box.Left, box.Top+box.Height-box.Top
			cornered.Detections = append(cornered.Detections, tracker.Detection{Box: box, Score: 0.9})
		}
		want, _ := bySize.Step(sized)
		got, err := byCorners.Step(cornered)
		if err != nil || len(got) != len(want) {
			t.Fatalf("frame %d: %d tracks and %d, %v", frame+1, len(got), len(want), err)
		}
		for i, track := range got {
			if compared++; track.ID != want[i].ID || math.Abs(track.Box.Left-want[i].Box.Left)+math.Abs(track.Box.Width-want[i].Box.Width) > 1e-6 {
				t.Fatalf("from corners %+v, from sizes %+v", track, want[i])
			}
		}
	}
	if compared < 600 {
		t.Errorf("only %d boxes were tracked", compared)
	}
}
