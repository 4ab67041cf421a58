package tracker

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// outcome is all that a finished tracker tells.
type outcome struct {
	tracks []Track
	// took has the track of each detection by its number, or the zero value.
	took      []Track
	ids       int
	overruled []int
	questions []Question
	doubts    []Doubt
	surplus   int
	err       error
}

var fullHD = Video{Width: 1920, Height: 1080, FrameRate: 30}

// firstNumbers returns the number of each frame's first detection, and then the count of all.
func firstNumbers(frames []Frame) []int {
	first := []int{0}
	for i, frame := range frames {
		first = append(first, first[i]+len(frame.Detections))
	}
	return first
}

// identify tracks a video, and checks what must hold for any hints.
func identify(t testing.TB, pairs string, video Video, frames []Frame, hints ...Hint) outcome {
	t.Helper()
	tracker, err := New(settingsOf(t, pairs), video)
	if err == nil && len(hints) > 0 {
		err = tracker.AddHints(hints...)
	}
	if err != nil {
		t.Fatal(err)
	}
	first, tracks := firstNumbers(frames), append(feed(t, tracker, frames), tracker.Finish()...)
	o := outcome{tracks, make([]Track, first[len(frames)]), 0, tracker.Overruled(), tracker.Questions(), tracker.Doubts(), tracker.Learnt().Surplus, tracker.Err()}
	present, nameOf, idOf := map[[2]int]bool{}, map[int]string{}, map[string]int{}
	for _, track := range tracks {
		if track.ID > o.ids {
			o.ids, nameOf[track.ID], idOf[track.Name] = o.ids+1, track.Name, track.ID
		}
		b := track.Box
		if sum := b.Left + b.Top + b.Width + b.Height + track.Angle; math.IsNaN(sum-sum) || track.ID > o.ids || present[[2]int{track.Frame, track.ID}] {
			t.Fatalf("%s: %+v is not finite, skips an id, or repeats one", pairs, track)
		}
		if present[[2]int{track.Frame, track.ID}] = true; nameOf[track.ID] != track.Name || (track.Name != "" && idOf[track.Name] != track.ID) {
			t.Fatalf("%s: %+v changes its name, or shares it", pairs, track)
		}
		if track.Detection > 0 {
			took := &o.took[first[track.Frame-1]+track.Detection-1]
			if took.ID != 0 {
				t.Fatalf("%s: %+v and %+v have one detection", pairs, *took, track)
			}
			*took = track
		}
	}
	for _, d := range o.doubts {
		near := d.OtherID == 0
		for frame := d.Frame - 20; frame <= d.Frame+20; frame++ {
			near = near || present[[2]int{frame, d.OtherID}]
		}
		if !near || !present[[2]int{d.Frame, d.ID}] || d.ID == d.OtherID || !(d.Probability > 0 && d.Probability <= 1) {
			t.Fatalf("%s: the doubt %+v is not about two tracks that are there", pairs, d)
		}
	}
	for i, q := range o.questions {
		if q.First.Frame >= q.Second.Frame || !(q.Probability > 0 && q.Probability < 1 && q.Gain > 0) || (i > 0 && q.Gain > o.questions[i-1].Gain) {
			t.Fatalf("%s: question %d is %+v", pairs, i, q)
		}
	}
	return o
}

// holds reports whether the tracks agree with a hint.
func (o *outcome) holds(h Hint) bool {
	a, b := o.took[h.Detection], o.took[h.Other]
	switch h.Kind {
	case Named:
		return a.Name == h.Name
	case CannotTell:
		return true
	}
	return (a.ID == b.ID && a.ID != 0) == (h.Kind == Same)
}

// expectObeyed wants a track for each detection of a certain hint, and just the uncertain hints that do not hold to be overruled.
func (o *outcome) expectObeyed(t testing.TB, name string, hints []Hint) {
	t.Helper()
	if o.err != nil {
		t.Errorf("%s: %v", name, o.err)
		return
	}
	var broken []int
	for i, h := range hints {
		if !o.holds(h) {
			broken = append(broken, i)
		}
		if h.Probability == 0 && h.Kind != CannotTell && (!o.holds(h) || o.took[h.Detection].ID == 0) {
			t.Errorf("%s: %+v is not obeyed: %+v and %+v", name, h, o.took[h.Detection], o.took[h.Other])
			return
		}
	}
	if !slices.Equal(o.overruled, broken) {
		t.Errorf("%s: %v are overruled, but %v do not hold", name, o.overruled, broken)
	}
}

// anyHints agree with each other, but not with the video: they deal detections out to some individuals at random. One in four
// is uncertain, and says anything.
func anyHints(random *rand.Rand, frames []Frame, individuals, count int) (hints []Hint) {
	first := firstNumbers(frames)
	var dealt [][2]int
	for _, frame := range random.Perm(len(frames))[:min(len(frames), count/2+1)] {
		places := random.Perm(len(frames[frame].Detections))
		for k, individual := range random.Perm(individuals)[:min(individuals, len(places), 2)] {
			dealt = append(dealt, [2]int{first[frame] + places[k], individual})
		}
	}
	for range min(count, len(dealt)*len(dealt)) {
		a, b := dealt[random.IntN(len(dealt))], dealt[random.IntN(len(dealt))]
		h := Hint{Kind: Different, Detection: a[0], Other: b[0], Name: fmt.Sprint(a[1])}
		switch draw := random.IntN(4); {
		case draw == 0:
			h.Kind, h.Probability = Same+HintKind(random.IntN(4)), 1-random.Float64()
		case draw == 1:
			h.Kind = Named
		case a[1] == b[1]:
			h.Kind = Same
		}
		hints = append(hints, h)
	}
	return hints
}

// reshaped turns upright boxes into another shape.
func reshaped(shape Shape, frames []Frame) []Frame {
	for _, frame := range frames {
		for i := range frame.Detections {
			switch d := &frame.Detections[i]; shape {
			case Point:
				d.Box.Width, d.Box.Height = 0, 0
			case Oriented:
				d.Angle = 0.4
			}
		}
	}
	return frames
}

// anyCase is a crowd of two classes with hints, in one of the ways to track it. At the lowest rate it lasts for minutes.
func anyCase(seed uint64, individuals int) (pairs string, video Video, frames []Frame, hints []Hint) {
	random := rand.New(rand.NewPCG(seed, 1))
	pairs, video, frames = "offline=true", fullHD, crowd(2+random.IntN(2), 25+random.IntN(25))
	switch seed % 5 {
	case 0:
		pairs += " preset=paper hypotheses=20"
	case 1:
		video.Shape = Point
	case 2:
		video.Shape = Oriented
	case 3:
		pairs += " class.model=vote"
	}
	if video.FrameRate = []float64{30, 5, 0.2}[seed%3]; seed%3 == 2 {
		frames = crowd(2, 170)
	}
	if random.IntN(2) == 0 {
		withoutEmbeddings(frames)
	}
	for _, frame := range frames {
		frame.Detections[0].Class = 1
	}
	return pairs, video, reshaped(video.Shape, frames), anyHints(random, frames, individuals, 1+random.IntN(30))
}

func TestCertainHintsAreObeyedHoweverAbsurd(t *testing.T) {
	for seed := range uint64(30) {
		pairs, video, frames, hints := anyCase(seed, 1+int(seed%4))
		o := identify(t, pairs, video, frames, hints...)
		if o.expectObeyed(t, fmt.Sprint("seed ", seed), hints); seed < 3 && !reflect.DeepEqual(o, identify(t, pairs, video, frames, hints...)) {
			t.Errorf("seed %d: a second run differs", seed)
		}
	}
}

// twoWalkers are far apart. The first has the even numbers.
func twoWalkers(length int) []Frame {
	return withoutEmbeddings(film(length, walker{start: person(300), dx: 1}, walker{start: person(1300), dx: -1}))
}

func TestUnusableHintsAreNamed(t *testing.T) {
	same := func(a, b int) Hint { return Hint{Kind: Same, Detection: a, Other: b} }
	apart := func(a, b int) Hint { return Hint{Kind: Different, Detection: a, Other: b} }
	named := func(a int, name string) Hint { return Hint{Kind: Named, Detection: a, Name: name} }
	for _, c := range []struct {
		reason string
		hints  []Hint
	}{
		{"that they are not", []Hint{same(0, 10), apart(10, 0)}},
		{"that they are not", []Hint{apart(0, 0)}},
		{"that they are not", []Hint{apart(0, 30), same(20, 30), same(0, 10), same(20, 10)}},
		{"that they are not", []Hint{named(0, "a"), apart(0, 10), named(10, "a")}},
		{"of frame 1 ", []Hint{same(0, 1)}},
		{"of frame 6 ", []Hint{same(0, 10), same(0, 11)}},
		{"of frame 6 ", []Hint{named(10, "a"), named(11, "a")}},
		{`"a" and "b"`, []Hint{named(0, "a"), named(0, "b")}},
		{`"a" and "b"`, []Hint{named(0, "a"), same(0, 10), named(10, "b")}},
		{"no detection 40", []Hint{same(0, 40), named(41, "a"), {Kind: CannotTell, Detection: 50, Other: 51, Probability: 0.5}}},
	} {
		// The hints around them touch the same detections, and are not at fault.
		hints := slices.Concat([]Hint{same(2, 0), {Kind: Different, Detection: 0, Other: 2, Probability: 0.9}}, c.hints, []Hint{same(0, 4), apart(0, 5)})
		var want []int
		for i := range c.hints {
			want = append(want, 2+i)
		}
		o := identify(t, "offline=true", fullHD, twoWalkers(20), hints...)
		var err *HintError
		if !errors.As(o.err, &err) || !slices.Equal(err.Hints, want) || !strings.Contains(err.Reason, c.reason) || len(o.tracks) > 0 {
			t.Errorf("%+v: got %v and %d rows, want %v and %q", c.hints, o.err, len(o.tracks), want, c.reason)
		}
	}
}

func TestAddHintsTakesAllOrNone(t *testing.T) {
	good := Hint{Kind: Named, Name: "a"}
	if newTracker(t, "").AddHints(good) == nil {
		t.Error("an online tracker takes hints")
	}
	tracker := newTracker(t, "offline=true")
	if err := tracker.AddHints(good); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []Hint{
		{}, {Kind: NoObject + 1}, {Kind: Named}, {Kind: Same, Detection: -1}, {Kind: Same, Other: -1},
		{Kind: Same, Probability: 1.1}, {Kind: Same, Probability: -0.1}, {Kind: Same, Probability: math.NaN()},
	} {
		var err *HintError
		if !errors.As(tracker.AddHints(Hint{Kind: Named, Name: "b"}, bad), &err) || !slices.Equal(err.Hints, []int{2}) {
			t.Errorf("%+v: got %v", bad, err)
		}
	}
	feed(t, tracker, twoWalkers(20))
	if tracks := tracker.Finish(); tracker.Err() != nil || len(tracks) != 40 || tracks[0].Name+tracks[1].Name != "a" || tracker.AddHints(good) == nil {
		t.Errorf("got %v and %+v, or a hint was taken too late", tracker.Err(), tracks)
	}
}

func TestHintsReferToTheCallersNumbers(t *testing.T) {
	frames := twoWalkers(20)
	for i := range frames {
		frames[i].Numbers = []int{1000 - i, math.MaxInt32 - i}
	}
	o := identify(t, "offline=true", fullHD, frames, Hint{Kind: Named, Detection: math.MaxInt32 - 7, Name: "right"})
	if o.took[0].Name != "" || o.took[1].Name != "right" {
		t.Errorf("got %v and %+v", o.err, o.took[:2])
	}
	for _, numbers := range [][]int{{}, {1}, {1, 2, 3}, {1, -1}} {
		if _, err := newTracker(t, "offline=true").Step(Frame{Detections: frames[0].Detections, Numbers: numbers}); err == nil {
			t.Errorf("two detections may have the numbers %v", numbers)
		}
	}
}

func TestAHintedDetectionGetsATrack(t *testing.T) {
	for name, extra := range map[string]Detection{
		"too weak":    {Box: person(800), Score: 0.01},
		"a flicker":   {Box: person(800), Score: 0.9},
		"a duplicate": {Box: person(321), Score: 0.6, Class: 1},
	} {
		for _, pairs := range []string{"offline=true class.model=vote", "offline=true class.model=vote preset=paper"} {
			const number = 42
			frames := twoWalkers(40)
			frames[20].Detections = append(frames[20].Detections, extra)
			if o := identify(t, pairs, fullHD, frames, Hint{Kind: CannotTell, Detection: number}); o.took[number].ID != 0 || o.ids != 2 {
				t.Errorf("%s, %s: a hint that says nothing gives %+v among %d ids", name, pairs, o.took[number], o.ids)
			}
			for _, h := range []Hint{{Kind: Named, Detection: number, Name: "a"}, {Kind: Same, Detection: number, Other: 1}, {Kind: Different, Detection: number}} {
				o := identify(t, pairs, fullHD, frames, h)
				o.expectObeyed(t, name+", "+pairs, []Hint{h})
			}
		}
	}
}

func TestAnUncertainHintYieldsToClearEvidence(t *testing.T) {
	hints := []Hint{
		{Kind: Same, Detection: 10, Other: 70, Probability: 0.7},
		{Kind: Same, Detection: 30, Other: 51, Probability: 0.7},
		{Kind: Different, Detection: 21, Other: 61, Probability: 0.7},
		{Kind: Same, Detection: 40, Other: 41, Probability: 0.999},
		{Kind: Named, Detection: 0, Name: "a"},
		{Kind: Named, Detection: 1, Name: "a", Probability: 0.999},
	}
	o := identify(t, "offline=true", fullHD, twoWalkers(40), hints...)
	if o.expectObeyed(t, "two walkers", hints); !slices.Equal(o.overruled, []int{1, 2, 3, 5}) || o.ids != 2 {
		t.Errorf("%v are overruled, and there are %d ids", o.overruled, o.ids)
	}
}

func TestHintsOnAlmostNoVideo(t *testing.T) {
	name := Hint{Kind: Named, Name: "a"}
	for _, shape := range []Shape{Upright, Oriented, Point} {
		for objects := range 2 {
			video := Video{Shape: shape, Objects: objects}
			for _, frames := range [][]Frame{nil, {{}}, {{Skipped: true}, {}}} {
				if o := identify(t, "offline=true", video, frames); o.err != nil || o.ids > 0 || identify(t, "offline=true", video, frames, name).err == nil {
					t.Errorf("%+v with %d empty frames: got %+v, or a hint found a detection", video, len(frames), o)
				}
			}
			for _, score := range []float64{0.01, 0.9} {
				frames := reshaped(shape, []Frame{{Detections: []Detection{{Box: person(300), Score: score}}}})
				o := identify(t, "offline=true", video, frames, name)
				if len(o.tracks) != 1 || o.tracks[0].Name != "a" || math.Abs(o.tracks[0].Box.Left-300) > 1 {
					t.Errorf("%+v with one detection of score %v: got %+v", video, score, o)
				}
			}
		}
	}
}

func TestOverruledNamesMakeNoTracks(t *testing.T) {
	frames := twoWalkers(100)
	var hints []Hint
	for i := range frames {
		weak := frames[i].Detections[0]
		weak.Score = 0.05
		frames[i].Detections = append(frames[i].Detections, weak)
		if hints = append(hints, Hint{Kind: Named, Detection: 3 * i, Name: "a", Probability: 0.9}); i%5 == 0 {
			hints = append(hints, Hint{Kind: Named, Detection: 3*i + 2, Name: "a", Probability: 0.9})
		}
	}
	if o := identify(t, "offline=true", fullHD, frames, hints...); o.ids != 2 {
		t.Errorf("%d ids", o.ids)
	}
}
