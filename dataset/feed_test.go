package dataset_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

func TestFeedLeavesOutBoxesWithoutAreaAndKeepsItsArgument(t *testing.T) {
	var feed dataset.Feed
	given := []tracker.Detection{{Box: tracker.Box{Width: 9, Height: 1e-12}}, {Box: tracker.Box{Width: 9, Height: 9}, Embedding: []float32{0, 0}}}
	for _, warnings := range []int{1, 0} {
		got, err := feed.Prepare(tracker.Frame{Detections: given})
		if err != nil || !slices.Equal(got.Positions, []int{1}) || got.Detections[0].Embedding != nil || len(got.Warnings) != warnings || given[1].Embedding == nil {
			t.Errorf("%+v, %v", got, err)
		}
	}
}

func TestRefusedFrameDoesNotFixTheEmbeddingSize(t *testing.T) {
	var feed dataset.Feed
	sized := func(sizes ...int) error {
		var frame tracker.Frame
		for _, size := range sizes {
			frame.Detections = append(frame.Detections, tracker.Detection{Box: tracker.Box{Width: 9, Height: 9}, Embedding: make([]float32, size)})
		}
		_, err := feed.Prepare(frame)
		return err
	}
	if sized(2, 3) == nil || sized(4097) == nil || sized(0, 4) != nil || sized(0) != nil || sized(2) == nil {
		t.Error("the size must be that of the first embedding that was accepted")
	}
}

func TestFeedWarnsOnceOfFractions(t *testing.T) {
	for firstWidth, want := range map[float64]int{0.1: 1, 100: 0} {
		var feed dataset.Feed
		var warnings string
		for _, width := range append([]float64{firstWidth}, slices.Repeat([]float64{0.1}, 30)...) {
			got, _ := feed.Prepare(tracker.Frame{Detections: []tracker.Detection{{Box: tracker.Box{Left: 0.5, Width: width, Height: 0.2}}}})
			warnings += strings.Join(got.Warnings, "")
		}
		if strings.Count(warnings, "fractions of the image") != want {
			t.Errorf("after a box of width %v: %q", firstWidth, warnings)
		}
	}
}
