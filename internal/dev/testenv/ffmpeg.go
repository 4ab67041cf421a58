package testenv

import (
	"os/exec"
	"strings"
	"testing"
)

// FFmpeg runs the system's ffmpeg, and returns its standard output. Where it is absent the test is skipped, or fails if CI=true.
func FFmpeg(t testing.TB, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		Missing(t, "ffmpeg is not installed")
	}
	var messages strings.Builder
	cmd := exec.CommandContext(t.Context(), "ffmpeg", append([]string{"-nostdin", "-v", "error"}, args...)...)
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &messages)
	}
	return out
}
