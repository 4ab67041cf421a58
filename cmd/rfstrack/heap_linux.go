package main

import (
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

// hugeHeapBytes is more than the heap of most commands grows to. Only the part that is used takes memory.
const hugeHeapBytes = 32 << 20

// preferHugePages asks that the heap's next megabytes come in huge pages, which many systems give only on request. A short
// command otherwise spends up to a third of its time on page faults. Go has no setting for it, so a block is marked and freed for reuse.
var preferHugePages = sync.OnceFunc(func() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))                  // the block would start a second collection
	_ = unix.Madvise(make([]byte, hugeHeapBytes), unix.MADV_HUGEPAGE) // a refusal costs only time
	runtime.GC()
})
