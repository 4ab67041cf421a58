package render

import (
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/rfstrack/rfstrack/internal/bounds"
	"github.com/rfstrack/rfstrack/internal/geom"
)

// view takes the tracks' coordinates to a frame's pixels.
type view struct{ origin, scale r2.Vec }

// viewOf stretches an area over a frame.
func viewOf(area r2.Box, size image.Point) view {
	return view{area.Min, r2.Vec{X: float64(size.X) / area.Size().X, Y: float64(size.Y) / area.Size().Y}}
}

func (v view) place(x, y float64) r2.Vec {
	return r2.Vec{X: (x - v.origin.X) * v.scale.X, Y: (y - v.origin.Y) * v.scale.Y}
}

func areaOf(size image.Point) r2.Box {
	return r2.Box{Max: r2.Vec{X: float64(size.X), Y: float64(size.Y)}}
}

func sizeText(size image.Point) string { return fmt.Sprintf("%dx%d", size.X, size.Y) }

// misfit says why the tracks cannot be in the pixels of an image of this size, or returns "".
func (s *survey) misfit(size image.Point) string {
	outside, fractions := 0, 0
	for _, b := range s.sample {
		if b.Left > float64(size.X) || b.Top > float64(size.Y) || b.Left+b.Width < 0 || b.Top+b.Height < 0 {
			outside++
		}
		if bounds.MayBeFraction(b.Left+b.Width, b.Top+b.Height) {
			fractions++
		}
	}
	switch {
	case bounds.ManyOutside(outside, len(s.sample)) || 2*outside > len(s.sample):
		return fmt.Sprintf("%d%% of the %s lie outside %s pixels, as they reach from (%.6g, %.6g) to (%.6g, %.6g)",
			100*outside/len(s.sample), s.shape, sizeText(size), s.extent.Min.X, s.extent.Min.Y, s.extent.Max.X, s.extent.Max.Y)
	case size != image.Pt(1, 1) && bounds.ManyFractions(fractions, len(s.sample)):
		return fmt.Sprintf("the %s seem to be in fractions of the image, whose size is then 1x1", s.shape)
	}
	return ""
}

// keepsToCorner reports whether the tracks might be those of a smaller image. That of 1280x720 covers two thirds of 1920x1080.
func (s *survey) keepsToCorner(size image.Point) bool {
	const share, fewest = 0.7, 50
	for _, b := range s.sample {
		if x, y := geom.Centre(b); x > share*float64(size.X) || y > share*float64(size.Y) {
			return false
		}
	}
	return len(s.sample) >= fewest
}

// fit returns the view of the tracks on a video with such frames. Detected is the size of the images that the detector saw, or zero.
func (s *survey) fit(detected image.Point, first frame, warn func(string, ...any)) (view, error) {
	const advice = "give the size of the images that the detector saw with --image-size WxH, or --dataset"
	size := first.Rect.Size()
	if detected == (image.Point{}) {
		if why := s.misfit(size); why != "" {
			return view{}, fmt.Errorf("the tracks do not fit the video: %s; %s. If it saw a phone's video lying on its side, pass --no-rotate", why, advice)
		} else if s.keepsToCorner(size) {
			warn("the tracks keep to the upper left of the video's %s pixels; if they are of a smaller copy, %s", sizeText(size), advice)
		}
		return viewOf(areaOf(size), size), nil
	}
	aspect, stored := float64(detected.X)/float64(detected.Y), float64(size.X)/float64(size.Y)
	near := func(other float64) bool { return math.Abs(aspect/other-1) < 0.02 }
	switch {
	case near(stored), near(stored * first.pixelAspect), detected == image.Pt(1, 1):
	case near(1 / stored):
		return view{}, fmt.Errorf("the detector's images have %s pixels, and the video has %s, so one is turned; if it saw a phone's video lying on its side, pass --no-rotate, or else track with the right --image-size",
			sizeText(detected), sizeText(size))
	default:
		warn("the detector's images of %s pixels are stretched to the video's %s; if either was cropped or padded, the boxes are off", sizeText(detected), sizeText(size))
	}
	if why := s.misfit(detected); why != "" {
		warn("%s; check --image-size", why)
	}
	return viewOf(areaOf(detected), size), nil
}

// plainView returns the size of a plain background, and the view on it: of the detector's images if the tracks lie in them, or else of all tracks.
func (s *survey) plainView(detected image.Point) (image.Point, view) {
	const shortest, longest, margin = 960, 1920, 0.05
	area, side := areaOf(detected), float64(min(max(detected.X, detected.Y, shortest), longest))
	if detected == (image.Point{}) || s.misfit(detected) != "" {
		border := margin * max(s.extent.Size().X, s.extent.Size().Y)
		if border < 1e-9*r2.Norm(s.extent.Max) || border == 0 { // one point that never moves
			border = max(1, r2.Norm(s.extent.Max))
		}
		area = r2.Box{Min: r2.Sub(s.extent.Min, r2.Vec{X: border, Y: border}), Max: r2.Add(s.extent.Max, r2.Vec{X: border, Y: border})}
	}
	half := r2.Scale(side/2/max(area.Size().X, area.Size().Y), area.Size())
	size := image.Pt(2*max(1, int(math.Round(half.X))), 2*max(1, int(math.Round(half.Y))))
	return size, viewOf(area, size)
}
