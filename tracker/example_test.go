package tracker_test

import (
	"fmt"
	"log"

	"github.com/rfstrack/rfstrack/tracker"
)

// Follow two people through a live stream.
func Example() {
	t, err := tracker.New(tracker.Settings{}, tracker.Video{Width: 1920, Height: 1080, FrameRate: 30})
	if err != nil {
		log.Fatal(err)
	}
	for frame := range 3 {
		walked := 2 * float64(frame)
		tracks, err := t.Step(tracker.Frame{Detections: []tracker.Detection{
			{Box: tracker.Box{Left: 100 + walked, Top: 300, Width: 60, Height: 150}, Score: 0.92},
			{Box: tracker.Box{Left: 800 - walked, Top: 320, Width: 64, Height: 160}, Score: 0.88},
		}})
		if err != nil {
			log.Fatal(err)
		}
		for _, track := range tracks {
			fmt.Printf("frame %d: id %d near x = %.0f00\n", track.Frame, track.ID, track.Box.Left/100)
		}
	}
	// Output:
	// frame 1: id 1 near x = 100
	// frame 1: id 2 near x = 800
	// frame 2: id 1 near x = 100
	// frame 2: id 2 near x = 800
	// frame 3: id 1 near x = 100
	// frame 3: id 2 near x = 800
}

func ExampleNewSettings() {
	_, err := tracker.NewSettings(map[string]string{"preset": "paper", "filter": "lmb", "recall.frame": "100"})
	fmt.Println(err)
	// Output: unknown setting "recall.frame"; did you mean "recall.frames"?
}

// With the setting offline, the tracks come at the end, with their gaps filled.
func ExampleTracker_Finish() {
	settings, err := tracker.NewSettings(map[string]string{"offline": "true"})
	if err != nil {
		log.Fatal(err)
	}
	t, err := tracker.New(settings, tracker.Video{})
	if err != nil {
		log.Fatal(err)
	}
	for i := range 90 {
		var frame tracker.Frame
		if hidden := i >= 30 && i < 60; !hidden {
			box := tracker.Box{Left: float64(i), Width: 60, Height: 150}
			frame.Detections = []tracker.Detection{{Box: box, Score: 0.9}}
		}
		if _, err := t.Step(frame); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(len(t.Finish()), "boxes")
	// Output: 90 boxes
}
