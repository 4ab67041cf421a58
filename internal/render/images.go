package render

import (
	"bufio"
	"fmt"
	"image"
	"image/draw"
	_ "image/jpeg" // a format of the images
	_ "image/png"  // likewise
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	_ "golang.org/x/image/bmp"  // likewise
	_ "golang.org/x/image/tiff" // likewise
	_ "golang.org/x/image/webp" // likewise

	"github.com/rfstrack/rfstrack/internal/natural"
)

// maxSide is the most that x264 takes.
const maxSide = 16384

var (
	imageName = regexp.MustCompile(`(?i)^[^.].*\.(jpe?g|png|bmp|tiff?|webp)$`)
	digits    = regexp.MustCompile(`\d+`)
)

// imageSource takes a folder's images as the frames, in the natural order of their names. They are not left
// to ffmpeg, which would need a pattern or a playlist, and would skip a damaged one.
func imageSource(dir string, rate float64, warn func(string, ...any)) (source, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return source{}, err
	}
	var names []string
	for _, entry := range entries {
		if imageName.MatchString(entry.Name()) && !entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	if len(names) == 0 {
		return source{}, fmt.Errorf("%s has no JPEG, PNG, BMP, TIFF or WebP images; give --video the folder that holds them, or a video file", dir)
	}
	natural.Sort(names, filepath.Base)
	if i := firstMisnumbered(names); i >= 0 {
		warn("the images are not numbered one by one from 0 or 1, and %s is taken as frame %d", names[i], i+1)
	}
	first, err := readImage(filepath.Join(dir, names[0]))
	if err != nil {
		return source{}, err
	}
	size := first.Bounds().Size()
	return evenSource(size, len(names), rate, func(dst *image.RGBA, i int) error {
		picture, err := readImage(filepath.Join(dir, names[i]))
		if err != nil {
			return err
		} else if got := picture.Bounds().Size(); got != size {
			return fmt.Errorf("%s has %s pixels and %s has %s; a video's frames have one size", names[i], sizeText(got), names[0], sizeText(size))
		}
		draw.Draw(dst, dst.Rect, picture, picture.Bounds().Min, draw.Src)
		return nil
	}), nil
}

// firstMisnumbered goes by the last number in each name. It returns -1 if they count from 0 or 1 without a gap.
func firstMisnumbered(names []string) int {
	start := 0
	for i, name := range names {
		number := -1
		if numbers := digits.FindAllString(name, -1); numbers != nil {
			number, _ = strconv.Atoi(numbers[len(numbers)-1])
		}
		if i == 0 && number == 1 {
			start = 1
		}
		if number != start+i {
			return i
		}
	}
	return -1
}

func readImage(path string) (picture image.Image, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	config, _, err := image.DecodeConfig(bufio.NewReader(file))
	if err == nil && max(config.Width, config.Height) > maxSide {
		err = fmt.Errorf("it is past the limit of %d pixels a side", maxSide)
	}
	if err == nil {
		_, err = file.Seek(0, 0)
	}
	if err == nil {
		picture, _, err = image.Decode(file)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return picture, nil
}
