package storage

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriting has the disk write the file's bytes, and does not wait for it.
func startWriting(file *os.File) error {
	_ = unix.SyncFileRange(int(file.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE) // a refusal costs only time, and the sync reports a fault
	return nil
}
