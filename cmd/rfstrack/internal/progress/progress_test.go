package progress

import (
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestPipeGetsFewPlainLines(t *testing.T) { synctest.Test(t, testPipe) }

func testPipe(t *testing.T) {
	var out strings.Builder
	d := New(&out)
	d.Update(0.1, "too early")
	time.Sleep(lineInterval)
	d.Update(0.5, "half")
	d.Update(0.6, "too soon")
	d.Printf("%s", "a\x1b[2Jb")
	d.Close()
	if want := " 50%  half\na [2Jb\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestTerminalGetsOneLineThatFits(t *testing.T) {
	var out strings.Builder
	d := &Display{out: &out, columns: func() int { return barCells + 12 }}
	d.Update(math.NaN(), "東京の交差点")
	d.Printf("done")
	d.Close()
	const erase = "\r\x1b[K"
	bar := "\r" + strings.Repeat("░", barCells) + "   0%  東京\x1b[K"
	if want := bar + erase + "done\n" + bar + erase; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
