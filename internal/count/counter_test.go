package count

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

const (
	door  = "lines: {door: [[500, 200], [500, 800]]}"
	queue = "zones: {queue: [[400, 300], [700, 300], [700, 700], [400, 700]]}"
)

var camera = Video{Video: tracker.Video{Width: 1000, Height: 1000, FrameRate: 25}}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// waypoint is a frame, an x and a y.
type waypoint [3]float64

// walk returns a person of 40 by 100 pixels, whose feet go straight from each waypoint to the next.
func walk(id int, way ...waypoint) (rows []tracker.Track) {
	for i, to := range way[1:] {
		from := way[i]
		for frame := from[0] + float64(min(i, 1)); frame <= to[0]; frame++ {
			at := vec{from[1], from[2]}.plus((frame-from[0])/(to[0]-from[0]), vec{to[1] - from[1], to[2] - from[2]})
			rows = append(rows, tracker.Track{Frame: int(frame), ID: id, Class: noClass, Box: tracker.Box{Left: at.x - 20, Top: at.y - 100, Width: 40, Height: 100}})
		}
	}
	return rows
}

func hide(rows []tracker.Track, first, last int) []tracker.Track {
	return slices.DeleteFunc(rows, func(t tracker.Track) bool { return t.Frame >= first && t.Frame <= last })
}

func shake(rows []tracker.Track, deviation float64, random *rand.Rand) []tracker.Track {
	for i := range rows {
		rows[i].Box.Left += deviation * random.NormFloat64()
		rows[i].Box.Top += deviation * random.NormFloat64()
	}
	return rows
}

func countRows(regions string, video Video, walks ...[]tracker.Track) Result {
	c := must(New(must(must(Parse([]byte(regions))).For("s")), video))
	rows := slices.Concat(walks...)
	slices.SortStableFunc(rows, func(a, b tracker.Track) int { return cmp.Compare(a.Frame, b.Frame) })
	for first, i := 0, 1; i <= len(rows); i++ {
		if i == len(rows) || rows[i].Frame != rows[first].Frame {
			c.Add(rows[first:i])
			first = i
		}
	}
	return c.Finish()
}

func story(r Result) string {
	var events []string
	for _, e := range r.Events {
		events = append(events, strings.TrimSuffix(fmt.Sprint(e.Kind, " ", e.Frame, " ", e.Cause), " crossed"))
	}
	return strings.Join(events, ", ")
}

func TestEventsOfOneWalker(t *testing.T) {
	type w = waypoint
	across := func(y float64) []tracker.Track { return walk(1, w{1, 105, y}, w{81, 905, y}) }
	for _, c := range []struct {
		name, regions string
		rows          []tracker.Track
		want          string
	}{
		{"left to right", door, across(500), "forward 41"},
		{"a line that is drawn upwards", "lines: {door: [[500, 800], [500, 200]]}", across(500), "backward 41"},
		{"there and back", door, walk(1, w{1, 405, 500}, w{21, 605, 500}, w{41, 405, 500}), "forward 11, backward 32"},
		{"turns back just past it", door, walk(1, w{1, 405, 500}, w{11, 505, 500}, w{21, 405, 500}), ""},
		{"begins on it", door, walk(1, w{1, 497, 500}, w{21, 700, 500}), ""},
		{"past its end", door, across(808), ""},
		{"over its end", door, across(800), "forward 41"},
		{"over it, and back round its end", door, walk(1, w{1, 405, 700}, w{21, 605, 700}, w{41, 605, 900}, w{61, 405, 900}), "forward 11"},
		{"onto it, and back round its end", door, walk(1, w{1, 404, 790}, w{11, 504, 790}, w{21, 504, 815}, w{41, 404, 815}), ""},
		{"cut off at the image's border", "lines: {door: [[500, 900], [500, 1000]]}", across(1003), "forward 41"},
		{"the centre counts", door + "\npoint: center", across(830), "forward 41"},
		{"through a bend's corner", "lines: {v: [[400, 200], [500, 500], [400, 800]]}", across(500), "forward 41"},
		{"through both legs of a bend", "lines: {v: [[200, 200], [500, 800], [800, 200]]}", across(500), "forward 26, backward 56"},
		{"briefly hidden", door, hide(across(500), 36, 45), "forward 41 hidden"},
		{"long hidden", door, hide(across(500), 10, 70), "forward 41 hidden"},
		{"leaves on the right, and returns on the left", door, append(walk(1, w{1, 600, 500}, w{40, 990, 500}), walk(1, w{200, 10, 500}, w{220, 200, 500})...), ""},
		{"through a zone", queue, across(500), "enter 31, leave 61"},
		{"through a zone while hidden", queue, hide(across(500), 20, 70), "enter 31 hidden, leave 61 hidden"},
		{"hidden until just before a zone's far edge", queue, hide(across(500), 20, 59), "enter 31 hidden, leave 61"},
		{"from just inside a zone to beyond it", queue, hide(across(500), 32, 70), "enter 31, leave 61 hidden"},
		{"from one edge of a zone to the other", queue, hide(across(500), 32, 59), "enter 31, leave 61"},
		{"hidden in a zone", queue, hide(walk(1, w{1, 500, 500}, w{400, 510, 500}), 20, 300), "enter 1 appeared, leave 401 vanished"},
		{"in a zone until the video ends", queue, walk(1, w{900, 500, 500}, w{1000, 510, 500}), "enter 900 appeared"},
		{"along a zone's edge", queue, walk(1, w{1, 105, 305}, w{81, 905, 305}), ""},
		{"through a zone thinner than the margin", "zones: {strip: [[501, 0], [504, 0], [504, 900], [501, 900]]}", across(500), "enter 41, leave 41"},
		{"appears in a zone smaller than the margin", "zones: {spot: [[485, 485], [515, 485], [515, 515], [485, 515]]}", walk(1, w{1, 500, 500}, w{100, 500, 500}, w{110, 600, 500}), "enter 1 appeared, leave 102"},
		{"in a zone at the image's border", "zones: {front: [[400, 900], [700, 900], [700, 1000], [400, 1000]]}", across(1003), "enter 31, leave 61"},
	} {
		video := camera
		video.Frames = 1000
		if got := story(countRows(c.regions, video, c.rows)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// twoClips has whole seconds, begins within one, and pauses for three hours after frame 200.
func twoClips() Video {
	video := camera
	video.Frames, video.Clock = 400, dataset.RelativeClock
	video.Time = func(frame int) float64 { return float64((frame+9)/25 + 10800*min(1, (frame-1)/200)) }
	return video
}

func TestWholeSecondsGiveTrueSpeeds(t *testing.T) {
	const ground = "\nground: [{image: [0, 0], metres: [0, 0]}, {image: [100, 0], metres: [1, 0]}, {image: [100, 100], metres: [1, 1]}, {image: [0, 100], metres: [0, 1]}]"
	r := countRows(door+ground, twoClips(), walk(1, waypoint{1, 100, 500}, waypoint{200, 896, 500}), walk(2, waypoint{201, 100, 500}, waypoint{400, 896, 500}))
	for id := 1; id <= 2; id++ {
		if p := r.Paths[id]; math.Abs(p.MeanSpeed-1) > 1e-6 || math.Abs(p.TopSpeed-1) > 1e-6 {
			t.Errorf("at 1 m/s, track %d has %+v", id, p)
		}
	}
}

func TestAVisitEndsBeforeAPauseOfTheRecording(t *testing.T) {
	r := countRows(queue, twoClips(), walk(1, waypoint{150, 500, 500}, waypoint{200, 510, 500}))
	if story(r) != "enter 150 appeared, leave 200 vanished" || math.Abs(r.Events[1].Visit-2) > 1e-6 {
		t.Errorf("got %s, and %+v", story(r), r.Events[len(r.Events)-1])
	}
}

func TestAZoneAtTheOriginOfAnImageOfUnknownSize(t *testing.T) {
	r := countRows("zones: {corner: [[0, 0], [400, 0], [400, 700], [0, 700]]}", Video{}, walk(1, waypoint{1, 105, 500}, waypoint{81, 905, 500}))
	if got, want := story(r), "enter 1 appeared, leave 31"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStandingOnALineForAMinute(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 120 {
		deviation, onward, asPoint := []float64{1, 3, 6}[trial%3], trial/3%2 == 0, trial/6%2 == 0
		end, want, video := 300.0, 0, camera
		if onward {
			end, want = 700, 1
		}
		rows := shake(walk(1, waypoint{1, 300, 500}, waypoint{100, 500, 500}, waypoint{1600, 500, 500}, waypoint{1700, end, 500}), deviation, random)
		for i := range rows {
			b := &rows[i].Box
			if b.Left += 3 * math.Sin(float64(i)/20); asPoint {
				*b, video.Shape = tracker.Box{Left: b.Left + b.Width/2, Top: b.Top + b.Height}, tracker.Point
			}
		}
		if r := countRows(door, video, rows); len(r.Events) != want || onward && r.Events[0].Kind != Forward {
			t.Errorf("jitter of %g, as a point %t: got %q, want %d events", deviation, asPoint, story(r), want)
		}
	}
}

// crowd returns walks with jitter, gaps, long steps and changes of class.
func crowd(random *rand.Rand) (walks [][]tracker.Track) {
	for id := range 12 {
		var way []waypoint
		for frame := 1 + random.IntN(200); len(way) < 8; frame += 1 + random.IntN(60) {
			way = append(way, waypoint{float64(frame), 50 + 900*random.Float64(), 150 + 800*random.Float64()})
		}
		rows, gap := shake(walk(id, way...), 2*random.Float64(), random), random.IntN(300)
		for i := range rows {
			rows[i].Class = (id + i/100) % 2
		}
		walks = append(walks, hide(rows, gap, gap+random.IntN(80)))
	}
	return walks
}

// occupancyIn goes through the frames of a row of counts one by one.
func occupancyIn(r Result, row map[string]string) (mean, most float64) {
	first, frames := int(number(row["start"])*camera.FrameRate)+1, math.Round(number(row["seconds"])*camera.FrameRate)
	class := int(number(row["class"]))
	for frame := first; frame < first+int(frames); frame++ {
		inside := 0.0
		for _, e := range r.Events {
			if e.Frame <= frame && e.Class == class {
				inside += float64(e.Kind.change())
			}
		}
		mean, most = mean+inside/frames, max(most, inside)
	}
	return mean, most
}

func TestEntriesLessExitsAreTheOccupancy(t *testing.T) {
	const zone = "zones: {l: [[200, 200], [800, 200], [800, 500], [500, 500], [500, 800], [200, 800]]}\nbin: 2"
	// depth is positive inside that zone.
	depth := func(p Point) float64 {
		return min(p[0]-200, p[1]-200, 800-p[0], 800-p[1], max(500-p[0], 500-p[1]))
	}
	for seed := range uint64(150) {
		walks := crowd(rand.New(rand.NewPCG(seed, 0)))
		r := countRows(zone, camera, walks...)
		inside, byID := 0, map[int][]*Event{}
		for _, e := range r.Events {
			byID[e.ID] = append(byID[e.ID], e)
			if inside += e.Kind.change(); e.Occupancy != inside || e.Kind != r.Regions.List()[0].Kinds()[1-len(byID[e.ID])%2] || e.Visit < 0 {
				t.Fatalf("seed %d: %+v, with %d inside", seed, e, inside)
			}
		}
		// Wherever a track is further from the edges than any margin, its events must say where it is.
		for _, row := range slices.Concat(walks...) {
			in := 0
			for _, e := range byID[row.ID] {
				if e.Frame <= row.Frame {
					in += e.Kind.change()
				}
			}
			if d := depth(anchor(0.5, row.Box).point()); math.Abs(d) > row.Box.Height && d > 0 != (in == 1) {
				t.Fatalf("seed %d: %+v is %.0f deep in the zone, after %+v", seed, row, d, byID[row.ID])
			}
		}
		balance := map[string]float64{}
		for _, row := range parseRows(countsHeader, must(r.Tables("s")).Counts) {
			if mean, most := occupancyIn(r, row); math.Abs(mean-number(row["mean_occupancy"])) > 1e-3 || most != number(row["max_occupancy"]) {
				t.Fatalf("seed %d: %v, where the frames have a mean of %g and at most %g", seed, row, mean, most)
			}
			if row["event"] == "enter" {
				balance[row["class"]] += number(row["count"])
			} else if balance[row["class"]] -= number(row["count"]); balance[row["class"]] != number(row["occupancy"]) || number(row["occupancy"]) < 0 {
				t.Fatalf("seed %d: %v, where entries less exits are %v", seed, row, balance)
			}
		}
	}
}

// The camera looks down a road: x = 500 + 500 X / Y and y = 200 + 2000 / Y.
const road = `
ground:
  - {image: [300, 600], metres: [-2, 5]}
  - {image: [700, 600], metres: [2, 5]}
  - {image: [600, 400], metres: [2, 10]}
  - {image: [400, 400], metres: [-2, 10]}
`

func TestSpeedsAreTakenOverASecond(t *testing.T) {
	// At Y = 8, 3.5 pixels a frame are 1.4 m/s.
	r := countRows(door+road, camera, shake(walk(1, waypoint{1, 150, 450}, waypoint{201, 850, 450}), 1, rand.New(rand.NewPCG(1, 1))))
	if e := r.Events[0]; math.Abs(e.Speed-1.4) > 0.1 || e.Ground.vec().minus(vec{0, 8}).length() > 0.1 {
		t.Errorf("the event is %+v", e)
	}
	if p := r.Paths[1]; math.Abs(p.MeanSpeed-1.4) > 0.05 || p.TopSpeed > 1.8 || p.First.vec().minus(vec{-5.6, 8}).length() > 0.2 || p.Last.vec().minus(vec{5.6, 8}).length() > 0.2 {
		t.Errorf("the path is %+v", p)
	}
	r = countRows(door+road, camera, walk(1, waypoint{1, 150, 190}, waypoint{50, 300, 190}))
	if !math.IsNaN(r.Paths[1].TopSpeed) || !strings.Contains(fmt.Sprint(r.Warnings), "horizon") {
		t.Errorf("above the horizon: %+v, %q", r.Paths[1], r.Warnings)
	}
}

func TestMisplacedRegionsAreNamed(t *testing.T) {
	for _, c := range []struct {
		regions string
		video   Video
		want    string
	}{
		{"lines: {far: [[1500, 0], [1500, 900]]}", camera, `line "far" lies outside the image of 1000x1000`},
		{"zones: {big: [[0, 0], [1900, 0], [0, 900]]}", camera, `zone "big" reaches outside`},
		{"lines: {far: [[1500, 0], [1500, 900]]}", Video{}, `line "far" lies outside all tracks`},
		{door, Video{}, "give --frame-rate"},
	} {
		if r := countRows(c.regions, c.video, walk(1, waypoint{1, 100, 500}, waypoint{9, 900, 500})); !strings.Contains(strings.Join(r.Warnings, "\n"), c.want) {
			t.Errorf("%s: want %q in %q", c.regions, c.want, r.Warnings)
		}
	}
	if _, err := New(Regions{Lines: map[string][]Point{"shares": {{0.5, 0}, {0.5, 1}}}}, camera); !strings.Contains(fmt.Sprint(err), `"shares" lies within one pixel`) {
		t.Errorf("shares of the image: %v", err)
	}
}
