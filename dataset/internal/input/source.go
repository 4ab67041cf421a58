package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// maxKeptBytes is the size up to which a file that is costly to read twice is kept in memory.
	maxKeptBytes = 64 << 20
	// MaxSmallBytes bounds the files that hold a few settings or names.
	MaxSmallBytes = 1 << 20
	// headBytes is the length of the longest signature that a format looks for.
	headBytes = 6
)

// Source is an open file whose size is known, so that a transfer cut short never passes for a short file.
type Source struct {
	Name    string
	Size    int64
	content io.ReaderAt
	closer  io.Closer
	local   bool
	head    []byte
	gzipped bool
}

// Open opens the file at path, which messages call name.
func Open(fsys fs.FS, path, name string) (*Source, error) {
	opened, err := fsys.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, Errorf(name, "", "no such file, or a link to none")
	case errors.Is(err, fs.ErrPermission):
		return nil, Errorf(name, "", "no permission to read it")
	case err != nil:
		return nil, &ReadError{name, err}
	}
	info, err := opened.Stat()
	if err != nil {
		_ = opened.Close()
		return nil, &ReadError{name, err}
	}
	if !info.Mode().IsRegular() {
		_ = opened.Close()
		return nil, Errorf(name, "", "not a regular file; save a pipe's output to a file first")
	}
	s := &Source{Name: name, Size: info.Size(), closer: opened, local: os.SameFile(info, info)}
	if at, ok := opened.(io.ReaderAt); ok {
		s.content = at
	} else {
		stream := &sequentialFile{fsys: fsys, path: path, file: opened}
		s.content, s.closer = stream, stream
	}
	return s, nil
}

// NewSource returns a Source for content that needs no closing.
func NewSource(name string, size int64, content io.ReaderAt) *Source {
	return &Source{Name: name, Size: size, content: content}
}

// IsSequential reports whether the file has one position, and so allows only one reader at a time.
func (s *Source) IsSequential() bool {
	_, ok := s.content.(*sequentialFile)
	return ok
}

// ReadAt returns io.EOF only at the file's true end.
func (s *Source) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 || offset >= s.Size {
		return 0, io.EOF
	}
	wanted := int(min(int64(len(p)), s.Size-offset))
	n, err := s.content.ReadAt(p[:wanted], offset)
	switch {
	case n == len(p):
		return n, nil
	case n == wanted:
		return n, io.EOF
	case IsBad(err):
		return n, err
	case err == nil || err == io.EOF: //nolint:errorlint // a wrapped EOF already says what failed
		err = fmt.Errorf("the transfer ended after %d of %d bytes", offset+int64(n), s.Size)
	}
	return n, &ReadError{s.Name, err}
}

// Reader returns a reader from the start of the file, which undoes gzip.
func (s *Source) Reader() io.Reader {
	if _, err := s.Head(); err != nil {
		return failedReader{err}
	}
	if s.gzipped {
		return &gzipReader{source: s}
	}
	return io.NewSectionReader(s, 0, s.Size)
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// Close does nothing on a nil Source.
func (s *Source) Close() error {
	if s == nil || s.closer == nil {
		return nil
	}
	return s.closer.Close()
}

// start returns the file's first bytes.
func (s *Source) start(n int) ([]byte, error) {
	data := make([]byte, min(int64(n), s.Size))
	if len(data) == 0 {
		return data, nil
	}
	_, err := s.ReadAt(data, 0)
	return data, err
}

// KeepIfRemote saves a second download of a file of modest size.
func (s *Source) KeepIfRemote() error {
	if s.local || s.Size > maxKeptBytes {
		return nil
	}
	data, err := s.start(maxKeptBytes)
	s.content = bytes.NewReader(data)
	return err
}

// ReadAll returns the content of a file of at most limit bytes.
func (s *Source) ReadAll(limit int) ([]byte, error) {
	if s.Size > int64(limit) {
		return nil, Errorf(s.Name, "", "the file has %d bytes, and the limit for its kind is %d MB", s.Size, limit>>20)
	}
	data, err := s.start(limit)
	if err != nil || !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, err
	}
	packed := NewSource(s.Name, s.Size, bytes.NewReader(data))
	if data, err = io.ReadAll(io.LimitReader(packed.Reader(), int64(limit)+1)); len(data) > limit {
		return nil, Errorf(s.Name, "", "the file expands past the limit for its kind, which is %d MB", limit>>20)
	}
	return data, err
}

// Head returns the first bytes, after any gzip, by which a format knows its files. It reads them once, since a read may be a request.
func (s *Source) Head() (head string, err error) {
	if s.head != nil {
		return string(s.head), nil
	}
	data, err := s.start(headBytes)
	if s.gzipped = bytes.HasPrefix(data, []byte(gzipMagic)); s.gzipped && err == nil {
		data, err = io.ReadAll(io.LimitReader(&gzipReader{source: s}, headBytes))
		if err == nil && IsBinary(string(data)) {
			err = Errorf(s.Name, "", "only text is read through gzip, and this is an array, an archive or Parquet; unpack it with gunzip")
		} else if err == nil {
			err = s.checkExpansion()
		}
	}
	if err == nil {
		s.head = data
	}
	return string(data), err
}

// sequentialFile gives ReadAt to a file that lacks it, such as a member of a zip.
type sequentialFile struct {
	fsys     fs.FS
	path     string
	file     fs.File
	position int64
}

func (r *sequentialFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.moveTo(offset); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(r.file, p)
	r.position += int64(n)
	return n, err
}

func (r *sequentialFile) moveTo(offset int64) (err error) {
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

func (r *sequentialFile) Close() error { return r.file.Close() }
