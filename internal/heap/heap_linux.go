package heap

import (
	"runtime"
	"syscall"
)

const (
	// paddingBytes is how much more garbage may gather between two collections. A heap of 2 MB is otherwise collected for every 2 MB.
	paddingBytes = 4 << 20
	// firstPaddingBytes adds to that until the first collection, which the start-up and a small dataset then never reach.
	firstPaddingBytes = 20 << 20
)

// padding counts as live for the collector, but is never touched.
var padding []byte

// prepare marks a block and frees it for reuse, since Go has no setting for huge pages.
func prepare(bytes int64) {
	var system syscall.Sysinfo_t
	if isLimited(syscall.RLIMIT_DATA) || isLimited(syscall.RLIMIT_AS) || syscall.Sysinfo(&system) != nil {
		return
	}
	// Linux refuses a block that is larger than its memory, even if none of it is touched.
	block := make([]byte, min(bytes, int64(system.Totalram)*int64(system.Unit)/4))
	// The block has raised the collector's goal, so these start no collection of their own.
	first := make([]byte, firstPaddingBytes)
	// It comes last, to keep a later block out of freed memory: Go would clear, and so touch, all of that block.
	padding = make([]byte, paddingBytes)
	for _, part := range [][]byte{block, padding, first} { // they share huge pages
		_ = syscall.Madvise(part, syscall.MADV_HUGEPAGE) // a refusal costs only time
	}
	runtime.GC()
	runtime.KeepAlive(first)
}

// isLimited reports a limit of ulimit's, which counts memory even if it is never touched.
func isLimited(resource int) bool {
	const none = 1<<64 - 1
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != none
}
