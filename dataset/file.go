package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// maxKeptBytes is the size up to which a file that is dear to read twice is kept in memory.
	maxKeptBytes = 64 << 20
	// maxSmallBytes bounds the files that hold a few settings or names.
	maxSmallBytes = 1 << 20
)

// readError is a failure of the file system. Decoders pass it on, and it is never blamed on the content.
type readError struct {
	name string
	err  error
}

func (e *readError) Error() string { return "read " + e.name + ": " + e.err.Error() }
func (e *readError) Unwrap() error { return e.err }

// blame returns err if it is the file system's or names its place already, and otherwise makes it the file's fault.
func blame(err error, file, place, what string) error {
	if _, ok := errors.AsType[*readError](err); ok || err == nil || isBadInput(err) {
		return err
	}
	return badInput(file, place, "%s (%v)", what, err)
}

// source is an open file whose size is known, so that a transfer cut short never passes for a short file.
type source struct {
	name    string
	size    int64
	content io.ReaderAt
	closer  io.Closer
	local   bool
}

func openSource(fsys fs.FS, file File) (*source, error) {
	name := file.label()
	opened, err := fsys.Open(file.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, badInput(name, "", "no such file, or a link to none")
	case errors.Is(err, fs.ErrPermission):
		return nil, badInput(name, "", "no permission to read it")
	case err != nil:
		return nil, &readError{name, err}
	}
	info, err := opened.Stat()
	if err != nil {
		_ = opened.Close()
		return nil, &readError{name, err}
	}
	if !info.Mode().IsRegular() {
		_ = opened.Close()
		return nil, badInput(name, "", "not a regular file; save a pipe's output to a file first")
	}
	s := &source{name: name, size: info.Size(), closer: opened, local: os.SameFile(info, info)}
	if at, ok := opened.(io.ReaderAt); ok {
		s.content = at
	} else {
		stream := &rewinder{fsys: fsys, path: file.Path, file: opened}
		s.content, s.closer = stream, stream
	}
	return s, nil
}

func memorySource(name string, data []byte) *source {
	return &source{name: name, size: int64(len(data)), content: bytes.NewReader(data)}
}

// ReadAt returns io.EOF only at the file's true end.
func (s *source) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 || offset >= s.size {
		return 0, io.EOF
	}
	wanted := int(min(int64(len(p)), s.size-offset))
	n, err := s.content.ReadAt(p[:wanted], offset)
	switch {
	case n == len(p):
		return n, nil
	case n == wanted:
		return n, io.EOF
	case isBadInput(err):
		return n, err
	case err == nil || err == io.EOF: //nolint:errorlint // a wrapped EOF is a failure with its own story
		err = fmt.Errorf("the transfer ended after %d of %d bytes", offset+int64(n), s.size)
	}
	return n, &readError{s.name, err}
}

func (s *source) reader() io.Reader { return io.NewSectionReader(s, 0, s.size) }

func (s *source) close() {
	if s != nil && s.closer != nil {
		_ = s.closer.Close() // nothing was written
	}
}

// start returns the file's first bytes.
func (s *source) start(n int) ([]byte, error) {
	data := make([]byte, min(int64(n), s.size))
	if len(data) == 0 {
		return data, nil
	}
	_, err := s.ReadAt(data, 0)
	return data, err
}

// keepIfRemote saves a second download of a file of modest size.
func (s *source) keepIfRemote() error {
	if s.local || s.size > maxKeptBytes {
		return nil
	}
	data, err := s.start(maxKeptBytes)
	s.content = bytes.NewReader(data)
	return err
}

// readWhole returns the content of a file of at most limit bytes, and its name for messages.
func readWhole(fsys fs.FS, file File, limit int) (data []byte, name string, err error) {
	s, err := openSource(fsys, file)
	if err != nil {
		return nil, "", err
	}
	defer s.close()
	if s.size > int64(limit) {
		return nil, "", badInput(s.name, "", "the file has %d bytes, and the limit for its kind is %d MB", s.size, limit>>20)
	}
	data, err = s.start(limit)
	return data, s.name, err
}

// rewinder gives ReadAt to a file that lacks it, such as a member of a zip.
type rewinder struct {
	fsys     fs.FS
	path     string
	file     fs.File
	position int64
}

func (r *rewinder) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.moveTo(offset); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(r.file, p)
	r.position += int64(n)
	return n, err
}

func (r *rewinder) moveTo(offset int64) (err error) {
	if offset == r.position {
		return nil
	}
	if seeker, ok := r.file.(io.Seeker); ok {
		r.position, err = seeker.Seek(offset, io.SeekStart)
		return err
	}
	if offset < r.position {
		again, err := r.fsys.Open(r.path)
		if err != nil {
			return err
		}
		_ = r.file.Close()
		r.file, r.position = again, 0
	}
	skipped, err := io.CopyN(io.Discard, r.file, offset-r.position)
	r.position += skipped
	return err
}

func (r *rewinder) Close() error { return r.file.Close() }
