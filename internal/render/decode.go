package render

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"strings"

	"github.com/rfstrack/rfstrack/internal/count"
)

// firstVideo selects a file's first stream of video that is no cover picture.
var firstVideo = []string{"-map", "0:V:0"}

// listing reads ffmpeg's format framecrc, which has a header and then a line of text for each packet.
type listing struct {
	*bufio.Reader
	// tick is the unit of the times, in seconds.
	tick        float64
	size        image.Point
	pixelAspect float64
}

// packet is a line of a listing.
type packet struct{ decodeTime, time, duration, bytes int64 }

// next returns io.EOF after the last packet.
func (l *listing) next() (p packet, err error) {
	for {
		line, err := l.ReadString('\n')
		if err != nil {
			return p, err
		}
		var a, b int
		scans := func(format string, values ...any) bool {
			_, err := fmt.Sscanf(line, format, values...)
			return err == nil
		}
		switch {
		case scans("0, %d, %d, %d, %d", &p.decodeTime, &p.time, &p.duration, &p.bytes):
			return p, nil
		case scans("#tb 0: %d/%d", &a, &b):
			l.tick = float64(a) / float64(b)
		case scans("#dimensions 0: %dx%d", &a, &b):
			l.size = image.Pt(a, b)
		case scans("#sar 0: %d/%d", &a, &b) && a > 0 && b > 0:
			l.pixelAspect = float64(a) / float64(b)
		case !strings.HasPrefix(line, "#"):
			return p, fmt.Errorf("ffmpeg wrote the unexpected line %.80q", line)
		}
	}
}

// list runs ffmpeg on a video, and calls use with each packet that it lists. It returns what ffmpeg complained of without failing.
func list(ctx context.Context, path string, use func(*listing, packet) error, args ...[]string) (complaints string, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	p := newProcess(ctx, args...)
	out, err := p.StdoutPipe()
	if err == nil {
		err = p.Start()
	}
	if err != nil {
		return "", err
	}
	l := &listing{Reader: bufio.NewReader(out), pixelAspect: 1}
	for err == nil {
		var next packet
		if next, err = l.next(); err == nil {
			err = use(l, next)
		}
	}
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		stop()
		_ = p.wait() // it was killed
		return "", err
	}
	if err := p.wait(); err != nil {
		return "", fmt.Errorf("cannot read %s: %w", path, err)
	}
	return p.messages.String(), nil
}

// videoSource counts a file's frames without decoding them. Its frames are turned as players show them, unless asStored is set.
func videoSource(ctx context.Context, path string, asStored bool, warn func(string, ...any)) (s source, err error) {
	var first packet
	_, err = list(ctx, path, func(l *listing, p packet) error {
		if s.frames++; s.frames == 1 {
			first = p
		}
		s.rate = float64(s.frames) / (l.tick * float64(p.decodeTime-first.decodeTime+p.duration))
		return nil
	}, inputArgs(path), firstVideo, []string{"-c", "copy", "-f", "framecrc", "pipe:1"})
	if !(s.rate > 0 && s.rate <= ticksPerSecond) {
		s.rate = count.AssumedRate
	}
	s.sound = path
	s.play = func(ctx context.Context, use func(frame) error) error {
		complaints, err := decode(ctx, path, asStored, use)
		if complaints != "" {
			warn("%s is damaged, so frames may be missing and the boxes after them late; ffmpeg says: %s", path, complaints)
		}
		return err
	}
	return s, err
}

// decode neither drops nor repeats a frame, whatever their times, so that they are counted as a detector counts them.
func decode(ctx context.Context, path string, asStored bool, use func(frame) error) (complaints string, err error) {
	var turn []string
	if asStored {
		turn = []string{"-noautorotate"}
	}
	// Raw video has no times, so tee writes each frame twice to the one pipe: as a line of a listing, and then as pixels.
	output := []string{
		"-fps_mode", "passthrough", "-enc_time_base", fmt.Sprint("1/", ticksPerSecond), "-c:v", "rawvideo", "-pix_fmt", "rgba",
		"-f", "tee", "[f=framecrc:flush_packets=1]pipe:1|[f=rawvideo:flush_packets=1]pipe:1",
	}
	var pixels *image.RGBA
	return list(ctx, path, func(l *listing, p packet) error {
		if pixels == nil {
			pixels = image.NewRGBA(image.Rectangle{Max: l.size})
		}
		if p.bytes != int64(len(pixels.Pix)) {
			return fmt.Errorf("ffmpeg gave %d bytes for a frame of %s", p.bytes, sizeText(l.size))
		}
		if _, err := io.ReadFull(l, pixels.Pix); err != nil {
			return err
		}
		return use(frame{pixels, p.time, l.pixelAspect})
	}, turn, inputArgs(path), firstVideo, output)
}
