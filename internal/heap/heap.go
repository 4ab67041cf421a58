// Package heap makes memory cheaper for a short command, which otherwise spends up to a third of its time on page faults.
package heap

import "sync"

var once sync.Once

// Prepare asks that the heap's next bytes come in huge pages, which many systems give only on request. The number
// is a guess of what the command will need, or 0 for a few megabytes. Only the first call has an effect.
func Prepare(bytes int64) { once.Do(func() { prepare(bytes) }) }
