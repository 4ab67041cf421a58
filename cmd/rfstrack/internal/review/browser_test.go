package review

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/rfstrack/rfstrack/internal/dev/browser"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// tab is an open page. Its test fails on any exception.
type tab struct {
	*rod.Page
	t *testing.T
}

func newTab(t *testing.T) tab {
	const patience = 3 * time.Minute // it only ends a test that is stuck
	page, stop := browser.Start(t).WithPanic(func(err any) { t.Fatalf("%v\n%s", err, debug.Stack()) }).MustPage().Timeout(patience).WithCancel()
	var watcher sync.WaitGroup
	watcher.Go(page.EachEvent(func(e *proto.RuntimeExceptionThrown) {
		t.Errorf("exception: %s", e.ExceptionDetails.Exception.Description)
		stop()
	}))
	t.Cleanup(func() {
		stop()
		watcher.Wait()
	})
	return tab{page.MustSetViewport(1000, 600, 1, false), t}
}

// await returns when the first element that matches has some text.
func (p tab) await(selector, want string) {
	p.t.Helper()
	if err := p.Wait(rod.Eval(`(selector, want) => document.querySelector(selector)?.textContent.includes(want)`, selector, want)); err != nil {
		p.t.Fatalf("%s never had %q: %v", selector, want, err)
	}
}

// question returns the detections of the one that is shown after so many edits.
func (p tab) question(edits int) (pair [2]int) {
	p.t.Helper()
	p.await("#status", fmt.Sprint(edits, " edit"))
	_, err := fmt.Sscanf(*p.MustElement("#question[aria-busy=false]:not([hidden])").MustAttribute("data-detections"), "%d,%d", &pair[0], &pair[1])
	check(p.t, err)
	return pair
}

// trueIDs returns that of each detection of a MOTChallenge sequence, or 0.
func trueIDs(t *testing.T, dir string) (ids []int) {
	type row struct{ frame, id, left, top, width, height float64 }
	read := func(kind string) (rows []row) {
		for line := range strings.Lines(readFile(t, dir, kind, kind+".txt")) {
			var r row
			_, err := fmt.Sscanf(line, "%f,%f,%f,%f,%f,%f", &r.frame, &r.id, &r.left, &r.top, &r.width, &r.height)
			check(t, err)
			rows = append(rows, r)
		}
		return rows
	}
	truth := read("gt")
	for _, d := range read("det") {
		id, best := 0, 0.5
		for _, g := range truth {
			shared := max(min(d.left+d.width, g.left+g.width)-max(d.left, g.left), 0) * max(min(d.top+d.height, g.top+g.height)-max(d.top, g.top), 0)
			if iou := shared / (d.width*d.height + g.width*g.height - shared); g.frame == d.frame && iou > best {
				id, best = int(g.id), iou
			}
		}
		ids = append(ids, id)
	}
	return ids
}

func TestAReviewOfARealVideoSurvivesAKillAndImprovesTheTracks(t *testing.T) {
	const beforeKill, answers = 5, 12
	data, program, page := testenv.Shared(t, "video", "MOT17-11"), testenv.SlimProgram(t), newTab(t)
	out, ids := t.TempDir(), trueIDs(t, data)
	run := func(args ...string) []byte {
		stdout, err := exec.Command(program, args...).Output()
		check(t, err)
		return stdout
	}
	idf1 := func() float64 {
		var scores struct{ Combined map[string]float64 }
		check(t, json.Unmarshal(run("eval", data, filepath.Join(out, "tracks"), "--json"), &scores))
		return scores.Combined["IDF1"]
	}
	serve := func() *testenv.Process {
		server, address := testenv.Start(t, nil, program, "review", data, "--out", out), regexp.MustCompile(`http://127\.0\.0\.1:\S+/ `)
		server.Await("its address", func() bool { return address.MatchString(server.Stdout()) })
		page.MustNavigate(strings.TrimSpace(address.FindString(server.Stdout())))
		return server
	}
	answer := func(from, to int) {
		for edits := from; edits < to; edits++ {
			q, key := page.question(edits), input.KeyD
			if ids[q[0]] == 0 || ids[q[1]] == 0 {
				key = input.KeyC
			} else if ids[q[0]] == ids[q[1]] {
				key = input.KeyS
			}
			page.Keyboard.MustType(key)
		}
		page.await("#status", fmt.Sprint(to, " edits"))
	}
	run("track", data, "--offline", "--out", out)
	before, server := idf1(), serve()

	first := page.question(0)
	// Boxes on a plain ground have few colours.
	if colours := page.MustElement(".still.first canvas").MustEval(`() => new Set(new Uint32Array(this.getContext('2d').getImageData(0, 0, this.width, this.height).data.buffer)).size`); colours.Int() < 5000 {
		t.Errorf("the crop has %d colours, and so no picture", colours.Int())
	}
	page.Keyboard.MustType(input.KeyS)
	if page.question(1) == first {
		t.Error("the answered question is asked again")
	}
	page.Keyboard.MustType(input.KeyZ)
	if again := page.question(0); again != first || strings.Contains(readFile(t, out, DefaultHints), "yes") {
		t.Errorf("after the undo the question is %v, want %v, and the hints are\n%s", again, first, readFile(t, out, DefaultHints))
	}

	answer(0, beforeKill)
	server.Kill()
	page.await("#stopped", "has stopped")
	server = serve()
	answer(beforeKill, answers)
	server.Signal(os.Interrupt)
	if status, rows := server.Wait(), strings.Count(readFile(t, out, DefaultHints), "MOT17-11,"); status != 0 || rows != answers {
		t.Fatalf("exit status %d, with %d of %d answers", status, rows, answers)
	}
	if after := idf1(); after <= before {
		t.Errorf("IDF1 went from %.2f to %.2f", before, after)
	}
	again := t.TempDir()
	run("track", data, "--offline", "--out", again, "--hints", filepath.Join(out, DefaultHints))
	if readFile(t, again, "tracks", "MOT17-11.txt") != readFile(t, out, "tracks", "MOT17-11.txt") {
		t.Error("track gives other tracks with the review's hints")
	}
}

// scenePicture is at half the size of the detections. The red of an object tells the frame, and its green the lane.
func scenePicture(t *testing.T, lanes []lane, frame int) string {
	picture := image.NewRGBA(image.Rect(0, 0, 160, 240))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	for i, l := range lanes {
		left, top, width, height := l.box(frame)
		draw.Draw(picture, image.Rect(left/2, top/2, (left+width)/2, (top+height)/2), image.NewUniform(color.RGBA{uint8(frame), uint8(i), 0, 255}), image.Point{}, draw.Src)
	}
	var file bytes.Buffer
	check(t, png.Encode(&file, picture))
	return file.String()
}

func TestThePageShowsTheAskedDetectionsAndTakesAnswers(t *testing.T) {
	page, files := newTab(t), sceneFiles(doubtfulLanes, nil)
	for frame := 1; frame <= sceneFrames; frame++ {
		files[fmt.Sprintf("hall/img1/%06d.png", frame)] = scenePicture(t, doubtfulLanes, frame)
	}
	s := open(t, writeFiles(t, files))
	page.MustNavigate(s.url + "/" + token)
	asked := page.question(0)
	for i, detection := range asked {
		row := s.latest().of(detection)
		got := page.MustElements(".still canvas")[i].MustEval(`() => {
			const pixels = (...area) => this.getContext('2d').getImageData(...area).data, yellow = 0xff0ad6ff;
			return pixels(this.width / 2, this.height / 2, 1, 1).join() + ' ' + new Uint32Array(pixels(0, 0, this.width, this.height).buffer).includes(yellow);
		}`).Str()
		if want := fmt.Sprintf("%d,%d,0,255 true", row.Frame, int(row.Box.Top+15)/60); got != want {
			t.Errorf("crop %d has the colour and the mark %s, want %s", i, got, want)
		}
	}
	for key, answer := range map[input.Key]string{input.KeyS: "yes", input.KeyD: "no", input.KeyC: "unknown"} {
		page.Keyboard.MustType(key)
		if page.await("#message", "Saved"); !strings.Contains(s.hints(), fmt.Sprintf("hall,%d,%d,%s,", asked[0], asked[1], answer)) {
			t.Errorf("after the answer %s, the file has\n%s", answer, s.hints())
		}
		page.Keyboard.MustType(input.KeyZ)
		if page.await("#message", "Taken back"); page.question(0) != asked {
			t.Fatal("the undo does not ask the question again")
		}
	}
}

func TestThePageEditsTracksAndKeepsNamesText(t *testing.T) {
	page, s, edits := newTab(t), open(t, writeFiles(t, sceneFiles(lanes, nil))), 0
	page.MustNavigate(s.url + "/" + token)
	page.await("#status", "0 edits")
	done := func(want string) {
		t.Helper()
		edits++
		page.await("#status", fmt.Sprint(edits, " edit"))
		s.expect(want)
		page.MustElement("#stale[hidden]")
		page.Keyboard.MustType(input.Escape)
	}
	choose := func(across float64, row int) {
		box := page.MustElement("#timeline").MustScrollIntoView().MustShape().Box()
		page.Mouse.MustMoveTo(box.X+across*box.Width, box.Y+(float64(row)+0.5)/3*box.Height).MustClick(proto.InputMouseButtonLeft)
	}
	page.Keyboard.MustType(input.KeyT)
	page.MustElement("#stale[hidden]")
	choose(0.1, 2)
	page.Keyboard.MustType(input.KeyK)
	choose(0.9, 2)
	page.Keyboard.MustType(input.KeyJ)
	done("1-1 2-2 3-3 3-3")

	choose(0.5, 0)
	check(t, page.Keyboard.Press(input.ShiftLeft))
	choose(0.5, 1)
	check(t, page.Keyboard.Release(input.ShiftLeft))
	page.Keyboard.MustType(input.KeyX)
	done("1-2 2-1 3-3 3-3")

	name := func(text string) {
		choose(0.1, 2)
		page.Keyboard.MustType(input.KeyM)
		page.MustElement("#new-name").MustInput(text).MustType(input.Enter)
	}
	const markup = "<img/src=x>"
	name(markup)
	done(strings.ReplaceAll("1-2 2-1 3@-3@ 3@-3@", "@", markup))
	name("Ada")
	page.await("dialog .earlier", markup)
	page.await("#chosen", markup)
	if page.MustHas("img") || s.solved().LastEdit != edits {
		t.Errorf("the name has become markup, or the refused edit is among the hints\n%s", s.hints())
	}
	page.Keyboard.MustType(input.Digit1)
	done("1-2 2-1 3Ada-3Ada 3Ada-3Ada")
}
