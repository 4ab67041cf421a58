package tracker

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/tracker/internal/model/detection"
)

func TestClockFollowsElapsedAndSkippedFrames(t *testing.T) {
	frames := []Frame{{}, {Elapsed: 2 * time.Second}, {Skipped: true}, {Skipped: true, Elapsed: time.Second}, {}}
	// The frame, the steps, the time, and the last two steps' lengths, at 10 frames a second.
	for pairs, want := range map[string][]float64{"": {5, 3, 3.3, 2, 1.2}, "detection.skipped=false": {5, 5, 3.3, 1, 0.1}} {
		tracker := trackerAt(t, pairs, 10)
		feed(t, tracker, frames)
		now := tracker.filter.now
		expect(t, pairs, []float64{float64(now.Frame), float64(now.Steps), now.Time, now.LastSeconds, now.Seconds}, want...)
	}
}

func TestUnknownFrameRateIsGuessedFromTheFirstGap(t *testing.T) {
	for _, c := range []struct {
		given   float64
		elapsed []time.Duration
		want    float64
	}{
		{0, []time.Duration{0, 0}, 30},
		{0, []time.Duration{time.Hour, time.Second / 4, time.Second}, 4}, // The first frame has none before it.
		{0, []time.Duration{0, 0, time.Second / 2}, 2},
		{0, []time.Duration{0, 1}, 1e6},
		{0, []time.Duration{0, 1000 * time.Hour}, 1e-6},
		{10, []time.Duration{0, time.Second}, 10},
		{1e9, nil, 1e6},
		{1e-9, nil, 1e-6},
	} {
		tracker := trackerAt(t, "", c.given)
		for _, elapsed := range c.elapsed {
			feed(t, tracker, []Frame{{Elapsed: elapsed}})
		}
		expect(t, fmt.Sprint(c), []float64{tracker.filter.now.FrameRate}, c.want)
	}
}

func TestBadTimingIsRefusedAndChangesNothing(t *testing.T) {
	for message, bad := range map[string]Frame{
		"frame 2: the time since the previous frame, -1ns, is negative": {Elapsed: -1},
		"frame 2: the frame is marked as skipped, but has detections":   {Skipped: true, Elapsed: time.Second, Detections: []Detection{{Box: person(0)}}},
	} {
		tracker := trackerAt(t, "", 0)
		feed(t, tracker, []Frame{{}})
		before := tracker.filter.now
		if _, err := tracker.Step(bad); err == nil || !strings.Contains(err.Error(), message) || tracker.filter.now != before {
			t.Errorf("got %v and %+v, want %q", err, tracker.filter.now, message)
		}
	}
}

func framesOf(tracks []Track, id int) (frames []int) {
	for _, track := range tracks {
		if track.ID == id {
			frames = append(frames, track.Frame)
		}
	}
	return frames
}

func TestSkippedFramesGetPredictedBoxes(t *testing.T) {
	w := walker{start: person(300), dx: 8}
	for _, pairs := range []string{"", "filter=lmb", "offline=true"} {
		tracks := trackAll(t, pairs, strided(4, film(61, w)))
		for frame := 21; frame <= 61; frame++ {
			if id := idOn(tracks, w, frame); id != 1 {
				t.Errorf("%q: in frame %d the walker has id %d", pairs, frame, id)
			}
		}
	}
}

func TestSkippedFrameReportsOnlyWhatCanBePredicted(t *testing.T) {
	seen, skipped := Frame{Detections: []Detection{{Box: person(300), Score: 0.96}}}, Frame{Skipped: true}
	pan := func(x float64) Frame { return Frame{Skipped: true, Camera: &Affine{1, 0, x, 0, 1, 0}} }
	for name, c := range map[string]struct {
		frames []Frame
		want   []int
	}{
		"seen once":                {[]Frame{seen, skipped}, []int{1}},
		"seen twice":               {[]Frame{seen, seen, skipped}, []int{1, 2, 3}},
		"seen once after a stride": {[]Frame{{}, skipped, seen, skipped}, []int{3, 4}},
		"hidden for over 4 s":      {[]Frame{seen, seen, {Skipped: true, Elapsed: 4 * time.Second}, skipped}, []int{1, 2, 3}},
		"panned out of the image":  {[]Frame{seen, seen, pan(-350), pan(-20), pan(370)}, []int{1, 2, 3, 5}},
	} {
		if got := framesOf(trackAll(t, "", c.frames), 1); !slices.Equal(got, c.want) {
			t.Errorf("%s: reported in %v, want %v", name, got, c.want)
		}
	}
}

func TestEndedLabelsFollowTheCameraInASkippedFrame(t *testing.T) {
	tracker, seen := newTracker(t, "survival.hidden_seconds=0.01"), Frame{Detections: []Detection{{Box: person(300), Score: 0.9, Embedding: []float32{1}}}}
	feed(t, tracker, []Frame{seen, seen, {}, {Skipped: true, Camera: &Affine{1, 0, 50, 0, 1, 0}}})
	f := tracker.filter
	if len(f.ended.Ended) != 1 {
		t.Fatalf("the ended labels are %v", f.ended.Ended)
	}
	expect(t, "left", []float64{f.motion.Box(&f.ended.Ended[0].Last).Left}, 350)
}

type notingDetection struct {
	detection.Model
	learnt []float64
}

func (d *notingDetection) Learn(detected float64) { d.learnt = append(d.learnt, detected) }

func TestDetectionRateIsLearntFromTracksInTheClear(t *testing.T) {
	// Only the one in front counts: for two detections and its first miss, but not for the skipped frame or the second miss.
	both := Frame{Detections: []Detection{{Box: person(300), Score: 0.96}, {Box: Box{Left: 350, Top: 420, Width: 60, Height: 150}, Score: 0.96}}}
	tracker, model := newTracker(t, "hypotheses=1"), &notingDetection{}
	tracker.filter.detection = model
	feed(t, tracker, []Frame{both, both, both, {Skipped: true}, {}, {}})
	expect(t, "detected", model.learnt, 1, 1, 0)
}
