// Package spool keeps bytes in memory while they are few, and in a temporary file after that.
package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// memory is how much a spool holds before it turns to its file.
const memory = 256 << 10

// Spool is written first, and then read any number of times, also by several goroutines. The zero value is empty.
type Spool struct {
	file *os.File
	// filed is the number of bytes in file. The rest are in recent.
	filed  int64
	recent []byte
	// inMemory is set once Append has failed to write the file.
	inMemory bool
}

// Append is Write for bytes that may stay in memory if no temporary file can be written.
func (s *Spool) Append(p []byte) {
	if s.inMemory {
		s.recent = append(s.recent, p...)
	} else if _, err := s.Write(p); err != nil {
		s.inMemory = true
	}
}

// Write appends p. After an error, the bytes can still be read, from memory.
func (s *Spool) Write(p []byte) (int, error) {
	if len(s.recent) == 0 && len(p) >= memory && s.writeFile(p) == nil { // spares a copy
		return len(p), nil
	}
	s.recent = append(s.recent, p...)
	if len(s.recent) < memory {
		return len(p), nil
	}
	if err := s.writeFile(s.recent); err != nil {
		return 0, fmt.Errorf("cannot write a temporary file (TMPDIR chooses its folder): %w", err)
	}
	s.recent = s.recent[:0]
	return len(p), nil
}

func (s *Spool) writeFile(p []byte) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "rfstrack-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // so that a crash leaves nothing; where an open file cannot go, Close removes it
	}
	if _, err := s.file.WriteAt(p, s.filed); err != nil {
		return err
	}
	s.filed += int64(len(p))
	return nil
}

// Size is the number of bytes written.
func (s *Spool) Size() int64 { return s.filed + int64(len(s.recent)) }

// ReadAt implements [io.ReaderAt].
func (s *Spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < s.filed {
		if n, err = s.file.ReadAt(p[:min(int64(len(p)), s.filed-offset)], offset); err != nil || n == len(p) {
			return n, err
		}
	}
	rest, err := bytes.NewReader(s.recent).ReadAt(p[n:], offset+int64(n)-s.filed)
	return n + rest, err
}

// Reader returns a reader of everything written.
func (s *Spool) Reader() io.Reader { return io.NewSectionReader(s, 0, s.Size()) }

// Close empties the spool, and removes its file.
func (s *Spool) Close() (err error) {
	if s.file != nil {
		err = s.file.Close()
		if removed := os.Remove(s.file.Name()); !errors.Is(removed, os.ErrNotExist) {
			err = errors.Join(err, removed)
		}
	}
	*s = Spool{}
	return err
}
