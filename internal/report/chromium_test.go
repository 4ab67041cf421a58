package report

import (
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/rfstrack/rfstrack/internal/dev/browser"
)

// patience only ends a test that is stuck; nothing is timed by it.
const patience = 2 * time.Minute

var startBrowser = browser.Start

// tab is an open report. Its test fails on any console message, exception or request.
type tab struct {
	*rod.Page
	t *testing.T
}

func open(t *testing.T, browser *rod.Browser, write func(io.Writer, Loader) error, load Loader) tab {
	file := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(written(t, func(w io.Writer) error { return write(w, load) })), 0o666); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")}).String()
	page, stop := browser.WithPanic(func(err any) { t.Fatal(err) }).MustPage().Timeout(patience).WithCancel()

	var watcher sync.WaitGroup
	watcher.Go(page.EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			t.Errorf("exception: %s", e.ExceptionDetails.Exception.Description)
			stop()
		},
		func(e *proto.RuntimeConsoleAPICalled) { t.Errorf("console.%s was called", e.Type) },
		func(e *proto.LogEntryAdded) {
			if e.Entry.Level == proto.LogLogEntryLevelError {
				t.Errorf("console: %s", e.Entry.Text)
			}
		},
		func(e *proto.NetworkRequestWillBeSent) {
			if e.Request.URL != address && !strings.HasPrefix(e.Request.URL, "data:") && !strings.HasPrefix(e.Request.URL, "blob:") {
				t.Errorf("request for %s", e.Request.URL)
			}
		},
	))
	t.Cleanup(func() {
		_ = page.Close() // the browser is killed later in any case
		stop()
		watcher.Wait()
	})
	page.MustSetViewport(1200, 900, 1, false).MustNavigate(address).MustElement("#omissions")
	// A canvas is first drawn in the paint after the one that gave it a width.
	page.MustEval(`async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }`)
	return tab{page, t}
}

func (p tab) click(selector string) { p.MustElement(selector).MustClick() }

func (p tab) text(selector string) string { return p.MustElement(selector).MustText() }

// await returns when the first element that matches has the text.
func (p tab) await(selector, want string) {
	p.t.Helper()
	if err := p.Wait(rod.Eval(`(selector, want) => document.querySelector(selector)?.textContent === want`, selector, want)); err != nil {
		p.t.Fatalf("%s never read %q: %v", selector, want, err)
	}
}

func (p tab) picture() string {
	return p.MustElement("#stage").MustEval(`() => this.toDataURL()`).Str()
}

// pixel returns "red,green,blue,alpha".
func (p tab) pixel(canvas string, x, y float64) string {
	return p.MustElement(canvas).MustEval(`(x, y) => this.getContext('2d').getImageData(x, y, 1, 1).data.join()`, x, y).Str()
}
