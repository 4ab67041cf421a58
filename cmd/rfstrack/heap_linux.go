package main

import (
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	// hugeHeapBytes is more than the heap of most commands grows to. Only the part that is used takes memory.
	hugeHeapBytes = 24 << 20
	// paddingBytes is how much more garbage may gather between two collections. A heap of 2 MB is otherwise collected for every 2 MB.
	paddingBytes = 4 << 20
)

// padding counts as live for the collector, but is never touched.
var padding []byte

// prepareHeap asks that the heap's next megabytes come in huge pages, which many systems give only on request. A short command
// otherwise spends up to a third of its time on page faults. Go has no setting for it, so a block is marked and freed for reuse.
var prepareHeap = sync.OnceFunc(func() {
	const rarely = 2000 // percent, so that the blocks start no collections of their own
	defer debug.SetGCPercent(debug.SetGCPercent(rarely))
	padding = make([]byte, paddingBytes)
	// The two share a huge page. A refusal costs only time.
	for _, block := range [][]byte{padding, make([]byte, hugeHeapBytes)} {
		_ = unix.Madvise(block, unix.MADV_HUGEPAGE)
	}
	runtime.GC()
})
