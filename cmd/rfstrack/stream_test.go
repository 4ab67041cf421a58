package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runStream(ctx context.Context, in io.Reader, args ...string) (string, error) {
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(append([]string{"stream"}, args...))
	root.SetIn(in)
	root.SetOut(&out)
	err := root.ExecuteContext(ctx)
	return out.String(), err
}

// The detector runs on every third frame, and gives some inverted boxes, so that the frames need what a file's get.
func TestStreamGivesTheTracksOfTrack(t *testing.T) {
	for _, delay := range []string{"0", "2", "60"} {
		t.Run("delay "+delay, func(t *testing.T) { wantStreamAsTrack(t, delay) })
	}
}

func wantStreamAsTrack(t *testing.T, delay string) {
	var rows, lines bytes.Buffer
	for frame := 1; frame <= 91; frame++ {
		var boxes [][4]int
		switch {
		case frame%3 == 1:
			boxes = [][4]int{{5, 5, 0, 9}, {400 + 3*frame, 100, 40, 90}, {300 - 3*frame, 120, 50, 110}}
		case frame%5 == 0:
			boxes = [][4]int{{5, 5, -4, 9}}
		}
		for _, b := range boxes {
			fmt.Fprintf(&rows, "%d,-1,%d,%d,%d,%d,1\n", frame, b[0], b[1], b[2], b[3])
		}
		if err := json.NewEncoder(&lines).Encode(map[string]any{"ltwh": boxes}); err != nil {
			t.Fatal(err)
		}
	}
	dir, flags := t.TempDir(), []string{"--image-size", "640x480", "--frame-rate", "12", "--filter", "lmb", "--delay", delay}
	if err := os.WriteFile(filepath.Join(dir, "street.txt"), rows.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	command(t, 0, append([]string{"track", filepath.Join(dir, "street.txt"), "--out", filepath.Join(dir, "out")}, flags...)...)
	want, err := os.ReadFile(filepath.Join(dir, "out", "tracks", "street.txt"))
	if err != nil || bytes.Count(want, []byte("\n")) < 150 {
		t.Fatalf("%v: %s", err, want)
	}

	answers, err := runStream(t.Context(), &lines, flags...)
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for line := range strings.Lines(answers) {
		var answer struct {
			Frame  int
			Tracks []struct {
				ID, Class int
				XYXY      [4]float64
				Existence float64
			}
		}
		if err := json.Unmarshal([]byte(line), &answer); err != nil {
			t.Fatal(err)
		}
		for _, track := range answer.Tracks {
			b := track.XYXY
			fmt.Fprintf(&got, "%d,%d,%.2f,%.2f,%.2f,%.2f,%.4f,%d,-1,-1\n", answer.Frame, track.ID, b[0], b[1], b[2]-b[0], b[3]-b[1], track.Existence, track.Class)
		}
	}
	if got.String() != string(want) {
		t.Errorf("stream gave\n%s\nand track\n%s", &got, want)
	}
}

func TestStreamFailsAtItsEndIfItRefusedAFrame(t *testing.T) {
	answers, err := runStream(t.Context(), strings.NewReader("x\n{}\n"))
	if err == nil || !strings.Contains(err.Error(), "refused 1 frame") || !strings.HasSuffix(answers, `{"version":1,"frame":1,"tracks":[]}`+"\n") {
		t.Errorf("%v: %s", err, answers)
	}
}

func TestStreamRefusesOffline(t *testing.T) {
	for _, flag := range []string{"--offline", "--set=offline=true"} {
		if _, stderr := command(t, exitUsage, "stream", flag); !strings.Contains(stderr, "rfstrack track --offline") {
			t.Errorf("%s: %s", flag, stderr)
		}
	}
}

func TestStreamStopsWhileItWaitsForAFrame(t *testing.T) {
	in, send := io.Pipe()
	defer send.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = send.Write([]byte(`{"xyxy": `))
		cancel()
	}()
	if _, err := runStream(ctx, in); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
