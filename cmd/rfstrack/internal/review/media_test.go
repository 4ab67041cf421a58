package review

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestMediaAreFoundForEachSequence(t *testing.T) {
	// want has each sequence's files for the pictures 0 and 2.
	for _, c := range []struct{ files, given, want string }{
		{"a/det/det.txt a/video.mp4 b/det/det.txt b/clip.MOV c/det/det.txt", "", "a/video.mp4 a/video.mp4, b/clip.MOV b/clip.MOV,  "},
		{"a.txt a.avi a.webm b.txt video.mp4", "", "a.webm a.webm,  "},
		{"a.txt clip.mp4 ._clip.mp4", "", "clip.mp4 clip.mp4"},
		{"a/det/det.txt a/one.mp4 a/two.mp4", "", " "},
		{"a/det/det.txt a/img1/1.jpg a/img1/3.jpg a/img1/4.jpg a/img1/notes.txt", "", "a/img1/1.jpg a/img1/3.jpg"},
		{"a/det/det.txt a/img1/900.png a/img1/1000.png a/img1/1100.png", "", "a/img1/900.png a/img1/1100.png"},
		{"a/det/det.txt a/img1/17.800.png a/img1/18.300.png a/img1/18.801.png", "", "a/img1/17.800.png a/img1/18.801.png"},
		{"a/det/det.txt a/img1/1403636579900000000.png a/img1/1403636579950000000.png a/img1/1403636580000000000.png", "", "a/img1/1403636579900000000.png a/img1/1403636580000000000.png"},
		{"a/det/det.txt a/img1/8_left.png a/img1/9_left.png a/img1/10_left.png", "", "a/img1/8_left.png a/img1/10_left.png"},
		{"a/det/det.txt b/det/det.txt v/a.mp4 v/b/0.jpg v/b/1.jpg v/b/2.jpg", "v", "a.mp4 a.mp4, b/0.jpg b/2.jpg"},
		{"a/det/det.txt a/video.mp4 v/other.mp4", "v/other.mp4", "other.mp4 other.mp4"},
		{"a/det/det.txt b/det/det.txt v/a.mp4", "v/a.mp4", "there are 2 sequences"},
		{"a/det/det.txt", "a/det/det.txt", "found no video"},
	} {
		files := map[string]string{}
		for name := range strings.FieldsSeq(c.files) {
			files[name] = "1,-1,10,10,20,40,0.9,-1,-1,-1\n"
		}
		dir := writeFiles(t, files)
		if c.given != "" {
			c.given = filepath.Join(dir, c.given)
		}
		all, err := FindMedia(find(t, dir), c.given, 1)
		var got []string
		for _, m := range all {
			got = append(got, m.file(0)+" "+m.file(2))
		}
		if err != nil && (c.given == "" || !strings.Contains(err.Error(), c.want)) || err == nil && strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, %v, want %q", c.files, got, err, c.want)
		}
	}
}
