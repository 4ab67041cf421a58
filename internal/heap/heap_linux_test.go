package heap

import (
	"os"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
)

func TestPrepareMarksTheBlockAndKeepsTheCollectorsPace(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
	const wanted, pace = 100 << 20, 150
	before := debug.SetGCPercent(pace)
	Prepare(wanted)
	if got := debug.SetGCPercent(before); got != pace {
		t.Errorf("the collector's pace is %d, want %d", got, pace)
	}
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	marked := 0
	for _, mapping := range regexp.MustCompile(`(?s)\nSize: *(\d+) kB.*?VmFlags:([^\n]*)`).FindAllStringSubmatch(string(mappings), -1) {
		if kilobytes, _ := strconv.Atoi(mapping[1]); strings.Contains(mapping[2], " hg") {
			marked += kilobytes << 10
		}
	}
	if marked < wanted {
		t.Errorf("%d bytes are marked for huge pages, want %d", marked, wanted)
	}
}
