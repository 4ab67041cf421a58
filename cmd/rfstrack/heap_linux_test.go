package main

import (
	"os"
	"regexp"
	"runtime/debug"
	"testing"
)

func TestHugePagesAreAskedForAndTheCollectorKeepsItsPace(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
	prepareHeap()
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil || !regexp.MustCompile(`VmFlags:.* hg`).Match(mappings) {
		t.Errorf("no memory is marked for huge pages (%v)", err)
	}
	const rarely = 2000
	percent := debug.SetGCPercent(100)
	if debug.SetGCPercent(percent); percent == rarely {
		t.Error("the collector's pace was not restored")
	}
}
