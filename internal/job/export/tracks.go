package export

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

var errNoTrack = errors.New("expected frame,id,left,top,width,height,existence,class,-1,-1 as rfstrack writes it, with frames from 1")

// maxFrames is the readers' limit. A stray number beyond it would make BDD100K's list of frames fill the disk.
const maxFrames = 10_000_000

// ReadTracks reads a file of tracks/, and returns its rows in order of frame and id.
func ReadTracks(r io.Reader) (rows []Row, err error) {
	if r, err = textfile.NewReader(r); err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(r)
	for number := 1; lines.Scan(); number++ {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		track, err := parseTrack(lines.Bytes())
		if err != nil {
			return nil, cmp.Or(lines.Err(), fmt.Errorf("line %d: %w", number, err))
		}
		rows = append(rows, Row{Track: track})
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return nil, errNoTrack
	}
	slices.SortFunc(rows, func(a, b Row) int { return cmp.Or(a.Frame-b.Frame, a.ID-b.ID) })
	for i := 1; i < len(rows) && err == nil; i++ {
		if a, b := &rows[i-1], &rows[i]; a.Frame == b.Frame && a.ID == b.ID {
			err = fmt.Errorf("frame %d has the id %d twice; remove one of the rows", a.Frame, a.ID)
		}
	}
	return rows, cmp.Or(lines.Err(), err)
}

func parseTrack(line []byte) (tracker.Track, error) {
	var values [10]float64
	rest := bytes.TrimSpace(line)
	for i := range values {
		var field []byte
		var err error
		field, rest, _ = bytes.Cut(rest, []byte(","))
		if values[i], err = strconv.ParseFloat(string(field), 64); err != nil || !(math.Abs(values[i]) <= math.MaxFloat32) {
			return tracker.Track{}, errNoTrack
		}
	}
	t := tracker.Track{
		Frame: int(values[0]), ID: int(values[1]), Existence: values[6], Class: int(values[7]),
		Box: tracker.Box{Left: values[2], Top: values[3], Width: values[4], Height: values[5]},
	}
	if len(rest) > 0 || t.Frame < 1 || t.Frame > maxFrames || t.ID < 0 || float64(t.Frame) != values[0] || float64(t.ID) != values[1] || float64(t.Class) != values[7] {
		return tracker.Track{}, errNoTrack
	}
	return t, nil
}

// Round gives a track the box and the existence that it has in tracks/, so that every export scores the same.
func Round(t tracker.Track) tracker.Track {
	// Writing and parsing the row would cost half as much as tracking it, so that is left to the unusual ones.
	const least, most = 2, 1e6
	if b := &t.Box; min(b.Width, b.Height) >= least && max(math.Abs(b.Left), math.Abs(b.Top), b.Width, b.Height) < most && t.Existence >= 0 && t.Existence <= 1 {
		b.Left, b.Top, b.Width, b.Height = roundTo(b.Left, 100), roundTo(b.Top, 100), roundTo(b.Width, 100), roundTo(b.Height, 100)
		t.Existence = roundTo(t.Existence, 10000)
		return t
	}
	var room [128]byte
	if written, err := parseTrack(dataset.AppendTracks(room[:0], []tracker.Track{t})); err == nil {
		t.Box, t.Existence = written.Box, written.Existence
	}
	return t
}

func roundTo(x, parts float64) float64 {
	// The conversion keeps a fused multiply-add from giving other bytes on other processors.
	n := int64(float64(math.Abs(x)*parts) + 0.5)
	if x < 0 {
		n = -n
	}
	return float64(n) / parts
}

// corners returns x1, y1, x2 and y2, without the noise that adding leaves in the last digits.
func corners(b tracker.Box) [4]float64 {
	const scale = 1e10
	return [4]float64{b.Left, b.Top, math.Round((b.Left+b.Width)*scale) / scale, math.Round((b.Top+b.Height)*scale) / scale}
}

func appendInt(dst []byte, n int) []byte { return strconv.AppendInt(dst, int64(n), 10) }

func appendFloat(dst []byte, x float64) []byte { return strconv.AppendFloat(dst, x, 'f', -1, 64) }
