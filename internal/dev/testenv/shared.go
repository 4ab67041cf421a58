// Package testenv gives tests the real parts that they run against: the shared datasets, an S3 server,
// and the program itself as a process. Everything listens on loopback only.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns the path of elem in the folder of real data that may lie beside the checkout.
// Where it is absent the test is skipped, or fails if CI=true.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	name := filepath.Join(append([]string{filepath.Dir(Root(t)), "shared"}, elem...)...)
	if _, err := os.Stat(name); err != nil {
		Missing(t, "the real data is not beside the checkout: %v", err)
	}
	return name
}

// Missing skips a test whose prerequisite is absent. With CI=true it fails it, so that no check is lost unseen.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// startDir is taken before any test can change the working directory.
var startDir, _ = os.Getwd()

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above %s", startDir)
	return ""
}
