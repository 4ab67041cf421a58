package input

import (
	"errors"
	"io"

	"github.com/rfstrack/rfstrack/internal/spool"
)

// CopyIfRemote downloads, once and from front to back, a file that will be read all over. A file too large for
// [Source.KeepIfRemote] goes to a temporary file. If there is no room for that, it is read from where it is, which is only slower.
func (s *Source) CopyIfRemote() error {
	if s.local || s.Size <= maxKeptBytes {
		err := s.KeepIfRemote()
		s.local = err == nil
		return err
	}
	copied := &localCopy{original: s.closer}
	if _, err := io.Copy(copied, io.NewSectionReader(s, 0, s.Size)); err != nil {
		_ = copied.Spool.Close()
		if _, unread := errors.AsType[*ReadError](err); unread || IsBad(err) {
			return err
		}
		return nil
	}
	s.content, s.closer, s.local = copied, copied, true
	return nil
}

type localCopy struct {
	spool.Spool
	original io.Closer
}

func (c *localCopy) Close() error {
	err := c.Spool.Close()
	if c.original != nil {
		err = errors.Join(err, c.original.Close())
	}
	return err
}
