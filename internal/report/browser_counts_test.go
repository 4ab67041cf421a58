package report

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/tracker"
)

// In walk, the first walker's feet pass x = 200 to the right in frame 43, and the second's pass x = 400 to the left in frame 44.
const walkRegions = `
lines: {"` + tagName + `": [[200, 0], [200, 300]], unused: [[600, 0], [600, 100]]}
point: bottom
bin: 2
ground: [{image: [0, 0], metres: [0, 0]}, {image: [640, 0], metres: [8, 0]}, {image: [640, 480], metres: [8, 6]}, {image: [0, 480], metres: [0, 6]}]
sequences:
  "a*": {zones: {__proto__: [[300, 350], [400, 350], [400, 450], [300, 450]]}, bin: 1}
  other: {lines: {"\u2028\x85 #: <<": [[1, 2], [3, 4.5]]}}
`

func parsed(t *testing.T, text string) *count.File {
	t.Helper()
	file, err := count.Parse([]byte(text))
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return file
}

// counted counts the walkers in each of the sequences, and adds one that failed.
func counted(t *testing.T, file *count.File, video count.Video, names ...string) Summary {
	t.Helper()
	var tables []*count.Tables
	sequences := []Sequence{{Name: "broken", Failure: "line 3"}}
	for _, name := range names {
		regions, _ := file.For(name)
		counter, err := count.New(regions, video)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range walk(0, 0).Results {
			counter.Add([]tracker.Track{{Frame: row.Frame, ID: int(row.ID), Box: row.Box, Class: int(row.ID)}})
		}
		table, err := new(counter.Finish()).Tables(name)
		if err != nil {
			t.Fatal(err)
		}
		tables, sequences = append(tables, table), append(sequences, Sequence{Name: name, Size: &Size{}})
	}
	summary := listed(sequences...)
	summary.Counting = CountingOf(file, slices.Values(tables))
	return summary
}

var walkVideo = count.Video{Video: tracker.Video{Width: 640, Height: 480, FrameRate: 25}, Classes: map[int]string{1: formulaName}}

func loadWalk(_, _ string) (Replay, error) {
	r := walk(0, 0)
	r.Truth = nil
	return r, nil
}

func testCounts(t *testing.T, open opener) {
	page := open(counted(t, parsed(t, walkRegions), walkVideo, "a1", "b").WriteHTML, loadWalk)
	page.await("#totals tbody", "__proto__class 2––11"+tagName+formulaName+"20––"+"unused00––")
	wantAll(t, page.text("#counted"), "cover 2 of 3 sequences", tagName+": 1 forward, 0 backward", "__proto__: 1 entered, 1 left", "0:03")

	dots := page.MustElements("#counted figure:first-child circle")
	if len(dots) != 2 {
		t.Fatalf("the zone's chart has %d dots", len(dots))
	}
	dots[1].MustClick()
	page.await(".event[aria-current]", "77__proto__leave2")
	page.await("#frame", "100") // a second later
	if page.focus() != "2" || page.MustHas("img") {
		t.Errorf("track %q is chosen, or a name became an element", page.focus())
	}
	page.click(".event")
	page.await("#frame", "68")
	page.Keyboard.MustType(input.KeyN) // the next event was played too
	page.await(".event[aria-current]", "44__proto__enter2")
	if got := page.MustEval(`() => [42, 43].map((frame) => state.editor.tallyOf(drawing.regions[0]).at(frame)).join(' ')`).Str(); got != "0,0 1,0" {
		t.Errorf("the running totals are %s", got)
	}

	page.MustElementR("#counted label", "Class").MustElement("select").MustSelect("class 2")
	wantAll(t, page.text("#counted"), tagName+": 0 forward")
	page.MustElementR("#counted label", "Sequence").MustElement("select").MustSelect("b")
	page.await("#lists option", "1 event")
	page.MustSetViewport(375, 700, 1, false)
	page.click("#regions summary")
	page.MustWait(`() => document.documentElement.scrollWidth <= 375`)
}

func testCountsByAClock(t *testing.T, open opener) {
	video := walkVideo
	video.Clock, video.Time = dataset.UTCClock, func(frame int) float64 { return 1_800_000_000 + 60*float64(frame-1) }
	page := open(counted(t, parsed(t, strings.ReplaceAll(walkRegions, "bin: 2", "")), video, "b").WriteHTML, func(_, _ string) (Replay, error) {
		return Replay{Results: walk(0, 0).Results, FrameRate: 1.0 / 60}, nil
	})
	wantAll(t, page.text("#counted"), "from 2027-01-15", "08:00", "09:30")
}

// inPicture returns the place on the page of a point in a picture that is shown as 640x480.
func (p tab) inPicture(x, y float64) (float64, float64) {
	box := p.MustElement("#stage").MustScrollIntoView().MustShape().Box()
	return box.X + (box.Width-640)/2 + x, box.Y + y
}

func (p tab) draw(kind string, points ...count.Point) {
	p.click("#draw-" + kind)
	for _, point := range points {
		p.Mouse.MustMoveTo(p.inPicture(point[0], point[1])).MustClick(proto.InputMouseButtonLeft)
	}
}

// saved returns the file that the page downloads.
func (p tab) saved() *count.File {
	p.t.Helper()
	dir := p.t.TempDir()
	wait := p.Browser().Timeout(patience).WaitDownload(dir)
	p.click("#save-regions")
	text, err := os.ReadFile(filepath.Join(dir, wait().GUID))
	if err != nil {
		p.t.Fatal(err)
	}
	return parsed(p.t, string(text))
}

func wantPoints(t *testing.T, got []count.Point, within float64, want ...count.Point) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b count.Point) bool { return math.Abs(a[0]-b[0]) <= within && math.Abs(a[1]-b[1]) <= within }) {
		t.Errorf("the points are %v, and not %v", got, want)
	}
}

func testDrawing(t *testing.T, open opener) {
	const name = `cam[1] "x"`
	page := open(listed(Sequence{Name: name, Size: &Size{}}, Sequence{Name: "cam1", Size: &Size{}}).WriteHTML, loadWalk)
	page.draw("line", count.Point{200, 2}, count.Point{200, 300}, count.Point{500, 100})
	page.Keyboard.MustType(input.Backspace)
	page.Mouse.MustMoveTo(page.inPicture(100, 340)).MustClick(proto.InputMouseButtonLeft).MustClick(proto.InputMouseButtonLeft)
	page.MustInsertText(tagName)

	// The arrow must point the way that counts as forward.
	for _, want := range []string{"true false forward", "false true backward"} {
		var kinds []string
		for event, err := range counted(t, page.saved(), walkVideo, name, "cam1").Counting.Events {
			if err != nil {
				t.Fatal(err)
			}
			kinds = append(kinds, string(event.Kind))
		}
		if got := fmt.Sprint(page.onStage(212, 150) != washColour, page.onStage(188, 150) != washColour, " ", strings.Join(kinds, " ")); got != want {
			t.Errorf("an arrow to the right, one to the left, and the events: %s, want %s", got, want)
		}
		page.MustElementR("#regions button", "Reverse").MustClick()
	}

	page.draw("zone", count.Point{300, 350}, count.Point{400, 350}, count.Point{300, 450}, count.Point{400, 450})
	page.Keyboard.MustType(input.Enter)
	page.await("#region-status", `The zone “zone 1” of cam\[1] "x" crosses itself.`)
	if !page.MustElement("#save-regions").MustDisabled() {
		t.Error("a bad zone can be saved")
	}
	page.Mouse.MustMoveTo(page.inPicture(300, 450)).MustDown(proto.InputMouseButtonLeft).MustMoveTo(page.inPicture(700, 400)).MustUp(proto.InputMouseButtonLeft)
	page.await("#region-status", "The changes are not saved, and not counted.")
	field := page.MustElement(".regions > :last-child input")
	field.MustSelectAllText().MustInput(tagName)
	wantAll(t, page.text("#region-status"), "has the name of another region")
	field.MustSelectAllText().MustInput("null")
	page.MustElement(".regions > :last-child select").MustSelect("all sequences")

	file := page.saved()
	own, _ := file.For(name)
	wantPoints(t, own.Lines[tagName], 1, count.Point{200, 0}, count.Point{200, 300}, count.Point{100, 340})
	wantPoints(t, file.Zones["null"], 1, count.Point{300, 350}, count.Point{400, 350}, count.Point{640, 400}, count.Point{400, 450})
	if page.MustHas("img") {
		t.Error("a name became an element")
	}
}

func testDrawingOnATrack(t *testing.T, open opener) {
	page := open(listed(Sequence{Name: "a", Size: &Size{}}).WriteHTML, loadWalk)
	if page.draw("line", count.Point{30, 100}); page.focus() != "" {
		t.Error("drawing chose the track under the pointer")
	}
}

func testSavingKeepsTheFile(t *testing.T, open opener) {
	file := parsed(t, walkRegions)
	page := open(counted(t, file, walkVideo, "a1").WriteHTML, loadWalk)
	if got := page.saved(); !reflect.DeepEqual(got, file) {
		t.Errorf("got %+v, want %+v", got, file)
	}
	page.click("#regions summary")
	page.MustElementR(".regions > :last-child button", "Delete").MustClick()
	if got := page.saved().Sequences["a*"]; len(got.Zones) > 0 || got.Bin != 1 {
		t.Errorf("without its zone, the pattern has %+v", got)
	}
}

func testDrawingOnPoints(t *testing.T, open opener) {
	const left, top, side, margin = -70.6, -33.4, 1e-4, 480.0 / 42
	page := open(listed(Sequence{Name: "a", Size: &Size{}}).WriteHTML, func(_, _ string) (Replay, error) { return crossing(left, top, side), nil })
	page.draw("line", count.Point{80 + margin, margin}, count.Point{320, 480 - margin})
	page.click("#finish-region")
	wantPoints(t, page.saved().Lines["line 1"], side/200, count.Point{left, top}, count.Point{left + side/2, top + side})
}

func TestEventsKeepToTheBudget(t *testing.T) {
	before := pageBudget
	t.Cleanup(func() { pageBudget = before })
	pageBudget.Events = 2
	summary := counted(t, parsed(t, walkRegions), walkVideo, "a1", "b") // with three events and one
	text := written(t, func(w io.Writer) error { return summary.WriteHTML(w, loadWalk) })
	wantAll(t, text, `"events":null`, `"tooMany":true`, `"events":[[43,1.68,"1",0,1,2,3]]`, `{"enter":1,"leave":1}`)
}
