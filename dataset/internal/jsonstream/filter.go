package jsonstream

import (
	"bytes"
	"fmt"
	"io"
)

// Python's words become numbers that nothing else writes, since JSON has no others for them.
const (
	nanNumber      = "0e9999"
	infinityNumber = "1e9999"
	longestWord    = len("Infinity")
	chunkBytes     = 32 << 10
)

var (
	errTooDeep  = limitError(fmt.Sprintf("the JSON is nested deeper than the limit of %d levels", MaxDepth))
	errTooLong  = limitError(fmt.Sprintf("one record of the JSON is larger than the limit of %d MB", MaxRecordBytes>>20))
	errTooDense = limitError(fmt.Sprintf("one record of the JSON has more than the limit of %d values", MaxRecordValues))
)

// filter stands between the file and the library. It keeps the limits, counts lines, and replaces Python's words.
type filter struct {
	source io.Reader
	err    error
	// raw is the end of the last chunk, where a word may have been cut.
	raw               []byte
	inString, escaped bool
	depth             int
	// window is the filtered text from offset start on. Its lines are counted up to counted, and it is handed on up to given.
	window         []byte
	start          int64
	counted, given int
	line           int
}

func (f *filter) Read(p []byte) (int, error) {
	for f.given == len(f.window) {
		if f.err != nil {
			return 0, f.err
		}
		if f.given-f.counted > MaxRecordBytes {
			return 0, errTooLong
		}
		f.fill()
	}
	n := copy(p, f.window[f.given:])
	f.given += n
	return n, nil
}

// advance returns the line at an offset, and forgets the text before it. The limit of size counts from there.
func (f *filter) advance(offset int64) int {
	if to := int(min(offset-f.start, int64(f.given))); to > f.counted {
		f.line += bytes.Count(f.window[f.counted:to], []byte{'\n'})
		f.counted = to
	}
	return f.line
}

func (f *filter) fill() {
	if f.counted > 0 {
		f.window = f.window[:copy(f.window, f.window[f.counted:])]
		f.start, f.given, f.counted = f.start+int64(f.counted), f.given-f.counted, 0
	}
	if f.raw == nil {
		f.raw = make([]byte, 0, chunkBytes)
	}
	n, err := f.source.Read(f.raw[len(f.raw):cap(f.raw)])
	f.raw, f.err = f.raw[:len(f.raw)+n], err
	end := len(f.raw)
	if err == nil {
		end = max(0, end-longestWord)
	}
	f.raw = f.raw[:copy(f.raw, f.raw[f.scan(end):])]
}

// scan moves raw to the window up to end, or to the end of a word that starts before it, and returns how far it got.
func (f *filter) scan(end int) int {
	raw, from, i := f.raw, 0, 0
	for ; i < end; i++ {
		c := raw[i]
		if f.inString {
			f.inString, f.escaped = f.escaped || c != '"', !f.escaped && c == '\\'
			continue
		}
		switch c {
		case '"':
			f.inString = true
		case '[', '{':
			if f.depth++; f.depth > MaxDepth {
				f.err, end = errTooDeep, i
				i--
			}
		case ']', '}':
			f.depth--
		case 'N', 'I':
			word, number := "NaN", nanNumber
			if c == 'I' {
				word, number = "Infinity", infinityNumber
			}
			if bytes.HasPrefix(raw[i:], []byte(word)) {
				f.window = append(append(f.window, raw[from:i]...), number...)
				from = i + len(word)
				i = from - 1
			}
		}
	}
	f.window = append(f.window, raw[from:i]...)
	return i
}
