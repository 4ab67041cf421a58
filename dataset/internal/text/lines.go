package text

import (
	"bytes"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/textfile"
)

const textChunkBytes = 64 << 10

// Lines splits a text file into lines, whatever its encoding and line endings.
// It is 4 times as fast as a bufio.Scanner that also splits at CR (BenchmarkLines).
type Lines struct {
	name    string
	text    io.Reader
	buffer  []byte
	unread  []byte
	afterCR bool
	atEnd   bool
	// Number is that of the last line returned, from 1.
	Number int
	// unfinished is set with the last line if it has no line ending.
	unfinished bool
}

// NewLines returns a reader at the start of s.
func NewLines(s *input.Source) (*Lines, error) {
	text, err := textfile.NewReader(s.Reader())
	return &Lines{name: s.Name, text: text, buffer: make([]byte, min(textChunkBytes, 2*s.Size+2))}, err
}

// Next returns the next line, which always ends in '\n', or io.EOF.
func (r *Lines) Next() ([]byte, error) {
	for {
		end := bytes.IndexByte(r.unread, '\n')
		switch {
		case end > input.MaxLineBytes || end < 0 && len(r.unread) > input.MaxLineBytes:
			return nil, input.Errorf(r.name, input.Line(r.Number+1), "the line is longer than the limit of 1 MB; expected a text file with one row on each line")
		case end >= 0:
			line := r.unread[:end+1]
			r.unread = r.unread[end+1:]
			r.Number++
			return line, nil
		case !r.atEnd:
			if err := r.fill(); err != nil {
				return nil, err
			}
		case len(r.unread) == 0:
			return nil, io.EOF
		default:
			r.unread, r.unfinished = append(r.unread, '\n'), true
		}
	}
}

func (r *Lines) fill() error {
	kept := copy(r.buffer, r.unread)
	if kept > len(r.buffer)/2 {
		r.buffer = slices.Grow(r.buffer, len(r.buffer))
		r.buffer = r.buffer[:cap(r.buffer)]
	}
	n, err := io.ReadFull(r.text, r.buffer[kept:])
	if r.atEnd = err == io.EOF || err == io.ErrUnexpectedEOF; !r.atEnd && err != nil { // a source wraps its failures, so a bare one is the end
		return err
	}
	r.unread = r.buffer[:kept+r.unifyEndings(r.buffer[kept:kept+n])]
	return nil
}

// unifyEndings turns CRLF and CR into LF in place, and returns the new length.
func (r *Lines) unifyEndings(chunk []byte) int {
	if !r.afterCR && bytes.IndexByte(chunk, '\r') < 0 {
		return len(chunk)
	}
	n := 0
	for _, c := range chunk {
		skip := r.afterCR && c == '\n'
		if r.afterCR = c == '\r'; r.afterCR {
			c = '\n'
		}
		if !skip {
			chunk[n] = c
			n++
		}
	}
	return n
}
