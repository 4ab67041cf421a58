package export

import (
	"math"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/tracker"
)

// Round gives a track the box and the existence that it has in tracks/, so that every export scores the same.
func Round(shape tracker.Shape, t tracker.Track) tracker.Track {
	RoundInPlace(shape, &t)
	return t
}

// RoundInPlace is [Round] without its copies.
func RoundInPlace(shape tracker.Shape, t *tracker.Track) {
	// Writing and parsing the row would cost half as much as tracking it, so that is left to the unusual ones.
	const least, most = 2, 1e6
	if b := &t.Box; shape == tracker.Upright && min(b.Width, b.Height) >= least && max(math.Abs(b.Left), math.Abs(b.Top), b.Width, b.Height) < most && t.Existence >= 0 && t.Existence <= 1 {
		b.Left, b.Top, b.Width, b.Height = roundTo(b.Left, 100), roundTo(b.Top, 100), roundTo(b.Width, 100), roundTo(b.Height, 100)
		t.Existence = roundTo(t.Existence, 10000)
		return
	}
	var room [192]byte
	if written, err := parseTrack(shape, dataset.AppendShapes(room[:0], shape, []tracker.Track{*t})); err == nil {
		t.Box, t.Existence = written.Box, written.Existence
	}
}

func roundTo(x, parts float64) float64 {
	// The conversion keeps a fused multiply-add from giving other bytes on other processors.
	n := int64(float64(math.Abs(x)*parts) + 0.5)
	if x < 0 {
		n = -n
	}
	return float64(n) / parts
}

// corners returns x1, y1, x2 and y2. Those of pixels are without the noise that adding leaves in the last digits.
func corners(shape tracker.Shape, b tracker.Box) [4]float64 {
	const scale = 1e10
	right, bottom := b.Left+b.Width, b.Top+b.Height
	if shape == tracker.Upright {
		right, bottom = math.Round(right*scale)/scale, math.Round(bottom*scale)/scale
	}
	return [4]float64{b.Left, b.Top, right, bottom}
}

func appendInt(dst []byte, n int) []byte { return strconv.AppendInt(dst, int64(n), 10) }

func appendFloat(dst []byte, x float64) []byte { return strconv.AppendFloat(dst, x, 'f', -1, 64) }
