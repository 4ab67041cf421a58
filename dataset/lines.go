package dataset

import (
	"bytes"
	"io"
	"slices"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

const textChunkBytes = 64 << 10

// lineReader splits a text file into lines, whatever its encoding and line endings.
type lineReader struct {
	name    string
	text    io.Reader
	buffer  []byte
	unread  []byte
	afterCR bool
	atEnd   bool
	// number is that of the last line returned, from 1.
	number int
	// unfinished is set with the last line if it has no line ending.
	unfinished bool
}

func newLineReader(s *source) (*lineReader, error) {
	text, err := textfile.NewReader(s.reader())
	return &lineReader{name: s.name, text: text, buffer: make([]byte, min(textChunkBytes, 2*s.size+2))}, err
}

// next returns the next line, which always ends in '\n', or io.EOF.
func (r *lineReader) next() ([]byte, error) {
	for {
		end := bytes.IndexByte(r.unread, '\n')
		switch {
		case end > maxLineBytes || end < 0 && len(r.unread) > maxLineBytes:
			return nil, badInput(r.name, linePlace(r.number+1), "the line is longer than the limit of 1 MB; expected a text file with one row on each line")
		case end >= 0:
			line := r.unread[:end+1]
			r.unread = r.unread[end+1:]
			r.number++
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

func (r *lineReader) fill() error {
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
func (r *lineReader) unifyEndings(chunk []byte) int {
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
