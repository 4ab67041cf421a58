package offline

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"
)

// visitors has an object that stays, and one that comes for 5 s in every 40 s, somewhere else each time. It takes three segments.
func visitors(hints ...Hint) film {
	f := film{frameRate: 20, frames: 4000, relinking: true, hints: hints, paths: make([][]sighting, 6)}
	for frame := 1; frame <= f.frames; frame++ {
		if f.paths[0] = append(f.paths[0], seen(frame, 0)); frame%800 >= 100 && frame%800 < 200 {
			f.paths[1+frame/800] = append(f.paths[1+frame/800], seen(frame, float64(1+frame/800)*1e4))
		}
	}
	return f
}

// visit returns the number of a detection in the middle of one.
func visit(n int32) int32 { return 100*(800*n+150) + 1 }

// pathOfVisit returns the individual of one, or −1.
func pathOfVisit(rows []framed, n int) int32 {
	if at := slices.IndexFunc(rows, func(row framed) bool { return row.Frame == 800*n+150 && row.Detection == 2 }); at >= 0 {
		return rows[at].Path
	}
	return -1
}

func TestHintsHoldAcrossSegments(t *testing.T) {
	r := visitors(
		Hint{A: visit(0), B: visit(4), Same: 1, Probability: 1},
		Hint{A: visit(1), Name: "Ada", Probability: 1}, Hint{A: visit(3), Name: "Ada", Probability: 1},
		Hint{A: 100 * 50, B: 100 * 3900, Same: -1, Probability: 1},
		Hint{A: visit(2), B: visit(2), False: true, Probability: 1}, Hint{A: visit(2), B: visit(1), Same: -1, Probability: 1},
	).record()
	result, rows := finish(t, r)
	if len(r.archive.segments()) != 3 || len(result.Overruled) > 0 {
		t.Fatalf("%d segments, and the hints %v are overruled", len(r.archive.segments()), result.Overruled)
	}
	var got []int32
	for n := range 5 {
		got = append(got, pathOfVisit(rows, n))
	}
	if !slices.Equal(got, []int32{1, 2, -1, 2, 1}) || result.Objects[2].Name != "Ada" {
		t.Errorf("the visits are of %v, among %+v", got, result.Objects)
	}
	// The whole of a visit goes with its hinted detection.
	if count := len(slices.DeleteFunc(slices.Clone(rows), func(row framed) bool { return row.Path != 1 })); count != 200 {
		t.Errorf("the first visitor has %d rows", count)
	}
	if stays := slices.DeleteFunc(rows, func(row framed) bool { return row.Detection != 1 }); stays[49].Path == stays[3899].Path {
		t.Error("two detections that are not one object are")
	}
}

func TestAFalseDetectionCannotBeAnIndividual(t *testing.T) {
	_, err := visitors(Hint{A: visit(0), Name: "Ada", Probability: 1}, Hint{A: visit(0), B: visit(0), False: true, Probability: 1}).record().Solve(t.Context(), nil)
	if bad, is := errors.AsType[*HintError](err); !is || !slices.Equal(bad.Hints, []int{0, 1}) {
		t.Errorf("got %v", err)
	}
}

func TestAReplaySolvesOnlyFromTheFirstChangeOn(t *testing.T) {
	recorded := visitors().record()
	defer recorded.Close()
	late, early := Hint{A: visit(3), B: visit(4), Same: 1, Probability: 1}, Hint{A: visit(0), B: visit(1), Same: 1, Probability: 0.9999}
	var before []*solvedSegment
	for _, c := range []struct {
		hints []Hint
		kept  int
	}{{nil, 0}, {nil, 3}, {[]Hint{late}, 1}, {[]Hint{late, early}, 0}, {[]Hint{early}, 1}} {
		replay := recorded.Replay()
		for _, h := range c.hints {
			replay.AddHint(h)
		}
		result, rows := finish(t, replay)
		replay.Close()
		if fresh, want := finish(t, visitors(c.hints...).record()); !reflect.DeepEqual(result, fresh) || !slices.Equal(rows, want) {
			t.Errorf("%+v: the replay differs from a fresh run", c.hints)
		}
		kept := slices.DeleteFunc(slices.Clone(*replay.solved), func(s *solvedSegment) bool { return !slices.Contains(before, s) })
		if before = slices.Clone(*replay.solved); len(kept) != c.kept {
			t.Errorf("%+v: %d segments were kept", c.hints, len(kept))
		}
	}
}

func TestSolvingTellsItsProgressAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var frames []int
	_, err := visitors().record().Solve(ctx, func(frame int, _ []Question) {
		if frames = append(frames, frame); len(frames) == 2 {
			cancel()
		}
	})
	if len(frames) != 2 || frames[0] < 1200 || frames[0] > 1203 || !errors.Is(err, context.Canceled) {
		t.Errorf("got the frames %v, and %v", frames, err)
	}
}

func TestAFirstHintEndsTheKeepingOfTrajectoriesInEverySegment(t *testing.T) {
	f := visitors()
	f.relinking = false
	recorded := f.record()
	defer recorded.Close()
	finish(t, recorded.Replay())
	replay := recorded.Replay()
	replay.AddHint(Hint{A: 100 * 3800, B: 100 * 3900, Same: 1, Probability: 1})
	if finish(t, replay); (*replay.solved)[0].keep {
		t.Error("the first segment is still solved as without hints")
	}
}

func TestAnIndividualHasOneEnd(t *testing.T) {
	solved, err := visitors().record().Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solved.Close()
	if ends := solved.ids.endsIn; len(ends) != 6 || len(solved.Objects) != 6 {
		t.Errorf("%d individuals have the ends %v", len(solved.Objects), ends)
	}
}
