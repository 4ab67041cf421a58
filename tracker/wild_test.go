package tracker

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// wildFrames are valid, but no detector's: sizes and speeds over many orders of magnitude, piles, any scores and camera motion.
func wildFrames(random *rand.Rand) []Frame {
	anySize := func() float64 { return math.Pow(10, -4+12.9*random.Float64()) }
	signed := func() float64 { return math.Copysign(anySize(), random.NormFloat64()) }
	scoreScale := []float64{1, 1, 1e-300, 1e300}[random.IntN(4)]
	frames := make([]Frame, 40)
	var previous []Detection
	for i := range frames {
		for _, d := range previous {
			for range []int{0, 1, 1, 1, 1, 2}[random.IntN(6)] {
				d.Box.Left = numeric.Clamp(d.Box.Left+0.1*d.Box.Width*float64(random.IntN(3)-1), -rfs.MaxCoordinate, rfs.MaxCoordinate)
				d.Box.Height = min(d.Box.Height*[]float64{1, 1, 0.7, 1.3}[random.IntN(4)], rfs.MaxCoordinate)
				frames[i].Detections = append(frames[i].Detections, d)
			}
		}
		for range random.IntN(3) {
			d := Detection{Box: Box{Left: signed(), Top: signed(), Width: anySize(), Height: anySize()}, Class: random.IntN(2)}
			if random.IntN(2) == 0 {
				d.Box = person(100 * random.Float64())
			}
			d.Score = scoreScale * []float64{0, 1, 1, 0.9, random.Float64(), random.NormFloat64()}[random.IntN(5+i/30)]
			d.Embedding = [][]float32{nil, {0, 0, 0}, {1, 2, 3}, {-1, -2, -3}, {3e38, -3e38, 1}, {1e-44, 0, 0}}[random.IntN(6)]
			frames[i].Detections = append(frames[i].Detections, d)
		}
		previous = frames[i].Detections[:min(len(frames[i].Detections), 15)]
		switch random.IntN(20) {
		case 0:
			frames[i].Camera = &Affine{signed(), signed(), signed(), signed(), signed(), signed()}
		case 1:
			frames[i].Camera = &Affine{}
		case 2:
			frames[i].Detections = nil
		}
	}
	return frames
}

// wildVideo gives some or all of the frames any times, skips some, and returns any size and frame rate.
func wildVideo(random *rand.Rand, frames []Frame) Video {
	timed, skipped := []float64{0, 0.1, 1}[random.IntN(3)], []float64{0, 0.1, 0.6}[random.IntN(3)]
	for i := range frames {
		if random.Float64() < timed {
			frames[i].Elapsed = time.Duration(math.Pow(10, 18.9*random.Float64()))
		}
		if random.Float64() < skipped {
			frames[i].Detections, frames[i].Skipped = nil, true
		}
	}
	anyOr := func(usual float64) float64 {
		return []float64{usual, usual, 0, 1e-300, rfs.MaxCoordinate, math.Pow(10, -7+16*random.Float64())}[random.IntN(6)]
	}
	return Video{Width: anyOr(1920), Height: anyOr(1080), FrameRate: anyOr(30)}
}

func TestWildInputGivesSaneTracks(t *testing.T) {
	t.Parallel()
	choices := [][]string{
		{"filter=glmb", "filter=lmb"},
		{"preset=default", "preset=paper"},
		{"offline=false", "offline=true", "delay=0.3"},
		{"", "", "motion.model=pixels", "motion.model=scaled", "camera=auto"},
		{"", "", "appearance.model=two-mode", "appearance.model=calibrated", "estimate.model=cardinality", "estimate.model=visible"},
		{"", "", "truncation.solver=gibbs", "hypotheses=1", "detection.reweight=true", "detection.reweight=false"},
		{"", "", "birth.model=score", "birth.model=adaptive", "detection.model=fuzzy", "survival.model=lifespan", "score.min=0"},
		{"", "class.model=vote"},
		{"", "detection.skipped=true", "detection.skipped=false"},
		{"", "", "recall.seconds=1e-9", "recall.seconds=1e9", "survival.model=timed", "survival.hidden_seconds=0", "survival.hidden_seconds=1e9", "detection.model=occlusion"},
	}
	rows := 0
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		picked := []string{"hypotheses=50"} // The piles would use all of the paper's 500, and only take longer.
		for _, options := range choices {
			picked = append(picked, options[random.IntN(len(options))])
		}
		settings := strings.Join(picked, " ")
		frames, video := wildFrames(random), Video{Width: 1920, Height: 1080, FrameRate: 30}
		if seed%3 > 0 {
			video = wildVideo(random, frames)
		}
		tracker, err := New(settingsOf(t, settings), video)
		if err != nil {
			t.Fatal(err)
		}
		tracks := append(feed(t, tracker, frames), tracker.Finish()...)
		taken := map[[2]int]bool{}
		for i, track := range tracks {
			detection := [2]int{track.Frame, track.Detection}
			if taken[detection] || track.Detection > len(frames[track.Frame-1].Detections) {
				t.Fatalf("seed %d, %s: %+v has no detection of its own", seed, settings, track)
			}
			taken[detection] = track.Detection > 0
			b := track.Box
			sum := b.Left + b.Top + b.Width + b.Height
			sane := !math.IsNaN(sum) && !math.IsInf(sum, 0) && b.Width > 0 && b.Height > 0 && track.Existence >= 0 && track.Existence <= 1
			if !sane || (i > 0 && tracks[i-1].Frame == track.Frame && tracks[i-1].ID >= track.ID) {
				t.Fatalf("seed %d, %s, %+v: %+v after %+v", seed, settings, video, track, tracks[max(i-1, 0)])
			}
		}
		rows += len(tracks)
	}
	if rows < 10_000 {
		t.Errorf("only %d rows were checked", rows)
	}
}

func TestBadFrameIsRefusedAndChangesNothing(t *testing.T) {
	frames := film(10, walker{start: person(300)})
	want := trackAll(t, "", frames)
	good := frames[0].Detections[0]
	notANumber := slices.Clone(good.Embedding)
	notANumber[5] = float32(math.NaN())
	for message, bad := range map[string]Detection{
		"detection 2: the box":                     {Box: Box{Left: math.NaN(), Width: 1, Height: 1}},
		"is empty":                                 {Box: Box{Width: 1}},
		"detection 2: the score is +Inf":           {Box: good.Box, Score: math.Inf(1)},
		"has 2 values, and earlier ones have 48":   {Box: good.Box, Embedding: []float32{1, 2}},
		"detection 2: the embedding is not finite": {Box: good.Box, Embedding: notANumber},
	} {
		tracker := newTracker(t, "")
		var got []Track
		for _, frame := range frames {
			if _, err := tracker.Step(Frame{Detections: []Detection{good, bad}}); err == nil || !strings.Contains(err.Error(), message) {
				t.Fatalf("got %v, want %q", err, message)
			}
			tracks, err := tracker.Step(frame)
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, tracks...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the refused frames changed the tracks", message)
		}
	}
}
