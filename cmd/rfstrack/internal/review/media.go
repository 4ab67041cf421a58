package review

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/natural"
	"github.com/rfstrack/rfstrack/internal/textfile"
)

// Media is a sequence's video or folder of images. The zero value is neither.
type Media struct {
	// Name is that of the file or folder.
	Name string `json:"name"`
	// Size is that of a video, and Pictures the number of frames that the images span.
	Size     int64 `json:"size"`
	Pictures int   `json:"pictures"`

	fsys fs.FS
	path string
	// images has the names in the folder by picture, from 0. Each is shown for stride frames, unless another follows sooner.
	images map[int]string
	stride int
}

// mediaTypes has all that is ever served of a dataset.
var mediaTypes = map[string]string{
	".mp4": "video/mp4", ".m4v": "video/mp4", ".mov": "video/quicktime", ".webm": "video/webm", ".mkv": "video/x-matroska", ".ogv": "video/ogg", ".avi": "video/x-msvideo",
	".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".png": "image/png", ".bmp": "image/bmp", ".webp": "image/webp",
}

func mediaType(name string) string { return mediaTypes[strings.ToLower(path.Ext(name))] }

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// finder looks for media in one file system. It lists each folder once, as many sequences may share one.
type finder struct {
	fsys    fs.FS
	stride  int
	folders map[string][]fs.DirEntry
}

// FindMedia returns each sequence's media: from a given file or folder or, if that is "", from beside its files.
func FindMedia(data *dataset.Dataset, given string, stride int) ([]Media, error) {
	f := finder{data.FS, max(stride, 1), map[string][]fs.DirEntry{}}
	all, alone := make([]Media, len(data.Sequences)), len(data.Sequences) == 1
	if given == "" {
		for i, s := range data.Sequences {
			all[i] = f.beside(s, alone)
		}
		return all, nil
	}
	info, err := os.Stat(given)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		f.fsys = os.DirFS(given)
		for i, s := range data.Sequences {
			if all[i] = first(f.video(".", s.Name), f.inFolder(s.Name, ""), f.images(s.Name)); alone {
				all[i] = first(all[i], f.images("."), f.inFolder(".", ""))
			}
		}
	case !alone:
		return nil, fmt.Errorf("%s is one file, and there are %d sequences; choose one with --sequences, or give a folder of <sequence>.mp4", given, len(all))
	default:
		f.fsys = os.DirFS(filepath.Dir(given))
		all[0] = f.videoAt(filepath.Base(given))
	}
	if first(all...).Name == "" {
		return nil, fmt.Errorf("found no video or images in %s; expected a file such as .mp4 or .webm, a folder of .jpg or .png, or a folder that has these under the sequences' names", given)
	}
	return all, nil
}

func first(candidates ...Media) Media {
	if i := slices.IndexFunc(candidates, func(m Media) bool { return m.Name != "" }); i >= 0 {
		return candidates[i]
	}
	return Media{}
}

var imageFolderKey = regexp.MustCompile(`(?im)^[ \t]*imDir[ \t]*[=:](.*)$`)

// beside takes a video with the sequence's name, or else what lies in a folder that the sequence has to itself.
func (f *finder) beside(s dataset.Sequence, alone bool) (found Media) {
	if s.Recording != nil { // a part's video would not fit the later parts
		return Media{}
	}
	imageFolder := ""
	if info, err := fs.ReadFile(f.fsys, s.Info.Path); err == nil {
		if match := imageFolderKey.FindStringSubmatch(textfile.Decode(info)); match != nil {
			imageFolder = strings.Trim(match[1], " \t\"")
		}
	}
	for _, file := range []dataset.File{s.Info, s.Detections, s.Truth} {
		if !file.Exists() || found.Name != "" {
			continue
		}
		dir := path.Dir(file.Path)
		if base := strings.ToLower(path.Base(dir)); base == "det" || base == "gt" {
			dir = path.Dir(dir)
		}
		if found = f.video(dir, s.Name); found.Name == "" && (path.Base(dir) == s.Name || alone && !f.hasOthers(dir, file)) {
			found = f.inFolder(dir, imageFolder)
		}
	}
	return found
}

// hasOthers reports whether a file lies among others of its kind, to which a video there might as well belong.
func (f *finder) hasOthers(dir string, file dataset.File) bool {
	return path.Dir(file.Path) == dir && slices.ContainsFunc(f.list(dir), func(e fs.DirEntry) bool {
		return path.Ext(e.Name()) == path.Ext(file.Path) && e.Name() != path.Base(file.Path) && e.Name() != DefaultHints
	})
}

// inFolder looks in a sequence's own folder: for video.mp4, then for images, then for the only video.
func (f *finder) inFolder(dir, imageFolder string) Media {
	if video := f.video(dir, "video"); video.Name != "" {
		return video
	}
	if images := f.images(path.Join(dir, cmp.Or(imageFolder, "img1"))); images.Name != "" {
		return images
	}
	if names := f.names(dir, "video/"); len(names) == 1 {
		return f.videoAt(path.Join(dir, names[0]))
	}
	return Media{}
}

func (f *finder) list(dir string) []fs.DirEntry {
	if _, known := f.folders[dir]; !known {
		f.folders[dir], _ = fs.ReadDir(f.fsys, dir) // what cannot be listed has no media
	}
	return f.folders[dir]
}

func (f *finder) names(dir, kind string) (names []string) {
	for _, entry := range f.list(dir) {
		if name := entry.Name(); strings.HasPrefix(mediaType(name), kind) && !strings.HasPrefix(name, ".") && !entry.IsDir() {
			names = append(names, name)
		}
	}
	return names
}

// video prefers anything to AVI, which browsers do not play. That is found only so that the page can say so.
func (f *finder) video(dir, name string) (found Media) {
	for _, file := range f.names(dir, "video/") {
		if stem(file) == name && (found.Name == "" || mediaType(found.Name) == mediaTypes[".avi"]) {
			found = f.videoAt(path.Join(dir, file))
		}
	}
	return found
}

func (f *finder) videoAt(name string) Media {
	info, err := fs.Stat(f.fsys, name)
	if err != nil || !strings.HasPrefix(mediaType(name), "video/") {
		return Media{}
	}
	return Media{Name: path.Base(name), Size: info.Size(), fsys: f.fsys, path: name}
}

var lastNumber = regexp.MustCompile(`(\d+)\.\w+$`)

// images takes a folder's images in the natural order of their names. If those end in frame numbers, a missing one shifts nothing.
func (f *finder) images(dir string) Media {
	names := f.names(dir, "image/")
	if len(names) == 0 {
		return Media{}
	}
	natural.Sort(names, path.Base)
	numbers, areFrames := make([]int, len(names)), true
	for i, name := range names {
		if match := lastNumber.FindStringSubmatch(name); match != nil {
			numbers[i], _ = strconv.Atoi(match[1])
		}
		// Numbers that start again, or lie far apart, are times.
		areFrames = areFrames && (i == 0 || numbers[i] > numbers[i-1]) && numbers[i]-numbers[0] < 2*f.stride*len(names)
	}
	base := numbers[0]
	if base <= f.stride { // the detector's first frame may be the first that was saved
		base = min(base, 1)
	}
	m := Media{Name: path.Base(dir), fsys: f.fsys, path: dir, images: map[int]string{}, stride: f.stride}
	for i, name := range names {
		if areFrames {
			i = numbers[i] - base
		}
		m.images[i], m.Pictures = name, i+1
	}
	return m
}

// file returns the path of the video, or of a picture, or "".
func (m Media) file(picture int) string {
	if m.images == nil {
		return m.path
	}
	for back := range min(m.stride, picture+1) {
		if name := m.images[picture-back]; name != "" {
			return path.Join(m.path, name)
		}
	}
	return ""
}
