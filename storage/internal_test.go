package storage

import (
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestStalledReplyIsBrokenOff(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	defer server.Close()
	client := http.Client{Transport: stallGuard{server.Client().Transport, 20 * time.Millisecond}}
	response, err := client.Get(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := io.ReadAll(response.Body); err == nil || !strings.Contains(err.Error(), "stalled") {
		t.Errorf("got %v", err)
	}
}

func TestFullDiskIsNoOutage(t *testing.T) {
	for code, kind := range map[syscall.Errno]error{syscall.ENOSPC: ErrFull, syscall.EDQUOT: ErrFull, syscall.EIO: ErrUnavailable} {
		err := diskFailure(&fs.PathError{Op: "write", Path: "a", Err: code})
		if !errors.Is(err, kind) || errors.Is(err, ErrRefused) == errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), code.Error()) {
			t.Errorf("got %v, want the cause and the kind %q", err, kind)
		}
	}
}

func TestPartsAreEqualUntilTheObjectIsHuge(t *testing.T) {
	var total int64
	for before := range 10_000 {
		size := partBytes(before)
		if total < 62<<30 && size != 8<<20 || size > 5<<30 {
			t.Fatalf("after %d bytes comes a part of %d", total, size)
		}
		total += size
	}
	if total < 1<<40 {
		t.Errorf("the largest object has %d bytes", total)
	}
}

func TestSplitCommand(t *testing.T) {
	for _, c := range []struct {
		command string
		windows bool
		want    []string
	}{
		{`helper`, false, []string{"helper"}},
		{`"/my tools/helper"  --name 'a "b"' c\ d "" --x="e \"f\" \g"`, false, []string{"/my tools/helper", "--name", `a "b"`, "c d", "", `--x=e "f" \g`}},
		{`"C:\My Tools\helper.exe" it's \\host\a`, true, []string{`C:\My Tools\helper.exe`, "it's", `\\host\a`}},
		{`"helper`, false, nil},
	} {
		if got, err := splitCommand(c.command, c.windows); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%s gives %q, %v", c.command, got, err)
		}
	}
}
