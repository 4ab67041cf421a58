package heap

import (
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

const (
	// leastBytes and mostBytes bound the block that is marked. Only the part that is used takes memory.
	leastBytes, mostBytes = 16 << 20, 1 << 30
	// paddingBytes is how much more garbage may gather between two collections. A heap of 2 MB is otherwise collected for every 2 MB.
	paddingBytes = 4 << 20
	// firstPaddingBytes adds to that until the first collection, which a small dataset then never reaches.
	firstPaddingBytes = 12 << 20
	// rarely is a pace of the collector, in percent, at which the least block starts no collection.
	rarely = 2000
)

// padding counts as live for the collector, but is never touched.
var padding []byte

// prepare marks a block and frees it for reuse, since Go has no setting for huge pages.
func prepare(bytes int64) {
	var system unix.Sysinfo_t
	_ = unix.Sysinfo(&system) // a failure leaves the least block
	// Linux refuses a block that is larger than its memory, even if none of it is touched.
	bytes = max(leastBytes, min(bytes, mostBytes, int64(system.Totalram)*int64(system.Unit)/4))

	defer debug.SetGCPercent(debug.SetGCPercent(rarely))
	padding = make([]byte, paddingBytes)
	first := make([]byte, firstPaddingBytes)
	for _, block := range [][]byte{padding, first, make([]byte, bytes)} { // they share huge pages
		_ = unix.Madvise(block, unix.MADV_HUGEPAGE) // a refusal costs only time
	}
	runtime.GC()
	runtime.KeepAlive(first)
}
