package main

import (
	"os"
	"regexp"
	"runtime/debug"
	"testing"
)

func TestHugePagesAreAskedForAndTheCollectorStaysOn(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
	preferHugePages()
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil || !regexp.MustCompile(`VmFlags:.* hg`).Match(mappings) {
		t.Errorf("no memory is marked for huge pages (%v)", err)
	}
	percent := debug.SetGCPercent(100)
	if debug.SetGCPercent(percent); percent < 0 && os.Getenv("GOGC") != "off" {
		t.Error("the collector was left off")
	}
}
