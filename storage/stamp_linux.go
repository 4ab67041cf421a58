package storage

import (
	"io/fs"
	"strconv"
	"syscall"
)

// changeStamp is the inode's change time, which shows an edit even if the modification time was put back.
func changeStamp(info fs.FileInfo) string {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return "/" + strconv.FormatInt(stat.Ctim.Nano(), 10)
	}
	return ""
}
