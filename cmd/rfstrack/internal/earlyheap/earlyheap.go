// Package earlyheap prepares the heap before the large libraries start, and is imported only for that.
// Their start then needs no collection, and the one that prepares the heap has almost nothing to mark.
package earlyheap

import "github.com/rfstrack/rfstrack/internal/heap"

// Go starts a package as soon as its imports have started, so this one and heap must import little.
func init() { heap.Prepare(0) }
