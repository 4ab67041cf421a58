package offline

import (
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestJoin(t *testing.T) {
	one := func(frame int, x float64) *trajectory { return pathOf(seen(frame, x)) }
	for name, c := range map[string]struct {
		paths  []*trajectory
		camera map[int]rfs.Affine
		want   string
	}{
		// The ratio 100/(1+d) exceeds 1 up to d = 99.
		"near":           {[]*trajectory{one(1, 0), one(2, 98)}, nil, "[1:0 2:98]"},
		"far":            {[]*trajectory{one(1, 0), one(2, 100)}, nil, "[1:0] [2:100]"},
		"at once":        {[]*trajectory{one(1, 0), one(1, 1)}, nil, "[1:0] [1:1]"},
		"after 4 s":      {[]*trajectory{one(1, 0), one(41, 0)}, nil, "[1:0 41:0]"},
		"later":          {[]*trajectory{one(1, 0), one(42, 0)}, nil, "[1:0] [42:0]"},
		"two sequels":    {[]*trajectory{one(1, 0), one(5, 9), one(5, 3)}, nil, "[1:0 5:3] [5:9]"},
		"two beginnings": {[]*trajectory{one(1, 9), one(1, 3), one(5, 0)}, nil, "[1:9] [1:3 5:0]"},
		"chain":          {[]*trajectory{one(1, 0), one(5, 10), one(9, 15)}, nil, "[1:0 5:10 9:15]"},
		"camera":         {[]*trajectory{one(1, 0), one(5, 0), one(5, 300)}, map[int]rfs.Affine{1: shift(999), 2: shift(100), 5: shift(200)}, "[1:0 5:300] [5:0]"},
	} {
		r := recorderOf(10, c.paths...)
		r.camera = c.camera
		expectPaths(t, name, r.join(), c.want)
	}
}

func TestHeadAndTailAreFilteredFromTheOtherEnd(t *testing.T) {
	// Two frames on, the variances are 5 and 2, so the gains are 5/6 and 2/6. Without the camera's 100, the way is 6.
	path := pathOf(seen(1, 0), seen(3, 106))
	r := recorderOf(10, path)
	r.camera[3] = shift(100)
	r.join()
	head, tail := path.head.Axes[0], path.tail.Axes[0]
	expect(t, "head and tail", []float64{head.Value, head.Rate, tail.Value, tail.Rate}, 1, -2, 105, 2)
}

func TestOnlySixtyObservationsDecideAnEnd(t *testing.T) {
	for length, decides := range map[int]bool{60: true, 61: false} {
		path := pathOf(seen(1, 50))
		for frame := 2; frame <= length; frame++ {
			path.observations = append(path.observations, seen(frame, 0))
		}
		if recorderOf(10, path).join(); (path.tail.Axes[0].Value != 0) != decides {
			t.Errorf("%d observations: the tail is %+v", length, path.tail.Axes[0])
		}
	}
}

func TestJoinRatio(t *testing.T) {
	var pool embedding.Pool
	load := func(values ...float32) *embedding.Vector {
		v, err := pool.Load(values)
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	for name, c := range map[string]struct {
		change func(r *Recorder, before, after *trajectory)
		want   float64
	}{
		"same place and speed": {func(*Recorder, *trajectory, *trajectory) {}, 100},
		"the head counts":      {func(_ *Recorder, _, after *trajectory) { after.head.Axes[0].Value = 4 }, 20},
		"same way": {func(_ *Recorder, before, after *trajectory) {
			before.tail.Axes[0].Rate, after.head.Axes[0].Rate = 5, -5
		}, 100},
		// (1 + 10² / 2 / 5)⁻³
		"turned back": {func(_ *Recorder, before, after *trajectory) { before.tail.Axes[0].Rate, after.head.Axes[0].Rate = 5, 5 }, 100.0 / 1331},
		"other class": {func(_ *Recorder, _, after *trajectory) { after.label.Class = 1 }, 0},
		"same looks": {func(_ *Recorder, before, after *trajectory) {
			before.embedding, after.embedding = load(1, 0), load(1, 0)
		}, 200},
		"other looks": {func(_ *Recorder, before, after *trajectory) {
			before.embedding, after.embedding = load(1, 0), load(0, 1)
		}, 100 * (2 - math.Sqrt2)},
		"unknown looks": {func(_ *Recorder, before, _ *trajectory) { before.embedding = load(1, 0) }, 100},
		"at the edge":   {func(r *Recorder, _, _ *trajectory) { r.now.Image = geom.Box{Width: 500, Height: 500} }, 100 * math.Exp(-2)},
		"outside":       {func(r *Recorder, _, _ *trajectory) { r.now.Image = geom.Box{Left: 50, Width: 500, Height: 500} }, 100 * math.Exp(-2)},
		"outside, selective": {func(r *Recorder, _, _ *trajectory) {
			r.now.Image, r.selective = geom.Box{Left: 50, Width: 500, Height: 500}, true
		}, 0},
		"inside, selective": {func(r *Recorder, _, _ *trajectory) { r.selective = true }, 100},
		// On each of the four axes, the tail, the head and the detection add up to a variance of 3.
		"Gaussian": {func(r *Recorder, _, _ *trajectory) { r.motion = straight() }, 100 / (4 * math.Pi * math.Pi * 9)},
	} {
		r, before, after := recorderOf(10), pathOf(seen(1, 0)), pathOf(seen(2, 0))
		before.tail, after.head = r.stateAfter(before.observations, false), r.stateAfter(after.observations, false)
		c.change(r, before, after)
		expect(t, name, []float64{r.joinRatio(before, after, &before.tail)}, c.want)
	}
}

func TestCandidatesAreJudgedWhereTheTailHasMovedOnTo(t *testing.T) {
	before, first, second := pathOf(seen(1, 0)), pathOf(seen(3, 21)), pathOf(seen(6, 53))
	r := recorderOf(10, before, first, second)
	for _, path := range r.all {
		path.head = r.stateAfter(path.observations, false)
		path.tail = path.head
		path.head.Axes[0].Rate, path.tail.Axes[0].Rate = -10, 10
	}
	// At 10 a frame, the three pairs miss by 1, 3 and 2.
	_, ranking := r.joinCandidates()
	var got []float64
	for _, entry := range ranking {
		got = append(got, -entry.Key)
	}
	expect(t, "ratios", got, 100.0/2, 100.0/4, 100.0/3)
}

func TestJoinedTrajectoriesPoolTheirVotes(t *testing.T) {
	before, after := pathOf(seen(1, 0)), pathOf(seen(2, 0))
	before.label.AddVote(rfs.Vote{Class: 1, Weight: 1})
	after.label.AddVote(rfs.Vote{Class: 2, Weight: 2})
	if paths := recorderOf(10, before, after).join(); len(paths) != 1 || paths[0].label.VotedClass() != 2 {
		t.Errorf("%d paths, the first of class %d", len(paths), paths[0].label.VotedClass())
	}
}

func TestHeadStartsAgainstTheSpeedOfABirth(t *testing.T) {
	r := recorderOf(10, pathOf(seen(1, 0)))
	r.motion = clocked{r.motion}
	path := r.join()[0]
	expect(t, "rates", []float64{path.head.Axes[0].Rate, path.tail.Axes[0].Rate}, -10, 10)
}
