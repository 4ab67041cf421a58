package input

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"io"
	"strings"
)

const (
	gzipMagic = "\x1f\x8b"
	// maxGzipExpansion is above that of a zip, since indented JSON compresses better than numbers do.
	maxGzipExpansion = 100
)

// IsBinary reports whether a file's first bytes are those of an array, a zip or Parquet.
func IsBinary(head string) bool {
	return strings.HasPrefix(head, "\x93NUMPY") || strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "PAR1")
}

func (s *Source) gzipRoom() int64 { return freeExpansion + maxGzipExpansion*s.Size }

func (s *Source) expandsTooFar() error {
	return Errorf(s.Name, "", "the file expands to more than the limit of %d times its size plus %d MB; unpack it with gunzip", maxGzipExpansion, freeExpansion>>20)
}

// checkExpansion refuses a file past the limit before a parser has taken memory for its first part. The size at the end of the
// file only raises the suspicion, since one that was cut off has any bytes there.
func (s *Source) checkExpansion() error {
	var size [4]byte
	if s.IsSequential() || s.Size < int64(len(size)) {
		return nil
	}
	if _, err := s.ReadAt(size[:], s.Size-int64(len(size))); err != nil || int64(binary.LittleEndian.Uint32(size[:])) <= s.gzipRoom() {
		return err
	}
	_, err := io.Copy(io.Discard, &gzipReader{source: s})
	return err
}

// gzipReader unpacks a source within the limit of expansion, and reports damage as bad input.
type gzipReader struct {
	source   *Source
	unpacker *gzip.Reader
	unpacked int64
}

func (r *gzipReader) Read(p []byte) (n int, err error) {
	s := r.source
	if r.unpacker == nil {
		r.unpacker, err = gzip.NewReader(bufio.NewReaderSize(io.NewSectionReader(s, 0, s.Size), 32<<10))
	}
	if err == nil {
		n, err = r.unpacker.Read(p)
	}
	if r.unpacked += int64(n); r.unpacked > s.gzipRoom() {
		return 0, s.expandsTooFar()
	}
	if err == nil || err == io.EOF { //nolint:errorlint // io.Reader returns it bare
		return n, err
	}
	return 0, Blame(err, s.Name, "", "the gzip file is damaged or cut off; copy or save it again") // with n, io.ReadFull would drop the error
}
