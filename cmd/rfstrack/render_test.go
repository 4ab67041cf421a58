package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

const allBoxed = "xxxxxxxxxxxx"

func TestRenderPutsBoxesOnTheirFrames(t *testing.T) {
	enterScene(t)
	putFile(t, boxRows(2, sceneFrames, sameFrame), "double.txt")
	putFile(t, boxRows(1, sceneFrames, func(frame int) int { return frame + 100 }), "late.txt")
	putFile(t, boxRows(1, 30, sameFrame), "long.txt")
	putFile(t, boxRows(1, sceneFrames, func(frame int) int { return frame / 3 * (1 - min(1, frame%3)) }), "thirds.txt")
	putFile(t, "1,-1,9,9,20,20,1\n", "data/double/det/det.txt")
	putFile(t, "imWidth=384\nimHeight=256\n", "data/double/seqinfo.ini")
	if err := os.CopyFS("data/double/img1", os.DirFS("images")); err != nil {
		t.Fatal(err)
	}
	putFile(t, boxRows(1, sceneFrames, func(frame int) int { return max(0, frame-2) }), "early.txt")
	putFile(t, strings.ReplaceAll(boxRows(1, sceneFrames, sameFrame), ",1,-1,-1,-1", ",1,1,1"), "gt.txt")
	film(t, "-vf transpose=clock -pix_fmt yuv420p stored.mp4")
	turnVideo(t, "stored.mp4", "phone.mp4")
	turnVideo(t, "scene.mp4", "sideways.mp4")
	film(t, "-vf setpts=floor(N/3)/TB -fps_mode passthrough -c:v ffv1 twins.mkv")
	film(t, "-pix_fmt yuv420p -output_ts_offset 5000 camera.ts")
	film(t, "-pix_fmt yuv420p raw.h264")
	for _, c := range []struct{ args, warning, want string }{
		{"scene.txt --video images", "", allBoxed},
		{"scene.txt --video phone.mp4", "", allBoxed},
		{"scene.txt --video sideways.mp4 --no-rotate", "", allBoxed},
		{"scene.txt --video twins.mkv", "", allBoxed},
		{"scene.txt --video camera.ts", "", allBoxed},
		{"scene.txt --video raw.h264", "", allBoxed},
		{"double.txt --video scene.mp4 --image-size 384x256", "", allBoxed},
		{"double.txt --video scene.mp4 --dataset data", "", allBoxed},
		{"double.txt --video data/double/img1", "", allBoxed},
		{"late.txt --video scene.mp4 --frame-offset -100", "", allBoxed},
		{"early.txt --video scene.mp4 --frame-offset 2", "", "--xxxxxxxxxx"},
		{"gt.txt --video scene.mp4", "", allBoxed},
		{"thirds.txt --video scene.mp4 --frame-stride 3", "", "--x??x??x??x"},
		{"thirds.txt --video scene.mp4", "pass --frame-stride N", "????--------"},
		{"long.txt --video scene.mp4", "reaches frame 30, and the video has 12 frames", allBoxed},
	} {
		renderScene(t, 0, c.warning, c.args)
		if got := boxed(t, "out.mp4"); got != c.want {
			t.Errorf("%s: the frames are %s, want %s", c.args, got, c.want)
		}
	}
}

func TestRenderRecallsHowTheVideoWasTracked(t *testing.T) {
	t.Chdir(t.TempDir())
	// The detector saw every second frame at twice the size. The square moves by 3 pixels in each of the video's.
	var rows string
	for seen := 1; seen <= 20; seen++ {
		rows += fmt.Sprintf("%d,-1,%d,100,96,96,0.9\n", seen, 12*seen)
	}
	putFile(t, rows, "walk.txt")
	testenv.FFmpeg(t, "-f", "lavfi", "-i", "color=black:s=192x128:r=10:d=4.3", "black.mp4")
	command(t, 0, strings.Fields("track walk.txt --offline --image-size 384x256 --frame-rate 10 --frame-stride 2 --out strided")...)
	command(t, 0, strings.Fields("track walk.txt --offline --image-size 384x256 --frame-rate 5 --out plain")...)
	for args, frame := range map[string]int{
		"strided/tracks/walk.txt": 30, "strided --frame-stride 2": 30, "strided --dataset walk.txt": 30, "plain --frame-stride 2": 30,
		"plain --frame-stride 2 --frame-offset 3": 33,
	} {
		renderScene(t, 0, "", args+" --video black.mp4")
		picture := watch(t, "out.mp4")[frame-1]
		if side, _ := pixelsOf(picture, image.Rect(0, 70, sceneWidth, 71), orange); side.Min.X < 88 || side.Min.X > 90 || side.Max.X < 138 || side.Max.X > 140 {
			t.Errorf("%s: in frame %d the box spans %v, want 90 to 138", args, frame, side)
		}
	}
}

// turnVideo copies a video, and has players turn it a quarter to the left. ffmpeg's option for that depends on its version.
func turnVideo(t *testing.T, from, to string) {
	t.Helper()
	data, err := os.ReadFile(from)
	if err != nil {
		t.Fatal(err)
	}
	const matrixOffset, zero, one, minusOne = 44, "\x00\x00\x00\x00", "\x00\x01\x00\x00", "\xff\xff\x00\x00"
	copy(data[strings.LastIndex(string(data), "tkhd")+matrixOffset:], zero+minusOne+zero+one+zero)
	putFile(t, string(data), to)
}

func TestRenderKeepsTimesSoundAndPixels(t *testing.T) {
	enterScene(t)
	film(t, "-f lavfi -i sine=d=4:r=48000 -vf settb=1/1000,setpts=(0.5+N*N/50)/TB,crop=191:127:0:0,setsar=4/3 -fps_mode passthrough -enc_time_base:v 1/1000 -c:v ffv1 -c:a pcm_s16le uneven.mkv")
	renderScene(t, 0, "", "scene.txt --video uneven.mkv")
	if got := boxed(t, "out.mp4"); got != allBoxed {
		t.Errorf("the frames are %s", got)
	}
	_, want := timesOf(t, "uneven.mkv", "0:v")
	listing, got := timesOf(t, "out.mp4", "0:v")
	if want[0] != 0.5 || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.002 }) {
		t.Errorf("the frames' times are %v, want %v", got, want)
	}
	if !strings.Contains(listing, "192x128") || !strings.Contains(listing, "#sar 0: 4/3") {
		t.Errorf("want even sides and the source's wide pixels:\n%s", listing)
	}
	if _, sound := timesOf(t, "out.mp4", "0:a"); sound[0] != 0 || math.Abs(sound[len(sound)-1]-4) > 0.1 {
		t.Errorf("the sound lasts from %v to %v s", sound[0], sound[len(sound)-1])
	}
	renderScene(t, 0, "", "scene.txt --video uneven.mkv --mute")
	if listing := testenv.FFmpeg(t, "-i", "out.mp4", "-f", "framecrc", "-"); strings.Contains(string(listing), "audio") {
		t.Error("--mute left the sound")
	}
	// The last frame lasts as long as the others, also where the source decodes its frames ahead of their times.
	renderScene(t, 0, "", "scene.txt --video scene.mp4")
	if listing := testenv.FFmpeg(t, "-i", "out.mp4", "-c", "copy", "-f", "framecrc", "-"); !regexp.MustCompile(`99000, +99000, +9000,`).Match(listing) {
		t.Errorf("want a last frame of 0.1 s:\n%s", listing)
	}
	renderScene(t, 0, "", "scene.txt --video images --frame-rate 4")
	if _, got := timesOf(t, "out.mp4", "0:v"); got[11] != 2.75 {
		t.Errorf("the images' times are %v", got)
	}
}

func TestRenderDrawsShapesAndTrails(t *testing.T) {
	enterScene(t)
	putFile(t, "frame,id,x,y,existence,class\n1,1,20,115,1,-1\n4,1,80,115,1,-1\n7,1,140,115,1,-1\n12,1,9e6,-9e6,1,-1\n", "points.txt")
	putFile(t, "frame,id,cx,cy,w,h,angle,existence,class\n12,1,96,64,85,20,0.785398,1,-1\n", "turned.txt")
	for _, c := range []struct {
		args         string
		frame        int
		drawn, clear []image.Point
	}{
		{"points.txt", 7, []image.Point{{140, 115}}, []image.Point{{110, 115}, {20, 115}}},
		{"points.txt --trail 0.4", 7, []image.Point{{140, 115}, {110, 115}}, []image.Point{{50, 115}}},
		{"points.txt --trail 1", 7, []image.Point{{110, 115}, {50, 115}}, nil},
		{"turned.txt", 12, []image.Point{{126, 94}, {103, 57}, {89, 71}}, []image.Point{{126, 34}, {96, 64}}},
	} {
		renderScene(t, 0, "", c.args+" --video scene.mp4")
		picture := watch(t, "out.mp4")[c.frame-1]
		for i, at := range slices.Concat(c.drawn, c.clear) {
			if want := i < len(c.drawn); drawnAt(picture, at) != want {
				t.Errorf("%s: drawn at %v is not %v", c.args, at, want)
			}
		}
	}
}

func TestRenderLabelsTracksByName(t *testing.T) {
	enterScene(t)
	putFile(t, "1,2,150,100,20,20,1,1,-1,-1\n12,1,10,100,20,20,1,0,-1,-1\n", "out/tracks/scene.txt")
	width := func(warning, rows string) int {
		putFile(t, "sequence,id,class,class_name,name\n"+rows, "out/track-summary.csv")
		renderScene(t, 0, warning, "out/tracks/scene.txt --video scene.mp4")
		label, _ := pixelsOf(watch(t, "out.mp4")[11], image.Rect(0, 0, sceneWidth, 98), orange)
		return label.Dx()
	}
	id := width("", "scene,1,0,,\nother,1,0,cow,Margarethe\n")
	if id < 6 || id > 14 {
		t.Errorf("the id's label is %d pixels wide", id)
	}
	for _, rows := range []string{"scene,1,0,,Margarethe\n", "scene,1,0,,\"Зоя\nJose\u0301\"\n", "scene,1,0,giraffe,\nscene,2,1,cow,\n"} {
		if got := width("", rows); got < id+25 {
			t.Errorf("%q: the label is %d pixels wide, and the id's %d", rows, got, id)
		}
	}
	if got := width("--font", "scene,1,0,,山田 مريم 🐄\xff\n"); got != id {
		t.Errorf("a name that the font lacks has a label of %d pixels, and the id %d", got, id)
	}
}

func TestRenderFindsARecordingsPart(t *testing.T) {
	enterScene(t)
	// Each part ends with its last detection, two frames before its video does.
	const length = 10
	var tracks string
	for i, part := range []string{"a", "b", "c"} {
		putFile(t, fmt.Sprintf("1,-1,9,9,20,20,1\n%d,-1,9,9,20,20,1\n", length), "walk/"+part+".txt")
		tracks += boxRows(1, length, func(frame int) int { return (frame + i*length) * min(1, max(0, frame-i)) })
		film(t, "-pix_fmt yuv420p "+part+".mp4")
	}
	putFile(t, tracks, "out/tracks/walk.txt")
	putFile(t, "sequence,id,class,class_name,first_frame,last_frame,first_part,first_part_frame,last_part,last_part_frame\nwalk,1,-1,,1,30,a,1,c,10\n", "out/track-summary.csv")
	for args, want := range map[string]string{
		"--video c.mp4":                       "--xxxxxxxx--",
		"--video scene.mp4 --part c":          "--xxxxxxxx--",
		"--video b.mp4 --dataset walk --join": "-xxxxxxxxx--",
	} {
		renderScene(t, 0, "", "out/tracks/walk.txt "+args)
		if got := boxed(t, "out.mp4"); got != want {
			t.Errorf("%s: the frames are %s, want %s", args, got, want)
		}
	}
	renderScene(t, exitFailed, "--part, as one of a, c", "out/tracks/walk.txt --video b.mp4")
	putFile(t, "sequence,id,class,class_name,first_frame,last_frame,first_part,first_part_frame,last_part,last_part_frame\nwalk,1,-1,,1,30,a,1,c,30\n", "out/track-summary.csv")
	renderScene(t, 0, "frames run on", "out/tracks/walk.txt --video c.mp4 --part c")
}

func TestRenderWithoutAVideo(t *testing.T) {
	enterScene(t)
	putFile(t, "frame,id,x,y,existence,class\n1,1,500000,-20,1,-1\n3,1,500010,-10,1,-1\n", "metres.txt")
	renderScene(t, 0, "", "metres.txt")
	if frames := watch(t, "out.mp4"); len(frames) != 3 || !drawnAt(frames[0], image.Pt(44, 44)) || !drawnAt(frames[2], image.Pt(916, 916)) {
		t.Errorf("%d frames, or the points are not in the corners", len(frames))
	}
	renderScene(t, 0, "", "scene.txt --image-size 192x128")
	if frames := watch(t, "out.mp4"); frames[0].Bounds().Size() != image.Pt(960, 640) || !drawnAt(frames[0], squareAt(1).Add(image.Pt(12, 0)).Mul(5)) {
		t.Error("the background is not the image at five times its size")
	}
}

func filesHere(t *testing.T) (files []string) {
	t.Helper()
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if info, _ := entry.Info(); !entry.IsDir() {
			path += fmt.Sprint(" ", info.Size(), info.ModTime())
		}
		files = append(files, path)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestRenderFailsWithACauseAndLeavesNothing(t *testing.T) {
	enterScene(t)
	putFile(t, boxRows(2, sceneFrames, sameFrame), "double.txt")
	putFile(t, boxRows(1.0/sceneWidth, sceneFrames, sameFrame), "shares.txt")
	putFile(t, boxRows(1, 3, sameFrame)+"4,1,x\n", "bad.txt")
	putFile(t, boxRows(1, 3, sameFrame), "tracks.mp4")
	putFile(t, boxRows(1, 3, sameFrame), "two/a.txt")
	putFile(t, boxRows(1, 3, sameFrame), "two/b.txt")
	putFile(t, "ffconcat version 1.0\nfile scene.mp4\n", "concat.mp4")
	film(t, "-pix_fmt yuv420p piece.ts")
	putFile(t, "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1.2,\npiece.ts\n#EXT-X-ENDLIST\n", "list.m3u8")
	putFile(t, "", "images/%d.png")
	testenv.FFmpeg(t, "-f", "lavfi", "-i", "sine=d=1", "sound.mp4")
	if err := os.CopyFS("broken", os.DirFS("images")); err != nil {
		t.Fatal(err)
	}
	putFile(t, "no image", "broken/7.png")
	if err := os.Remove("broken/%d.png"); err != nil {
		t.Fatal(err)
	}
	if err := os.Link("scene.mp4", "link.mp4"); err != nil {
		t.Fatal(err)
	}
	before := filesHere(t)
	for args, want := range map[string]string{
		"double.txt --video scene.mp4":                     "outside 192x128 pixels",
		"shares.txt --video scene.mp4":                     "fractions of the image",
		"scene.txt --video scene.mp4 --image-size 128x192": "--no-rotate",
		"bad.txt --video scene.mp4":                        "bad.txt, line 4",
		"scene.txt --video missing.mp4":                    "missing.mp4",
		"scene.txt --video concat.mp4":                     "playlist",
		"scene.txt --video list.m3u8":                      "playlist",
		"scene.txt --video images/%d.png":                  "playlist",
		"scene.txt --video sound.mp4":                      "has no video",
		"scene.txt --video tracks.mp4":                     "cannot read tracks.mp4",
		"scene.txt --video broken --out new/out.mp4":       "7.png",
		"scene.txt --video scene.mp4 --out link.mp4":       "scene.mp4 is an input",
		"scene.txt --video scene.mp4 --out ./scene.mp4":    "scene.mp4 is an input",
		"scene.txt --font scene.txt":                       "no TrueType",
	} {
		renderScene(t, exitFailed, want, args)
	}
	renderScene(t, exitUsage, "give one file", "two")
	renderScene(t, exitUsage, "must end in .mp4", "scene.txt --out scene.txt")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	root := newRootCommand()
	root.SetArgs(strings.Fields("render scene.txt --video scene.mp4 --image-size 192x192 --out out.mp4"))
	root.SetErr(writerFunc(interrupt)) // at the first frame, which is warned of
	if err := root.ExecuteContext(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted rendering ended with %v", err)
	}
	t.Setenv("PATH", t.TempDir())
	renderScene(t, exitFailed, "needs the program ffmpeg", "scene.txt")
	if after := filesHere(t); !slices.Equal(after, before) {
		t.Errorf("the files were %q, and are %q", before, after)
	}
}

// writerFunc is called at each write.
type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) {
	f()
	return len(p), nil
}

func TestRenderWarnsOfDoubtfulInput(t *testing.T) {
	enterScene(t)
	putFile(t, boxRows(0.5, 60, sameFrame), "half.txt")
	renderScene(t, 0, "keep to the upper left", "half.txt --video scene.mp4")
	renderScene(t, 0, "stretched", "scene.txt --video scene.mp4 --image-size 192x192")
	renderScene(t, 0, "check --image-size", "scene.txt --video scene.mp4 --image-size 48x32")
	film(t, "-c:v mjpeg whole.mkv")
	whole, err := os.ReadFile("whole.mkv")
	if err != nil {
		t.Fatal(err)
	}
	putFile(t, string(whole[:len(whole)*3/4]), "cut.mkv")
	renderScene(t, 0, "cut.mkv is damaged", "scene.txt --video cut.mkv")
	if err := os.Remove("images/5.png"); err != nil {
		t.Fatal(err)
	}
	renderScene(t, 0, "6.png is taken as frame 5", "scene.txt --video images")
}

func TestRenderTakesNamesAsTheyAreAndKeepsUsersFiles(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such names")
	}
	enterScene(t)
	for _, name := range []string{"-y", "concat:a|b", "pipe:0", "a %03d 'b' $c;[d],é"} {
		if err := os.Link("scene.mp4", name); err != nil {
			t.Fatal(err)
		}
		out := name + ".d/" + name + ".mp4"
		putFile(t, "mine", out)
		command(t, 0, "render", "scene.txt", "--trail=0", "--video="+name, "--out="+out)
		if kept, _ := os.ReadFile(out + ".kept"); boxed(t, out) != allBoxed || string(kept) != "mine" {
			t.Errorf("%s: the video is wrong, or the user's file is lost", name)
		}
	}
}

func TestRenderShowsRunningTotals(t *testing.T) {
	enterScene(t)
	var rows string
	for frame := 1; frame <= 60; frame++ { // crosses x=90 in frame 30
		rows += fmt.Sprintf("%d,1,%d,90,10,20,1,-1,-1,-1\n", frame, 2*frame+26)
	}
	putFile(t, rows, "out/tracks/walk.txt")
	putFile(t, "lines: {a: [[90, 20], [90, 125]]}\nzones: {b: [[40, 60], [70, 60], [70, 120], [40, 120]]}\n", "regions.yaml")
	testenv.FFmpeg(t, "-f", "lavfi", "-i", "color=black:s=384x256:r=10:d=6", "black.mp4")
	stdout := renderScene(t, 0, "", "out/tracks/walk.txt --video black.mp4 --regions regions.yaml --image-size 192x128 --frame-rate 10")
	if want := "line \"a\": 1 forward, 0 backward\nzone \"b\": 1 entered, 1 left, 0 inside\n"; !strings.HasPrefix(stdout, want) {
		t.Errorf("printed:\n%s", stdout)
	}
	command(t, 0, strings.Fields("count out --out counts --regions regions.yaml --image-size 192x128 --frame-rate 10")...)
	if events, _ := os.ReadFile("counts/events.csv"); strings.Count(string(events), "\n") != 4 || !strings.Contains(string(events), ",a,1,30,forward,") {
		t.Errorf("count has other events:\n%s", events)
	}
	frames, label := watch(t, "out.mp4"), image.Rect(180, 26, 384, 40)
	if !resembles(frames[0].At(180, 80), white) || !resembles(frames[0].At(80, 200), white) || !resembles(frames[0].At(186, 145), white) {
		t.Error("the line, the zone's closing side or the arrow is missing")
	}
	var changed []int
	for i := 1; i < len(frames); i++ {
		differing := 0
		for y := label.Min.Y; y < label.Max.Y; y++ {
			for x := label.Min.X; x < label.Max.X; x++ {
				if a, _, _, _ := frames[i].At(x, y).RGBA(); a > 0xc000 && resembles(frames[i-1].At(x, y), black) {
					differing++
				}
			}
		}
		if differing > 0 {
			changed = append(changed, i+1)
		}
	}
	if !slices.Equal(changed, []int{30}) {
		t.Errorf("the line's total changes in frames %v, want 30", changed)
	}
}
