package dataset

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
)

// An archive may expand to maxExpansion times its size, plus freeExpansion bytes.
// Numbers in text or arrays compress by a factor of 2 to 10, and a bomb by 1,000.
const (
	maxExpansion  = 50
	freeExpansion = 64 << 20
)

const damagedArchive = "the archive is damaged or cut off; copy or save it again"

func isZip(name string) bool { return strings.EqualFold(path.Ext(name), ".zip") }

// openArchive reads a zip's directory. Package zip refuses a member that outgrows what the directory claims.
func openArchive(s *source) (*zip.Reader, error) {
	archive, err := zip.NewReader(s, s.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked, so such a name is harmless
		return nil, blame(err, s.name, "", damagedArchive)
	}
	room := uint64(freeExpansion + maxExpansion*s.size)
	for _, member := range archive.File {
		if member.UncompressedSize64 > room {
			return nil, badInput(s.name, "", "the archive expands to more than the limit of %d times its size plus %d MB; save it without compression",
				maxExpansion, freeExpansion>>20)
		}
		room -= member.UncompressedSize64
	}
	return archive, nil
}

// enterZip returns the root of the zip at the given place.
func enterZip(at Location) (Location, io.Closer, error) {
	s, err := openSource(at.FS, File{Path: at.Path, Origin: at.label()})
	if err != nil {
		return at, nil, err
	}
	if _, streamed := s.content.(*rewinder); streamed { // sequences read the members at the same time
		s.close()
		return at, nil, badInput(s.name, "", "a zip cannot be read from here; unpack it first")
	}
	archive, err := openArchive(s)
	if err != nil {
		s.close()
		return at, nil, err
	}
	return Location{FS: zipFS{archive, s.name}, Root: at.label()}, s.closer, nil
}

// zipFS reports damage as bad input.
type zipFS struct {
	archive *zip.Reader
	name    string
}

func (z zipFS) Open(name string) (fs.File, error) {
	file, err := z.archive.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err != nil {
		return nil, blame(err, z.name, name, damagedArchive)
	}
	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return file, blame(err, z.name, name, damagedArchive)
	}
	return &zipMember{File: file, archive: z.name, name: name, left: info.Size()}, nil
}

func (z zipFS) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(z.archive, name)
	return entries, blame(err, z.name, name, damagedArchive)
}

type zipMember struct {
	fs.File
	archive, name string
	left          int64
}

func (m *zipMember) Read(p []byte) (int, error) {
	n, err := m.File.Read(p)
	if m.left -= int64(n); m.left == 0 && err == nil {
		err = verifyChecksum(m.File)
	}
	if err == nil || err == io.EOF { //nolint:errorlint // io.Reader returns it bare
		return n, err
	}
	return 0, blame(err, m.archive, m.name, damagedArchive) // with n, io.ReadFull would drop the error
}

// verifyChecksum reads a member to its end, which is where package zip compares the checksum.
func verifyChecksum(member io.Reader) error {
	_, err := io.Copy(io.Discard, member)
	return err
}

type emptyFS struct{}

func (emptyFS) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}
