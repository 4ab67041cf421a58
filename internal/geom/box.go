// Package geom holds the box arithmetic that reading, tracking and scoring share.
package geom

// Box is an axis-aligned rectangle in pixels, with y growing downwards.
type Box struct {
	Left, Top, Width, Height float64
}

// Area returns the area of b.
func Area(b Box) float64 { return b.Width * b.Height }

// Intersection returns the area that a and b share.
func Intersection(a, b Box) float64 {
	if a.Left >= b.Left+b.Width || b.Left >= a.Left+a.Width || a.Top >= b.Top+b.Height || b.Top >= a.Top+a.Height {
		return 0 // Most pairs end here.
	}
	width := min(a.Left+a.Width, b.Left+b.Width) - max(a.Left, b.Left)
	height := min(a.Top+a.Height, b.Top+b.Height) - max(a.Top, b.Top)
	return width * height
}

// IoU returns the intersection over union of a and b, or 0 if they are disjoint.
func IoU(a, b Box) float64 {
	shared := Intersection(a, b)
	if shared == 0 {
		return 0
	}
	return shared / (Area(a) + Area(b) - shared)
}
