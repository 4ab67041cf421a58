package testenv

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// waitLimit bounds every wait. It is generous, for tests share their machine with compilers.
const waitLimit = 2 * time.Minute

// Eventually polls until ready is true.
func Eventually(t testing.TB, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(waitLimit); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", waitLimit, what)
		}
	}
}

// AwaitNextFileTime returns once a file that is written gets a later time than all before it. The kernel's clock
// for files may tick only every few milliseconds, and until then an edit of the same size keeps a file's change token.
func AwaitNextFileTime(t testing.TB) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "clock")
	now := func() time.Time {
		err := os.WriteFile(name, []byte("x"), 0o666)
		info, statErr := os.Stat(name)
		if err = errors.Join(err, statErr); err != nil {
			t.Fatal(err)
		}
		return info.ModTime()
	}
	first := now()
	Eventually(t, "the next tick", func() bool { return now().After(first) })
}
