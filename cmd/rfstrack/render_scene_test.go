package main

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"strconv"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// The tests of render use a scene of 192x128 pixels, in which a white square jumps to another place in each frame.
// A box of the wrong frame, size or rotation therefore misses it.
const sceneWidth, sceneHeight, sceneFrames = 192, 128, 12

func squareAt(frame int) image.Point { return image.Pt(24+frame*46%140, 40+frame*26%60) }

// boxRows returns the tracks of the scene's frames 1 to last, as seen at a scale. Numbered gives a frame's number in the file, or 0 to leave it out.
func boxRows(scale float64, last int, numbered func(frame int) int) (rows string) {
	for frame := 1; frame <= last; frame++ {
		if at, n := squareAt(frame), numbered(frame); n > 0 {
			rows += fmt.Sprintf("%d,1,%g,%g,%g,%[4]g,1,-1,-1,-1\n", n, scale*float64(at.X-12), scale*float64(at.Y-12), scale*24)
		}
	}
	return rows
}

func sameFrame(frame int) int { return frame }

// enterScene moves to a new folder with the scene's images/, its video scene.mp4 and its tracks scene.txt.
func enterScene(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for frame := 1; frame <= sceneFrames; frame++ {
		picture := image.NewGray(image.Rect(0, 0, sceneWidth, sceneHeight))
		draw.Draw(picture, image.Rect(-4, -4, 4, 4).Add(squareAt(frame)), image.White, image.Point{}, draw.Src)
		var file bytes.Buffer
		if err := png.Encode(&file, picture); err != nil {
			t.Fatal(err)
		}
		putFile(t, file.String(), fmt.Sprintf("images/%d.png", frame))
	}
	putFile(t, boxRows(1, sceneFrames, sameFrame), "scene.txt")
	film(t, "-pix_fmt yuv420p scene.mp4")
}

// film makes a video of the scene's images, with more of ffmpeg's arguments.
func film(t *testing.T, args string) {
	t.Helper()
	testenv.FFmpeg(t, strings.Fields("-y -framerate 10 -i images/%d.png "+args)...)
}

// watch returns a video's frames as a player shows them.
func watch(t *testing.T, path string) (frames []image.Image) {
	t.Helper()
	all := bytes.NewReader(testenv.FFmpeg(t, "-i", "file:"+path, "-map", "0:v", "-fps_mode", "passthrough", "-enc_time_base", "1/90000", "-c:v", "png", "-f", "image2pipe", "-"))
	for all.Len() > 0 {
		picture, err := png.Decode(all)
		if err != nil {
			t.Fatal(err)
		}
		frames = append(frames, picture)
	}
	return frames
}

// timesOf returns the listing of a stream's decoded frames, and the seconds of each.
func timesOf(t *testing.T, path, stream string) (listing string, seconds []float64) {
	t.Helper()
	listing = string(testenv.FFmpeg(t, "-i", path, "-map", stream, "-fps_mode", "passthrough", "-enc_time_base", "1/48000", "-f", "framecrc", "-"))
	for line := range strings.Lines(listing) {
		if fields := strings.Split(line, ","); fields[0] == "0" {
			ticks, _ := strconv.ParseFloat(strings.TrimSpace(fields[2]), 64)
			seconds = append(seconds, ticks/48000)
		}
	}
	return listing, seconds
}

// A colour test allows for compression, which keeps a thin line's colour at half the resolution.
type colourTest func(r, g, b int) bool

// orange is the colour of id 1.
func orange(r, g, b int) bool { return r > 130 && r > g+15 && g > b+15 }
func white(r, g, b int) bool  { return min(r, g, b) > 200 }
func black(r, g, b int) bool  { return max(r, g, b) < 75 }

func resembles(c color.Color, test colourTest) bool {
	r, g, b, _ := c.RGBA()
	return test(int(r>>8), int(g>>8), int(b>>8))
}

// pixelsOf returns the bounds and the number of the pixels of a colour in an area.
func pixelsOf(picture image.Image, area image.Rectangle, want colourTest) (bounds image.Rectangle, n int) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if resembles(picture.At(x, y), want) {
				bounds, n = bounds.Union(image.Rect(x, y, x+1, y+1)), n+1
			}
		}
	}
	return bounds, n
}

// drawnAt reports whether id 1 has been drawn within a pixel of a point.
func drawnAt(picture image.Image, at image.Point) bool {
	_, n := pixelsOf(picture, image.Rect(-1, -1, 1, 1).Add(at), orange)
	return n > 0
}

// boxed has a letter for each frame of a video: x if the square has its box, - if nothing is drawn, and ? otherwise.
func boxed(t *testing.T, path string) (letters string) {
	t.Helper()
	for _, picture := range watch(t, path) {
		square, _ := pixelsOf(picture, picture.Bounds(), white)
		centre, sides := square.Min.Add(square.Max).Div(2), 0
		for _, side := range []image.Point{{-12, 0}, {12, 0}, {0, -12}, {0, 12}} {
			if drawnAt(picture, centre.Add(side)) {
				sides++
			}
		}
		switch _, drawn := pixelsOf(picture, picture.Bounds(), orange); {
		case sides == 4:
			letters += "x"
		case drawn == 0:
			letters += "-"
		default:
			letters += "?"
		}
	}
	return letters
}

// renderScene renders to out.mp4, and insists on the exit status and on a part of the messages. Without that part there must be no warning.
func renderScene(t *testing.T, status int, message, args string) (stdout string) {
	t.Helper()
	stdout, stderr := command(t, status, strings.Fields("render --out out.mp4 --trail 0 "+args)...)
	if !strings.Contains(stderr, message) || message == "" && strings.Contains(stderr, "warning") {
		t.Errorf("%s: want %q in:\n%s", args, message, stderr)
	}
	return stdout
}
