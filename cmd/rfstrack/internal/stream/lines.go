package stream

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/rfstrack/rfstrack/internal/textfile"
)

// maxLineBytes holds the most boxes with embeddings of 256 values, or 500 boxes with the longest.
const maxLineBytes = 64 << 20

// lines splits text at LF, CRLF or CR. Unlike a bufio.Scanner it goes on after a line that is too long.
type lines struct {
	in   *bufio.Reader
	line []byte
	// number is that of the latest line, from 1.
	number                     int
	started, afterCR, dropping bool
}

// next returns the next line that is not blank, which is valid until the next call. It never waits for input beyond that line.
func (l *lines) next() ([]byte, error) {
	if err := l.start(); err != nil {
		return nil, err
	}
	for {
		err := l.read()
		line := bytes.Trim(l.line, " \t\ufeff\x1a") // joined files have a byte-order mark each, and DOS ends one with ^Z
		if len(line) > 0 && (err == nil || errors.Is(err, io.EOF)) {
			return line, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// start decodes UTF-16 and UTF-32, as Windows' shells write them.
func (l *lines) start() error {
	if l.started {
		return nil
	}
	l.started = true
	// textfile waits for four bytes, and "{}\n" has three.
	if head, _ := l.in.Peek(2); len(head) < 2 || head[0] != 0 && head[1] != 0 && head[0] < 0xfe {
		return nil
	}
	decoded, err := textfile.NewReader(l.in)
	l.in = bufio.NewReaderSize(decoded, readBytes)
	return err
}

// read reads a line, or what is left of one that was too long.
func (l *lines) read() error {
	l.line = l.line[:0]
	if !l.dropping {
		l.number++
	}
	for {
		part, err := l.in.Peek(max(1, l.in.Buffered()))
		if err != nil {
			return err
		}
		if l.afterCR && part[0] == '\n' {
			part = part[1:]
			_, _ = l.in.Discard(1)
		}
		l.afterCR = false
		end := lineEnd(part)
		if end >= 0 {
			part, l.afterCR = part[:end], part[end] == '\r'
		}
		if !l.dropping {
			if l.dropping = len(l.line)+len(part) > maxLineBytes; l.dropping {
				l.line, l.afterCR = nil, false
				return refusef("the line is longer than the limit of %d MB; expected one frame on each line, or --binary", maxLineBytes>>20)
			}
			if need := len(l.line) + len(part); need > cap(l.line) { // append's small steps would copy a long line five times
				l.line = append(make([]byte, 0, min(2*need, maxLineBytes)), l.line...)
			}
			l.line = append(l.line, part...)
		}
		_, _ = l.in.Discard(len(part))
		if end >= 0 {
			l.dropping = false
			_, err = l.in.Discard(1)
			return err
		}
	}
}

// lineEnd is bytes.IndexAny(text, "\r\n") by the vector instructions of IndexByte.
func lineEnd(text []byte) int {
	end := bytes.IndexByte(text, '\n')
	if end >= 0 {
		text = text[:end]
	}
	if cr := bytes.IndexByte(text, '\r'); cr >= 0 {
		return cr
	}
	return end
}
