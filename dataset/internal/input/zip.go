package input

import (
	"archive/zip"
	"errors"
	"io"
)

// An archive may expand to maxExpansion times its size, plus freeExpansion bytes.
// Numbers in text or arrays compress by a factor of 2 to 10, and a bomb by 1,000.
const (
	maxExpansion  = 50
	freeExpansion = 64 << 20
)

// DamagedZip is the message for a zip that cannot be read.
const DamagedZip = "the archive is damaged or cut off; copy or save it again"

// OpenZip reads a zip's directory. Package zip refuses a member that outgrows what the directory claims.
func OpenZip(s *Source) (*zip.Reader, error) {
	archive, err := zip.NewReader(s, s.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked, so such a name is harmless
		return nil, Blame(err, s.Name, "", DamagedZip)
	}
	room := uint64(freeExpansion + maxExpansion*s.Size)
	for _, member := range archive.File {
		if member.UncompressedSize64 > room {
			return nil, Errorf(s.Name, "", "the archive expands to more than the limit of %d times its size plus %d MB; save it without compression",
				maxExpansion, freeExpansion>>20)
		}
		room -= member.UncompressedSize64
	}
	return archive, nil
}

// VerifyChecksum reads a member to its end, which is where package zip compares the checksum.
func VerifyChecksum(member io.Reader) error {
	_, err := io.Copy(io.Discard, member)
	return err
}
