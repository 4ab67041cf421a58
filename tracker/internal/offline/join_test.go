package offline

import (
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestJoin(t *testing.T) {
	one := func(frame int, x float64) []sighting { return pathOf(seen(frame, x)) }
	for name, c := range map[string]struct {
		paths  [][]sighting
		camera map[int]rfs.Affine
		want   string
	}{
		// The ratio 100/(1+d) exceeds 1 up to d = 99.
		"near":           {[][]sighting{one(1, 0), one(2, 98)}, nil, "[1:0 2:98]"},
		"far":            {[][]sighting{one(1, 0), one(2, 100)}, nil, "[1:0] [2:100]"},
		"at once":        {[][]sighting{one(1, 0), one(1, 1)}, nil, "[1:0] [1:1]"},
		"after 4 s":      {[][]sighting{one(1, 0), one(41, 0)}, nil, "[1:0 41:0]"},
		"later":          {[][]sighting{one(1, 0), one(42, 0)}, nil, "[1:0] [42:0]"},
		"two sequels":    {[][]sighting{one(1, 0), one(5, 9), one(5, 3)}, nil, "[1:0 5:3] [5:9]"},
		"two beginnings": {[][]sighting{one(1, 9), one(1, 3), one(5, 0)}, nil, "[1:9] [1:3 5:0]"},
		"chain":          {[][]sighting{one(1, 0), one(5, 10), one(9, 15)}, nil, "[1:0 5:10 9:15]"},
		"camera":         {[][]sighting{one(1, 0), one(5, 0), one(5, 300)}, map[int]rfs.Affine{1: shift(999), 2: shift(100), 5: shift(200)}, "[1:0 5:300] [5:0]"},
	} {
		r, paths := film{frameRate: 10, camera: c.camera, paths: c.paths}.readBack()
		expectPaths(t, name, r, r.join(paths), c.want)
	}
}

func TestHeadAndTailAreFilteredFromTheOtherEnd(t *testing.T) {
	// Two frames on, the variances are 5 and 2, so the gains are 5/6 and 2/6. Without the camera's 100, the way is 6.
	r, paths := film{frameRate: 10, camera: map[int]rfs.Affine{3: shift(100)}, paths: [][]sighting{{seen(1, 0), seen(3, 106)}}}.readBack()
	head, tail := r.head(paths[0].detections).Axes[0], r.tail(paths[0]).Axes[0]
	expect(t, "head and tail", []float64{head.Value, head.Rate, tail.Value, tail.Rate}, 1, -2, 105, 2)
}

func TestOnlySoManyDetectionsDecideAnEnd(t *testing.T) {
	for length, decides := range map[int]bool{50: true, 51: false} {
		path := pathOf(seen(1, 50))
		for frame := 2; frame <= length; frame++ {
			path = append(path, seen(frame, 0))
		}
		if r, paths := (film{frameRate: 10, paths: [][]sighting{path}}).readBack(); (r.tail(paths[0]).Axes[0].Value != 0) != decides {
			t.Errorf("%d detections: the tail is %+v", length, r.tail(paths[0]).Axes[0])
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
	type meeting struct {
		*Recorder
		before, after *trajectory
		tail, head    rfs.Component
	}
	for name, c := range map[string]struct {
		change func(m *meeting)
		want   float64
	}{
		"same place and speed": {func(*meeting) {}, 100},
		"the head counts":      {func(m *meeting) { m.head.Axes[0].Value = 4 }, 20},
		"same way":             {func(m *meeting) { m.tail.Axes[0].Rate, m.head.Axes[0].Rate = 5, -5 }, 100},
		// (1 + 10² / 2 / 5)⁻³
		"turned back":   {func(m *meeting) { m.tail.Axes[0].Rate, m.head.Axes[0].Rate = 5, 5 }, 100.0 / 1331},
		"other class":   {func(m *meeting) { m.after.class = 1 }, 0},
		"same looks":    {func(m *meeting) { m.before.embedding, m.after.embedding = load(1, 0), load(1, 0) }, 200},
		"other looks":   {func(m *meeting) { m.before.embedding, m.after.embedding = load(1, 0), load(0, 1) }, 100 * (2 - math.Sqrt2)},
		"unknown looks": {func(m *meeting) { m.before.embedding = load(1, 0) }, 100},
		"at the edge":   {func(m *meeting) { m.now.Image = geom.Box{Width: 500, Height: 500} }, 100 * math.Exp(-2)},
		"outside":       {func(m *meeting) { m.now.Image = geom.Box{Left: 50, Width: 500, Height: 500} }, 100 * math.Exp(-2)},
		// On each of the four axes, the tail, the head and the detection add up to a variance of 3.
		"Gaussian": {func(m *meeting) { m.motion = straight() }, 100 / (4 * math.Pi * math.Pi * 9)},
	} {
		r, paths := film{frameRate: 10, paths: [][]sighting{{seen(1, 0)}, {seen(2, 0)}}}.readBack()
		m := meeting{r, paths[0], paths[1], r.tail(paths[0]), r.head(paths[1].detections)}
		c.change(&m)
		expect(t, name, []float64{r.joinRatio(m.before, m.after, &m.tail, m.head)}, c.want)
	}
}

func TestCandidatesAreJudgedWhereTheTailHasMovedOnTo(t *testing.T) {
	r, paths := film{frameRate: 1, paths: [][]sighting{{seen(1, 0)}, {seen(3, 21)}, {seen(5, 43)}}}.readBack()
	r.motion = clocked{r.motion}
	// At 10 a frame, the three pairs miss by 1, 3 and 2. Their rates agree only if a head starts against the speed of a birth.
	_, ranking := r.joinCandidates(paths)
	var got []float64
	for _, entry := range ranking {
		got = append(got, -entry.Key)
	}
	expect(t, "ratios", got, 100.0/2, 100.0/4, 100.0/3)
}

func TestAJoinReachesIntoClosedFrames(t *testing.T) {
	// A window closes between the two trajectories.
	closed := own(false).window.boxes * 7 / 8
	f := film{frameRate: 10, frames: 2 * closed, paths: make([][]sighting, 2)}
	for frame := 1; frame <= f.frames; frame++ {
		if k := branchless.OneIf(frame > closed); frame < closed-5 || frame > closed+5 {
			f.paths[k] = append(f.paths[k], seen(frame, 0))
		}
	}
	if result, rows := finish(t, f.record()); len(result.Objects) != 1 || len(rows) != f.frames {
		t.Errorf("%d objects, and %d rows", len(result.Objects), len(rows))
	}
}

func TestExtendBack(t *testing.T) {
	otherClass, taken := seen(9, 0), seen(9, 0.5)
	otherClass.Class = 1
	for name, c := range map[string]struct {
		frameRate float64
		spare     []sighting
		camera    map[int]rfs.Affine
		want      string
	}{
		// The ratio 100/(1+d) exceeds 30 up to d = 2.33.
		"near":        {10, []sighting{seen(9, 2.3)}, nil, "[9:2.3 10:0]"},
		"far":         {10, []sighting{seen(9, 2.4)}, nil, "[10:0]"},
		"the nearest": {10, []sighting{seen(9, 2), seen(9, 1), seen(9, -1.5)}, nil, "[9:1 10:0]"},
		"not its own": {10, []sighting{otherClass}, nil, "[10:0]"},
		"not earlier": {10, []sighting{seen(10, 1), seen(11, 1)}, nil, "[10:0]"},
		// After the first, the state is at 4/3 and moves by 2/3 a frame.
		"following": {10, []sighting{seen(9, 2), seen(8, 4)}, nil, "[8:4 9:2 10:0]"},
		// 0.3 s are three frames without a detection, counted afresh from each.
		"gaps":         {10, []sighting{seen(6, 0), seen(2, 0), seen(1, 0)}, nil, "[1:0 2:0 6:0 10:0]"},
		"long gap":     {10, []sighting{seen(5, 0)}, nil, "[10:0]"},
		"faster video": {20, []sighting{seen(3, 0)}, nil, "[3:0 10:0]"},
		"camera":       {10, []sighting{seen(9, 0), seen(9, -40), seen(9, 40)}, map[int]rfs.Affine{10: shift(40)}, "[9:-40 10:0]"},
	} {
		r, paths := film{frameRate: c.frameRate, camera: c.camera, spare: c.spare, paths: [][]sighting{{taken}, {seen(10, 0)}, {seen(10, 0)}}}.readBack()
		extended := map[int32]bool{}
		r.extendBack(paths[1], extended)
		expectPaths(t, name, r, paths[1:2], c.want)
		if r.extendBack(paths[2], extended); paths[2].detections[0] == paths[1].detections[0] {
			t.Errorf("%s: another path took the detection too", name)
		}
	}
}
