package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// The order follows from the imports of earlyheap and heap, so one more import can undo it.
func TestHeapIsPreparedBeforeTheLibrariesStart(t *testing.T) {
	self := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^$")
	self.Env = append(os.Environ(), "GODEBUG=inittrace=1")
	trace, err := self.CombinedOutput()
	before, _, found := strings.Cut(string(trace), "/earlyheap ")
	if err != nil || !found || strings.Contains(before, "init regexp") || strings.Contains(before, "init net/http ") {
		t.Errorf("%v; these packages started before earlyheap:\n%s", err, before)
	}
}
