package render

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// containers are ffmpeg's names for the formats that hold their own frames. Playlists, scripts and
// patterns of images are left out, since they would make it open other files or hosts.
const containers = "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,mxf,nut,ivf,dv,dhav,wtv,rm,gif,apng,yuv4mpegpipe,h264,hevc,obu,m4v,mpegvideo,mjpeg,jpeg_pipe"

// FindFFmpeg fails unless ffmpeg can be run.
func FindFFmpeg() error {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		return errors.New("render needs the program ffmpeg, which is not on the PATH; install it, as with 'apt install ffmpeg', 'brew install ffmpeg' or 'winget install ffmpeg'")
	}
	return nil
}

// fileURL keeps ffmpeg from taking a file's name for an option or a protocol.
func fileURL(path string) string { return "file:" + filepath.ToSlash(path) }

// inputArgs are those with which ffmpeg opens a user's video, and nothing else.
func inputArgs(path string) []string {
	return []string{"-protocol_whitelist", "file", "-format_whitelist", containers, "-i", fileURL(path)}
}

// process is a run of ffmpeg, which ends with its context.
type process struct {
	*exec.Cmd
	messages messages
}

func newProcess(ctx context.Context, args ...[]string) *process {
	p := &process{Cmd: exec.CommandContext(ctx, "ffmpeg", append([]string{"-nostdin", "-loglevel", "error"}, slices.Concat(args...)...)...)}
	p.Stderr = &p.messages
	return p
}

// wait returns ffmpeg's own words if it fails.
func (p *process) wait() error {
	err, said := p.Wait(), p.messages.String()
	switch {
	case err == nil:
		return nil
	case strings.Contains(said, "not on whitelist"):
		return errors.New("it is a playlist, or in another format that holds no video of its own")
	case strings.Contains(said, "matches no streams"):
		return errors.New("it has no video")
	case strings.Contains(said, "Unrecognized option"):
		return fmt.Errorf("render needs ffmpeg 5.1 or later, with libx264; this one says: %s", said)
	case said == "":
		return fmt.Errorf("ffmpeg ended with %w", err)
	}
	return fmt.Errorf("ffmpeg says: %s", said)
}

// messages keeps the start of what ffmpeg prints. A damaged video can make it complain of every frame.
type messages struct{ text []byte }

func (m *messages) Write(p []byte) (int, error) {
	const kept = 500
	m.text = append(m.text, p[:min(len(p), kept-len(m.text))]...)
	return len(p), nil
}

// component matches the "[h264 @ 0x55d0]" before a message.
var component = regexp.MustCompile(`\[[^\]]* @ \w+\] `)

func (m *messages) String() string {
	return strings.Join(strings.Fields(component.ReplaceAllString(strings.ReplaceAll(strings.TrimSpace(string(m.text)), "\n", "; "), "")), " ")
}
