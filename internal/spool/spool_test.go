package spool

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

func TestItemsComeBackFromFileAndMemory(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	source := rand.NewChaCha8([32]byte{})
	var list List
	var items [][]byte
	for _, size := range []int{0, 10, memory - 11, 5, 0, 3 * memory, 7, 0} {
		item := make([]byte, size)
		_, _ = source.Read(item)
		if err := list.Append(item); err != nil {
			t.Fatal(err)
		}
		items = append(items, item)
	}
	if list.spool.filed == 0 || len(list.spool.recent) == 0 {
		t.Fatal("the test must reach both the file and the memory")
	}
	for i, want := range items {
		if got, err := list.Item(i); err != nil || !bytes.Equal(got, want) {
			t.Errorf("item %d has %d bytes of %d, or other ones; error %v", i, len(got), len(want), err)
		}
	}
	var whole bytes.Buffer
	if _, err := whole.ReadFrom(iotest.HalfReader(list.spool.Reader())); err != nil || !bytes.Equal(whole.Bytes(), bytes.Join(items, nil)) {
		t.Errorf("the whole differs; error %v", err)
	}
	if err := list.Close(); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(os.TempDir()); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestOnlyALargeSpoolNeedsAFolder(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	var s Spool
	if _, err := s.Write(make([]byte, memory-1)); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Write([]byte("x")); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("error %v", err)
	}
}
