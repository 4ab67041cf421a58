package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/rfstrack/rfstrack/internal/count"
	"github.com/rfstrack/rfstrack/metrics"
)

// withMaxBoxes makes a short sequence stand for a long one.
func withMaxBoxes(t *testing.T, boxes int) {
	before := MaxBoxes
	t.Cleanup(func() { MaxBoxes = before })
	MaxBoxes = boxes
}

func testThinnedReplay(t *testing.T, open opener) {
	withMaxBoxes(t, 60)
	replay := walk(30, 62) // 370 boxes
	replay.Detections = []Detection{{Frame: 1, Box: metrics.Box{Width: 9, Height: 9}, Fate: Unexplained}}
	page := open(listed(scored(t, "long", replay)).WriteHTML, func(_, _ string) (Replay, error) { return replay, nil })
	wantAll(t, page.text("#omissions"), "one box in 7", "no room for its detections")
	if strings.Contains(page.text("#omissions"), "Left out") {
		t.Error("the only sequence is said to be left out")
	}
	wantAll(t, page.text(".switch"), "62", "9007199254740993")
	page.MustElement("#stage").MustClick()
	page.Keyboard.MustType(input.ArrowRight)
	page.await("#frame", "2")
	page.await(".tally", "1 matched · 1 missed · 0 false")
	got := page.MustEval(`() => {
		const { replay, timeline } = state.viewer, [walker] = replay.truth;
		return [walker.boxes.length / FIELDS, Math.round(boxAt(walker, 12)[LEFT] * replay.step), boxAt(walker, 63)[MARK] & 1,
			walker.spans.map(({ from, to }) => from + '-' + to), ...timeline.counts.map(({ values }) => values.reduce((a, b) => a + b))].join(' ');
	}`).Str()
	if want := "17 48 0 1-61,62-100 170 200"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func testRecording(t *testing.T, open opener) {
	parts := count.Parts{{Name: "before", First: 1}, {Name: "even", First: 201}, {Name: "after", First: 301}}
	page := open.replay(Replay{Frames: 400, Width: 640, Height: 480, FrameRate: 10, Parts: parts})
	page.pickVideo(filepath.Join("testdata", "even.webm"))
	page.await("#image-note", "100 video frames of part even")
	page.await("#frame", "201")
	page.wantPicture(212, 11)
	page.await(".tally", "even, frame 12 · 0 tracks")

	// Outside its part, the video must not set the pace.
	page.MustEval(`async () => { await state.viewer.seek(350); state.viewer.play(true, 352); }`)
	page.await("#play", "Play")
	if got := page.MustEval(`() => state.viewer.backdrop.source.element.currentTime`).Num(); got > 1.2 {
		t.Errorf("the video ran on to %g s", got)
	}
}

func testOnlyTracks(t *testing.T, open opener) {
	summary := listed(Sequence{Name: tagName, Size: &Size{Tracks: 2, Boxes: 200, LastFrame: 100}}, Sequence{Name: "gone", Size: &Size{}})
	page := open(summary.WriteHTML, func(_, sequence string) (Replay, error) {
		if sequence == "gone" {
			return Replay{}, fmt.Errorf("%w: %w", ErrNoReplay, io.ErrUnexpectedEOF)
		}
		return sampleReplays["test-set"], nil
	})
	page.await("#tracks tbody tr", tagName+"2200100100")
	page.await("#omissions", "gone cannot be replayed: unexpected EOF. ")
	if page.MustHas("#scores") {
		t.Error("there is a table of no scores")
	}
}
