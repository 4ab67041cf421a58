package main

import (
	"os"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
)

func TestSlimDemoEndsInAReport(t *testing.T) {
	if embedded.Available {
		t.Skip("needs the tag slim")
	}
	t.Chdir(t.TempDir())
	command(t, exitUsage, "demo", "--set", "nothing=1")
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Error("a refused demo wrote files")
	}
	stdout, stderr := command(t, 0, "demo")
	if page, err := os.ReadFile("rfstrack-demo/report.html"); err != nil || !strings.Contains(string(page), "plaza") {
		t.Errorf("the report lacks the sequence plaza: %v", err)
	}
	if !strings.Contains(stdout, "report.html") || strings.Contains(stderr, "warning") {
		t.Errorf("printed:\n%s%s", stdout, stderr)
	}
}
