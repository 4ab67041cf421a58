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
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/internal/textfile"
	"github.com/rfstrack/rfstrack/tracker"
)

func errNoTrack(shape tracker.Shape) error {
	columns := cmp.Or(strings.TrimSpace(dataset.TracksHeader(shape)), "frame,id,left,top,width,height,existence,class,-1,-1")
	return fmt.Errorf("expected %s as rfstrack writes it, with frames from 1", columns)
}

// shapeOf returns the shape whose header a line is, or else Upright, which has none.
func shapeOf(line string) tracker.Shape {
	for _, shape := range []tracker.Shape{tracker.Oriented, tracker.Point} {
		if strings.TrimSpace(line)+"\n" == dataset.TracksHeader(shape) {
			return shape
		}
	}
	return tracker.Upright
}

// ScanTracks passes on the rows of a file of tracks/ in the file's order, until yield returns false.
func ScanTracks(r io.Reader, yield func(tracker.Track) bool) (shape tracker.Shape, err error) {
	if r, err = textfile.NewReader(r); err != nil {
		return shape, err
	}
	lines := bufio.NewScanner(r)
	for number := 1; lines.Scan(); number++ {
		if number == 1 {
			shape = shapeOf(lines.Text())
		}
		if number == 1 && shape != tracker.Upright || len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		track, err := parseTrack(shape, lines.Bytes())
		if err != nil {
			return shape, cmp.Or(lines.Err(), fmt.Errorf("line %d: %w", number, err))
		} else if !yield(track) {
			break
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return shape, errNoTrack(shape)
	}
	return shape, lines.Err()
}

// ReadTracks reads a file of tracks/, and returns its rows in order of frame and id.
func ReadTracks(r io.Reader) (rows []Row, shape tracker.Shape, err error) {
	shape, err = ScanTracks(r, func(track tracker.Track) bool {
		rows = append(rows, Row{Track: track})
		return true
	})
	if err != nil {
		return nil, shape, err
	}
	slices.SortFunc(rows, func(a, b Row) int { return cmp.Or(a.Frame-b.Frame, a.ID-b.ID) })
	for i := 1; i < len(rows) && err == nil; i++ {
		if a, b := &rows[i-1], &rows[i]; a.Frame == b.Frame && a.ID == b.ID {
			err = fmt.Errorf("frame %d has the id %d twice; remove one of the rows", a.Frame, a.ID)
		}
	}
	return rows, shape, err
}

func parseTrack(shape tracker.Shape, line []byte) (tracker.Track, error) {
	columns := len(shape.Columns())
	values := make([]float64, 10) // MOTChallenge's rows end in two unused columns
	if shape != tracker.Upright {
		values = values[:4+columns]
	}
	rest := bytes.TrimSpace(line)
	for i := range values {
		var field []byte
		var err error
		field, rest, _ = bytes.Cut(rest, []byte(","))
		if values[i], err = strconv.ParseFloat(string(field), 64); err != nil || !(math.Abs(values[i]) <= math.MaxFloat32) {
			return tracker.Track{}, errNoTrack(shape)
		}
	}
	t := tracker.Track{Frame: int(values[0]), ID: int(values[1]), Existence: values[2+columns], Class: int(values[3+columns])}
	t.Box, t.Angle = shape.FromValues(values[2 : 2+columns])
	// A stray frame beyond the limit would make BDD100K's list of frames fill the disk.
	if len(rest) > 0 || t.Frame < 1 || t.Frame > bounds.MaxFrames || t.ID < 0 || float64(t.Frame) != values[0] || float64(t.ID) != values[1] || float64(t.Class) != values[3+columns] {
		return tracker.Track{}, errNoTrack(shape)
	}
	return t, nil
}
