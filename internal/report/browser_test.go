package report

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
)

func TestPageInABrowser(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(*testing.T, opener){
		"names and failures": testNamesAndFailures, "sorting": testSorting, "player": testPlayer, "switches": testSwitches,
		"images": testImages, "sweep": testSweep, "comparison": testComparison, "huge job": testHugeJob, "nothing scored": testNothingScored,
		"classes": testClasses, "health": testHealth, "tracks without truth": testTracksWithoutTruth, "doubts": testDoubts,
		"settings": testSettings, "long video": testLongVideo, "video": testVideo, "video of a higher rate": testVideoOfAHigherRate,
		"points": testPoints, "oriented boxes": testOrientedBoxes, "points on a video": testPointsOnAVideo,
		"thinned replay": testThinnedReplay, "only tracks": testOnlyTracks, "counts": testCounts, "counts by a clock": testCountsByAClock,
		"recording": testRecording, "drawing": testDrawing, "drawing on a track": testDrawingOnATrack, "drawing on points": testDrawingOnPoints, "saving keeps the file": testSavingKeepsTheFile,
	} {
		t.Run(name, func(t *testing.T) {
			test(t, func(write func(io.Writer, Loader) error, load Loader) tab { return open(t, browser, write, load) })
		})
	}
}

type opener func(write func(io.Writer, Loader) error, load Loader) tab

func testNamesAndFailures(t *testing.T, open opener) {
	page := open(sample(t).WriteHTML, loadSample)
	page.await("h1", tagName)
	page.await("#scores tbody td", tagName)
	page.await("#scores tfoot td", "Combined (partial)")
	wantAll(t, page.text("#failures"), "1 of 5 sequences failed", "<i>NaN</i>")
	wantAll(t, page.text("#warnings"), tagName, "2 boxes were skipped")
	wantAll(t, page.text("#settings"), "hypotheses", "500", tagName)
	wantAll(t, page.text("#accuracy"), "IoU threshold", "DetA", formulaName)
	if page.MustHas("img") || page.MustHas("li i") {
		t.Error("a name became an element")
	}
	page.MustSetViewport(375, 700, 1, false)
	page.MustWait(`() => document.documentElement.scrollWidth <= 375`)
}

func testSorting(t *testing.T, open opener) {
	page := open(sample(t).WriteHTML, loadSample)
	for _, first := range []string{"clean", formulaName} { // the best, then the worst
		page.click(`#scores [data-column="HOTA"]`)
		page.await("#scores tbody td", first)
	}
}

func testPlayer(t *testing.T, open opener) {
	page := open(sample(t).WriteHTML, loadSample)
	page.await(".tally", "1 matched · 1 missed · 0 false") // the worst sequence opens first
	before := page.picture()
	page.click("#play")
	// The page pauses itself, since a click from here could come after the end, and start it again.
	page.MustWait(`() => frame.textContent > 5 && (state.viewer.playing && play.click(), true)`)
	page.await("#play", "Play")
	if page.picture() == before {
		t.Error("playing drew nothing new")
	}
	for _, step := range []struct {
		key   input.Key
		frame int
	}{{input.End, walkFrames}, {input.ArrowLeft, walkFrames - 1}, {input.Home, 1}, {input.ArrowRight, 2}} {
		page.Keyboard.MustType(step.key)
		page.await("#frame", strconv.Itoa(step.frame))
	}
	page.click("#scrub") // in its middle
	page.MustWait(`() => Math.abs(document.getElementById('frame').textContent - 50) < 3`)
	page.await(".tally", "2 matched · 0 missed · 0 false")

	page.MustElementR("#scores button", "test-set").MustClick()
	page.await(".tally", "2 tracks")
}

func testSwitches(t *testing.T, open opener) {
	page := open(sample(t).WriteHTML, loadSample)
	wantAll(t, page.text(".switch"), "61", "9007199254740993")
	timeline := page.MustElement("#timeline").MustScrollIntoView()
	for _, jump := range []func(){
		func() { page.click(".switch") },
		func() { page.Keyboard.MustType(input.KeyN) },
		func() { // in the first row, a little beside the switch
			box := timeline.MustScrollIntoView().MustShape().Box()
			page.Mouse.MustMoveTo(box.X+page.MustEval(`() => state.viewer.timeline.x(61) - 4`).Num(), box.Y+8).MustClick(proto.InputMouseButtonLeft)
		},
	} {
		jump()
		page.await("#frame", "61")
		page.Keyboard.MustType(input.Home)
		page.await("#frame", "1")
	}
	page.click(".switch")
	whole := page.picture()
	page.MustElementR("label", "Zoom").MustClick()
	if page.picture() == whole {
		t.Error("zooming to the object changed nothing")
	}
	colourAt := func(frame, row int) string {
		return page.pixel("#timeline", page.MustEval(`frame => state.viewer.timeline.x(frame)`, frame).Num(), float64(16*row+4))
	}
	if colourAt(20, 0) != colourAt(50, 0) || colourAt(50, 0) == colourAt(80, 0) || colourAt(20, 1) != "0,0,0,0" || colourAt(80, 1) == "0,0,0,0" {
		t.Error("the timeline's colours do not follow the tracks")
	}
}

func testImages(t *testing.T, open opener) {
	testImagesNamed(t, open, 1, 2)
	testImagesNamed(t, open, 40, 2) // by their milliseconds
	testImagesNamed(t, open, 3, 4)  // one frame in three was saved
}

// testImagesNamed wants the second image behind the frame second.
func testImagesNamed(t *testing.T, open opener, step, second int) {
	folder := t.TempDir()
	for frame := 1; frame <= 3; frame++ {
		picture := image.NewRGBA(image.Rect(0, 0, 64, 48))
		draw.Draw(picture, picture.Rect, image.NewUniform(color.RGBA{G: uint8(50 * frame), A: 255}), image.Point{}, draw.Src)
		content := written(t, func(w io.Writer) error { return png.Encode(w, picture) })
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("%06d.png", step*frame)), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	page := open(sample(t).WriteHTML, loadSample)
	page.MustElement("#images").MustSetFiles(folder)
	page.await("#image-note > span", "3 images for 100 frames")
	page.MustElement("#stage").MustScrollIntoView()
	for frame := 2; frame <= second; frame++ {
		page.Keyboard.MustType(input.ArrowRight)
		page.await("#frame", fmt.Sprint(frame))
	}
	if got := page.pixel("#stage", 400, 10); got != "0,100,0,255" {
		t.Errorf("behind frame %d is the colour %s", second, got)
	}
}

func testSweep(t *testing.T, open opener) {
	page := open(sampleSweep(t).WriteHTML, loadSample)
	page.await("#ranking tbody td", "hypotheses=10")
	wantAll(t, page.text("#ranking"), "over hypotheses=1 may be within the noise")
	wantAll(t, page.text("#sweep"), "hypotheses (log scale)", "HOTA", "IDSW", "OSPA2", "hollow")
	if points := len(page.MustElements("#sweep figure:first-child circle")); points != 3 {
		t.Errorf("HOTA has %d points for 3 variants", points)
	}
	page.MustElementR("#ranking button", `hypotheses=100 \(partial\)`).MustClick()
	page.await("#settings dd", "100")
	page.await("#scores .failed td", formulaName)
}

func testComparison(t *testing.T, open opener) {
	c := Compare("walkers", []Variant{missing(t, "old", 10, 50, 30, 70, 20, 40), missing(t, tagName, 8, 46, 28, 66, 18, 36)})
	page := open(c.WriteHTML, func(_, _ string) (Replay, error) { return walk(0, 0), nil })
	wantAll(t, page.text("#differences"), tagName+" minus old", "+1.50", "better", "s3")
}

func testClasses(t *testing.T, open opener) {
	load := func(_, _ string) (Replay, error) { return walk(0, 0), nil }
	page := open(classed(t, 40).WriteHTML, load)
	page.await("#classes tbody td", tagName)
	wantAll(t, page.text("#classes tfoot"), "Mean of 2 classes", "95.00")
	page.MustElementR("label", "All scores").MustClick()
	page.MustElement(`#classes [data-column="LocA"]`)
	if page.MustHas("img") || open(sample(t).WriteHTML, loadSample).MustHas("#classes") {
		t.Error("a name became an element, or a report without classes has their table")
	}

	page = open(classedSweep(t).WriteHTML, load)
	wantAll(t, page.text("#ranking"), "Class mean HOTA")
	page.MustElementR("#ranking button", "k=2").MustClick()
	wantAll(t, page.text("#classes tfoot"), "90.00")
}

func testHugeJob(t *testing.T, open opener) {
	page := open(hugeJob(t).WriteHTML, func(_, _ string) (Replay, error) { return walk(10, 50), nil })
	wantAll(t, page.text("#omissions"), "2,000,000 boxes", "Left out: clip-99,", "19,888 more")
	page.MustElement("input[type=search]").MustInput("-1234")
	page.click(`#scores [data-column="FN"]`)
	page.click(`#scores [data-column="FN"]`)
	page.await("#scores tbody td", "clip-12345")
	if pager := page.text(".pager"); !strings.HasPrefix(pager, "1–2 of 2") {
		t.Errorf("the search shows %s", pager)
	}
}

func testNothingScored(t *testing.T, open opener) {
	failed := listed(Sequence{Name: "a", Failure: "line 3"})
	wantAll(t, open(failed.WriteHTML, nil).text("#failures"), "line 3")
	empty := listed(scored(t, "a", Replay{}))
	open(empty.WriteHTML, loadSample).await(".tally", "0 tracks")
}
