package offline

import (
	"math"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/branchless"
)

// swinging has two objects that cross in the frames 50, 150, 250 and so on. The filter takes each crossing for a bounce.
func swinging(frames int) film {
	f := film{frameRate: 20, frames: frames, paths: make([][]sighting, 2)}
	for frame := 1; frame <= frames; frame++ {
		for k := range f.paths {
			f.paths[k] = append(f.paths[k], seen(frame, float64(2*k-1)*math.Abs(swingOf(frame))))
		}
	}
	return f
}

func swingOf(frame int) float64 { return 200 * math.Cos(math.Pi*float64(frame)/100) }

// swapped counts the rows that are not of the object with which their trajectory began.
func swapped(rows []framed) (wrong int) {
	side := map[int32]float64{}
	for _, row := range rows {
		if side[row.Path] == 0 {
			side[row.Path] = math.Copysign(1, row.x()*swingOf(row.Frame))
		}
		if math.Abs(row.x()-side[row.Path]*swingOf(row.Frame)) > 150 {
			wrong++
		}
	}
	return wrong
}

// stiff makes a recorder's rows follow the detections.
func stiff(r *Recorder) { r.motion = following{r.motion} }

func TestEverySwapIsUndoneAcrossWindowsAndSegments(t *testing.T) {
	const frames = 3500 // That takes five windows and three segments.
	for _, relinking := range []bool{true, false} {
		f := swinging(frames)
		f.relinking = relinking
		r := f.record()
		stiff(r)
		result, rows := finish(t, r)
		if len(result.Objects) != 2 || len(rows) != 2*frames || len(r.archive.segments()) != 3 {
			t.Fatalf("%d objects, %d rows and %d segments", len(result.Objects), len(rows), len(r.archive.segments()))
		}
		if wrong := swapped(rows); relinking && wrong > 0 || !relinking && wrong < frames/3 {
			t.Errorf("relinking %v: %d boxes are of the other object", relinking, wrong)
		}
		if relinking {
			continue
		}
		crossings, seen := map[int]bool{}, map[[2]int32]bool{}
		for _, c := range r.archive.contests.Read(0, r.archive.contests.Len(), nil) {
			if link := [2]int32{c.Links[0].From, c.Links[0].To}; seen[link] {
				t.Fatalf("two windows list %+v", c)
			} else if seen[link] = true; c.Margin < 0 && link[0]%2 != link[1]%2 {
				crossings[r.archive.frameOf(link[1])/100] = true
			}
		}
		if len(crossings) != frames/100 {
			t.Errorf("%d crossings are contested, want %d", len(crossings), frames/100)
		}
	}
}

func TestWindowsEnd(t *testing.T) {
	for _, c := range []struct {
		perFrame, spare int
		frameRate       float64
		want            int
	}{{4, 0, 8, 501}, {4, 0, 32, 641}, {10, 0, 32, 601}, {1000, 0, 32, 10}, {0, 0, 32, 2001}, {0, 40, 32, 601}} {
		f := film{frameRate: c.frameRate, frames: c.want, paths: make([][]sighting, c.perFrame)}
		for i := range c.perFrame * f.frames {
			f.paths[i%c.perFrame] = append(f.paths[i%c.perFrame], seen(1+i/c.perFrame, float64(i%c.perFrame*1000)))
		}
		for i := range c.spare * f.frames {
			f.spare = append(f.spare, seen(1+i/c.spare, 0))
		}
		f.record(func(r *Recorder) {
			if (r.open > 1) != (r.now.Frame == c.want) {
				t.Fatalf("%+v: in frame %d, the first open one is %d", c, r.now.Frame, r.open)
			}
		})
	}
}

func TestAGapAtTheEndOfAWindowIsJoinedInTheNext(t *testing.T) {
	// One trajectory ends with the closed part of the first window, and another goes on from there.
	closed := own(true).window.boxes * 7 / 8
	for _, last := range []int{closed - 3, closed + 1, closed + 3} {
		f := film{frameRate: 20, frames: closed + 600, relinking: true, paths: make([][]sighting, 2)}
		for frame := 1; frame <= f.frames; frame++ {
			k := branchless.OneIf(frame > last)
			f.paths[k] = append(f.paths[k], seen(frame, swingOf(frame)))
		}
		if r := f.record(); r.video.detections[r.video.start(r.open)-1].path != 1 {
			t.Errorf("from frame %d on, the trajectory is another", last)
		} else if result, _ := finish(t, r); len(result.Objects) != 1 {
			t.Errorf("from frame %d on, the object is another", last)
		}
	}
}

func TestALabelThatReturnsFromBeforeTheWindowKeepsItsObject(t *testing.T) {
	f := film{frameRate: 20, frames: 5000, relinking: true, paths: make([][]sighting, 1)}
	for frame := 1; frame <= f.frames; frame++ {
		if frame <= 100 || frame > 4900 {
			f.paths[0] = append(f.paths[0], seen(frame, 0))
		}
	}
	if result, rows := finish(t, f.record()); len(result.Objects) != 1 || len(rows) != 200 {
		t.Errorf("%d objects, and %d rows", len(result.Objects), len(rows))
	}
	f.delay = 1
	if rows := f.late(); len(rows) < 200 || slices.ContainsFunc(rows, func(row framed) bool { return row.Path != 0 }) {
		t.Errorf("under a delay, the last of %d rows is %+v", len(rows), rows[len(rows)-1])
	}
}

func TestSkippedFramesAreNoGap(t *testing.T) {
	// Only every tenth frame has a detection, and in the middle the trajectory leaps far. The filter's link is cut only across a gap.
	for skipped, want := range map[bool]int{true: 1, false: 2} {
		f := film{frameRate: 100, frames: 1000, relinking: true, paths: make([][]sighting, 1), skipped: func(frame int) bool { return skipped && frame%10 != 1 }}
		for frame := 1; frame <= f.frames; frame += 10 {
			f.paths[0] = append(f.paths[0], seen(frame, float64(frame/500*1e6)))
		}
		if result, _ := finish(t, f.record()); min(2, len(result.Objects)) != want {
			t.Errorf("skipped %v: %d objects", skipped, len(result.Objects))
		}
	}
}
