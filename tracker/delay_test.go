package tracker

import (
	"reflect"
	"slices"
	"testing"
)

func TestADelayReleasesEachFrameWhenItIsThatOld(t *testing.T) {
	tracker, frames := newTracker(t, "delay=0.5"), twoWalkers(60)
	for i, frame := range frames {
		tracks, final := feed(t, tracker, []Frame{frame}), max(0, i+1-15)
		if tracker.Final() != final || len(tracks) != 2*min(final, 1) || slices.ContainsFunc(tracks, func(track Track) bool { return track.Frame != final }) {
			t.Fatalf("after frame %d, frame %d is final, with %+v", i+1, tracker.Final(), tracks)
		}
	}
	next := 46
	for tracks := range tracker.FinishByFrame() {
		if len(tracks) != 2 || tracks[0].Frame != next || tracks[1].Frame != next {
			t.Fatalf("frame %d ends with %+v", next, tracks)
		}
		next++
	}
	if next != 61 || tracker.Final() != 60 {
		t.Errorf("the end came before frame %d, and %d is final", next, tracker.Final())
	}
}

func TestCuttingTheVideoOffChangesNoFinalTrack(t *testing.T) {
	for _, pairs := range []string{"delay=1", "delay=1 preset=paper hypotheses=20"} {
		frames := crowd(6, 150)
		whole := trackAll(t, pairs, frames)
		for _, length := range []int{50, 77, 121} {
			later := func(track Track) bool { return track.Frame > length-30 }
			got := slices.DeleteFunc(trackAll(t, pairs, frames[:length]), later)
			if len(got) == 0 || !reflect.DeepEqual(got, slices.DeleteFunc(slices.Clone(whole), later)) {
				t.Errorf("%s: the end after frame %d changes what was final", pairs, length)
			}
		}
	}
}

func TestADelayFillsAGapFromBothSides(t *testing.T) {
	// The object stops while it is hidden, which no prediction can know.
	w := walker{start: Box{Left: 100, Top: 300, Width: 80, Height: 200}, dx: 2, hidden: [2]int{41, 61}}
	frames := film(100, w)
	for _, frame := range frames[60:] {
		frame.Detections[0].Box = w.at(50)
	}
	tracks := trackAll(t, "delay=2", frames)
	if len(tracks) != 100 || tracks[99].ID != 1 {
		t.Fatalf("%d tracks, and the last is %+v", len(tracks), tracks[len(tracks)-1])
	}
	if off := tracks[59].Box.Left - w.at(50).Left; tracks[59].Detection != 0 || off > 5 || off < -5 {
		t.Errorf("the last hidden box is %.1f from where the object returns", off)
	}
}

func TestAReplayGivesTheTracksOfAFreshRun(t *testing.T) {
	for seed := range uint64(6) {
		pairs, video, frames, hints := anyCase(seed, 3)
		recorded, err := New(settingsOf(t, pairs), video)
		if err == nil {
			err = recorded.AddHints(hints...)
		}
		if err != nil {
			t.Fatal(err)
		}
		feed(t, recorded, frames)
		for _, given := range [][]Hint{hints, hints[:len(hints)/2], nil} {
			replay, err := recorded.Replay()
			if err == nil {
				err = replay.AddHints(given...)
			}
			if err != nil {
				t.Fatal(err)
			}
			if want := identify(t, pairs, video, frames, given...); !reflect.DeepEqual(replay.Finish(), want.tracks) || !reflect.DeepEqual(replay.Questions(), want.questions) {
				t.Errorf("seed %d: the replay with %d hints differs", seed, len(given))
			}
		}
		recorded.Close()
		if _, err := recorded.Replay(); err == nil {
			t.Error("a closed tracker gave a replay")
		}
	}
}

func TestOnlyOfflineHasReplaysAndHints(t *testing.T) {
	for _, pairs := range []string{"", "delay=1"} {
		tracker := newTracker(t, pairs)
		_, err := tracker.Replay()
		if errs := []error{err, tracker.AddHints(Hint{Kind: Same, Other: 1})}; slices.Contains(errs, nil) {
			t.Errorf("%q: %v", pairs, errs)
		}
	}
}

func TestADelayKeepsClassesAndCountsFlickers(t *testing.T) {
	frames := twoWalkers(60)
	for i := range frames {
		frames[i].Detections[0].Class, frames[i].Detections[1].Class = 7, 8
		if i < 20 || i > 22 {
			frames[i].Detections = frames[i].Detections[:1]
		}
	}
	tracker := newTracker(t, "delay=1")
	tracks := append(feed(t, tracker, frames), tracker.Finish()...)
	if len(tracks) != 60 || tracks[59].Class != 7 || tracks[59].Existence < 0.9 || tracker.Learnt().Brief != 3 {
		t.Errorf("%d tracks end in %+v, and %d detections are brief", len(tracks), tracks[len(tracks)-1], tracker.Learnt().Brief)
	}
}

func TestADelayJudgesAnAbsenceByTheTimesOfItsFrames(t *testing.T) {
	leaves, comes := walker{start: person(300), hidden: [2]int{20, 300}}, walker{start: person(1500), hidden: [2]int{1, 150}}
	o := identify(t, "delay=60", Video{Width: 1920, Height: 1080, FrameRate: 10, Objects: 1}, withoutEmbeddings(film(190, leaves, comes)))
	if id := idOn(o.tracks, comes, 180); id != 1 || o.surplus > 0 {
		t.Errorf("the only object comes back as %d, with %d surplus boxes", id, o.surplus)
	}
}
