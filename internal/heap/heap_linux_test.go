package heap

import (
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func markedBytes(t *testing.T) (marked int64) {
	t.Helper()
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	for _, mapping := range regexp.MustCompile(`(?s)\nSize: *(\d+) kB.*?VmFlags:([^\n]*)`).FindAllStringSubmatch(string(mappings), -1) {
		if kilobytes, _ := strconv.ParseInt(mapping[1], 10, 64); strings.Contains(mapping[2], " hg") {
			marked += kilobytes << 10
		}
	}
	return marked
}

func TestPrepareMarksMoreOnlyForFarMore(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
	var data, space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &data) != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || min(data.Cur, space.Cur) < 1<<62 {
		t.Skip("ulimit limits the memory")
	}
	prepared = 0
	for _, step := range []struct {
		asked, marked int64
		collections   uint32
	}{{0, leastBytes, 1}, {2 * leastBytes, leastBytes, 0}, {3 * leastBytes, 3 * leastBytes, 1}} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		Prepare(step.asked)
		runtime.ReadMemStats(&after)
		if marked, forced := markedBytes(t), after.NumForcedGC-before.NumForcedGC; marked < step.marked || forced != step.collections {
			t.Errorf("%+v: %d bytes are marked for huge pages, after %d collections", step, marked, forced)
		}
	}
}

func TestNothingIsReservedUnderALimit(t *testing.T) {
	for _, resource := range []int{syscall.RLIMIT_DATA, syscall.RLIMIT_AS} {
		var limit syscall.Rlimit
		if err := syscall.Getrlimit(resource, &limit); err != nil {
			t.Fatal(err)
		}
		if err := syscall.Setrlimit(resource, &syscall.Rlimit{Cur: min(limit.Cur, 1<<60), Max: limit.Max}); err != nil {
			t.Fatal(err)
		}
		padding = nil
		prepare(leastBytes)
		if err := syscall.Setrlimit(resource, &limit); err != nil || padding != nil {
			t.Errorf("limit %d: %d bytes of padding, %v", resource, len(padding), err)
		}
	}
}
