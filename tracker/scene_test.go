package tracker

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
)

func settingsOf(t testing.TB, pairs string) Settings {
	t.Helper()
	values := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		key, value, _ := strings.Cut(pair, "=")
		values[key] = value
	}
	settings, err := NewSettings(values)
	if err != nil {
		t.Fatal(err)
	}
	return settings
}

func newTracker(t testing.TB, pairs string) *Tracker {
	t.Helper()
	return trackerAt(t, pairs, 30)
}

func trackerAt(t testing.TB, pairs string, frameRate float64) *Tracker {
	t.Helper()
	tracker, err := New(settingsOf(t, pairs), Video{Width: 1920, Height: 1080, FrameRate: frameRate})
	if err != nil {
		t.Fatal(err)
	}
	return tracker
}

func trackAll(t testing.TB, pairs string, frames []Frame) []Track {
	t.Helper()
	tracker := newTracker(t, pairs)
	return append(feed(t, tracker, frames), tracker.Finish()...)
}

func feed(t testing.TB, tracker *Tracker, frames []Frame) (all []Track) {
	t.Helper()
	for _, frame := range frames {
		tracks, err := tracker.Step(frame)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, tracks...)
	}
	return all
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func forBothFilters(t *testing.T, test func(t *testing.T, filter string)) {
	t.Helper()
	for _, filter := range []string{"filter=glmb ", "filter=lmb "} {
		t.Run(filter, func(t *testing.T) { test(t, filter) })
	}
}

// walker moves in a straight line, and is detected except from frame hidden[0] up to hidden[1].
type walker struct {
	start  Box
	dx     float64
	hidden [2]int
}

func (w walker) at(frame int) Box {
	box := w.start
	box.Left += w.dx * float64(frame)
	return box
}

func noisy(random *rand.Rand, look []float32, spread float64) []float32 {
	look = slices.Clone(look)
	for i := range look {
		look[i] += float32(spread * random.NormFloat64())
	}
	return look
}

// film detects the walkers, each with a look of its own and a pixel of noise.
func film(length int, walkers ...walker) []Frame {
	random := rand.New(rand.NewPCG(7, 7))
	frames := make([]Frame, length)
	for _, w := range walkers {
		look := noisy(random, make([]float32, 48), 1)
		for i := range frames {
			box := w.at(i + 1)
			box.Left, box.Top = box.Left+random.NormFloat64(), box.Top+random.NormFloat64()
			d := Detection{Box: box, Score: 0.88 + 0.05*random.Float64(), Embedding: noisy(random, look, 0.2)}
			if i+1 < w.hidden[0] || i+1 >= w.hidden[1] {
				frames[i].Detections = append(frames[i].Detections, d)
			}
		}
	}
	return frames
}

// crowd films people who cross and hide one another, among weak false detections.
func crowd(people, length int) []Frame {
	random := rand.New(rand.NewPCG(8, 8))
	place := func() Box {
		h := 120 + 100*random.Float64()
		return Box{Left: 40 * float64(people) * random.Float64(), Top: 300 + 300*random.Float64(), Width: 0.4 * h, Height: h}
	}
	walkers := make([]walker, people)
	for i := range walkers {
		from := random.IntN(length)
		walkers[i] = walker{place(), 2 * random.NormFloat64(), [2]int{from, from + random.IntN(20)}}
	}
	frames := film(length, walkers...)
	for i := range frames {
		for range 1 + people/10 {
			ghost := Detection{Box: place(), Score: 0.6 * random.Float64(), Embedding: noisy(random, make([]float32, 48), 1)}
			frames[i].Detections = append(frames[i].Detections, ghost)
		}
	}
	return frames
}

func withoutEmbeddings(frames []Frame) []Frame {
	for _, frame := range frames {
		for i := range frame.Detections {
			frame.Detections[i].Embedding = nil
		}
	}
	return frames
}

// idOn returns the id of the track that lies on the walker in a frame, or 0.
func idOn(tracks []Track, w walker, frame int) int {
	want := w.at(frame)
	for _, track := range tracks {
		if b := track.Box; track.Frame == frame && numeric.Square(b.Left-want.Left)+numeric.Square(b.Top-want.Top)+numeric.Square(b.Height-want.Height) < 150 {
			return track.ID
		}
	}
	return 0
}

// strided marks all but the first of every n frames as skipped.
func strided(n int, frames []Frame) []Frame {
	for i := range frames {
		if i%n != 0 {
			frames[i] = Frame{Skipped: true}
		}
	}
	return frames
}
