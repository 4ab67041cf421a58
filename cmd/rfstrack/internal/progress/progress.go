// Package progress shows how far a command has come: as a bar on a terminal, and as plain lines elsewhere.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"
)

const (
	barCells     = 24
	barInterval  = 80 * time.Millisecond
	lineInterval = 5 * time.Second
)

// Display is safe for concurrent use.
type Display struct {
	out io.Writer
	// columns is nil unless out is a terminal.
	columns func() int

	mu      sync.Mutex
	current string
	shown   string
	shownAt time.Time
}

// New returns a display that writes to out, which is usually standard error.
func New(out io.Writer) *Display {
	d := &Display{out: out, shownAt: time.Now()}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		d.columns = func() int {
			if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
				return columns
			}
			return 80
		}
	}
	return d
}

// Update reports the share that is done, from 0 to 1, and a text such as "3/7 sequences".
// It may be called often: the display decides when to write.
func (d *Display) Update(share float64, text string) {
	if !(share > 0) { // also NaN, from 0 of 0
		share = 0
	}
	share = min(share, 1)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.current = fmt.Sprintf("%3d%%  %s", int(share*100), OneLine(text))
	interval := lineInterval
	if d.columns != nil {
		interval = barInterval
		filled := int(share * barCells)
		d.current = strings.Repeat("█", filled) + strings.Repeat("░", barCells-filled) + " " + d.current
	}
	if d.current != d.shown && time.Since(d.shownAt) >= interval {
		d.show()
	}
}

// Printf writes one line that stays, above the bar.
func (d *Display) Printf(format string, args ...any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	visible := d.erase()
	fmt.Fprintln(d.out, printable(fmt.Sprintf(format, args...)))
	if visible {
		d.show()
	}
}

// Close takes the bar off the screen. Call it before printing results.
func (d *Display) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.erase()
}

func (d *Display) show() {
	if d.columns == nil {
		fmt.Fprintln(d.out, d.current)
	} else {
		// A line that wrapped could not be redrawn.
		fmt.Fprint(d.out, "\r", clip(d.current, d.columns()-1), "\x1b[K")
	}
	d.shown, d.shownAt = d.current, time.Now()
}

func (d *Display) erase() (wasVisible bool) {
	if d.columns == nil || d.shown == "" {
		return false
	}
	fmt.Fprint(d.out, "\r\x1b[K")
	d.shown = ""
	return true
}

func clip(text string, columns int) string {
	for i, r := range text {
		columns--
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns--
		}
		if columns < 0 {
			return text[:i]
		}
	}
	return text
}

// printable keeps control characters in users' file names away from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

// OneLine makes users' text safe for one line of a terminal.
func OneLine(text string) string { return strings.ReplaceAll(printable(text), "\n", " ") }
