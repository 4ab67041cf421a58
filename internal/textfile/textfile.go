// Package textfile turns text as editors and spreadsheets save it into UTF-8.
package textfile

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sniffed is the number of bytes that tell the encoding.
const sniffed = 4

// NewReader decodes UTF-8, UTF-16 and UTF-32, and drops the byte-order mark. Errors of r pass unchanged.
func NewReader(r io.Reader) (io.Reader, error) {
	head, err := io.ReadAll(io.LimitReader(r, sniffed))
	if err != nil {
		return nil, err
	}
	wide, mark := sniff(head)
	r = io.MultiReader(bytes.NewReader(head[mark:]), r)
	if wide != nil {
		return wide.NewDecoder().Reader(r), nil
	}
	return r, nil
}

// Decode is NewReader for a small file. It also makes every line end in "\n",
// and reads what is not valid UTF-8 as Windows-1252.
func Decode(data []byte) string {
	from, mark := sniff(data)
	data = data[mark:]
	if from == nil && !utf8.Valid(data) {
		from = charmap.Windows1252
	}
	if from != nil {
		data, _ = from.NewDecoder().Bytes(data) // these decoders replace what is invalid, and never fail
	}
	return plainLines.Replace(string(data))
}

// sniff returns the encoding, nil for UTF-8, and the length of the byte-order mark.
// Without a mark it relies on the first character being ASCII.
func sniff(head []byte) (encoding.Encoding, int) {
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case has("\xef\xbb\xbf"):
		return nil, 3
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case has("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case has("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	case len(head) < sniffed:
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 0
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 0
	}
	return nil, 0
}

var plainLines = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")
