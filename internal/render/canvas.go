package render

import (
	"image"
	"image/color"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
	"gonum.org/v1/gonum/spatial/r2"
)

// canvas draws lines, dots and labels on frames of one size, in their pixels.
type canvas struct {
	*image.RGBA
	// stroke is the width of a box's outline.
	stroke float64
	face   font.Face
	raster vector.Rasterizer
	// labels are those of this frame, and earlier those of the one before. Most can be used again.
	labels, earlier map[label]*image.RGBA
}

type label struct {
	text   string
	colour color.RGBA
}

func newCanvas(size image.Point, typeface *opentype.Font) (*canvas, error) {
	side := math.Sqrt(float64(size.X * size.Y))
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: max(10, side/56), DPI: 72, Hinting: font.HintingFull})
	return &canvas{stroke: max(2, math.Round(side/450)), face: face, labels: map[label]*image.RGBA{}, earlier: map[label]*image.RGBA{}}, err
}

// start moves on to the next frame.
func (c *canvas) start(pixels *image.RGBA) {
	c.RGBA, c.labels, c.earlier = pixels, c.earlier, c.labels
	clear(c.labels)
}

// around returns the pixels of the frame that lie within a margin of some points' bounds.
func (c *canvas) around(margin float64, points ...r2.Vec) image.Rectangle {
	low, high := points[0], points[0]
	for _, p := range points[1:] {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	within := func(x float64, side int) int { return int(min(max(x, 0), float64(side))) }
	return image.Rect(within(low.X-margin, c.Rect.Dx()), within(low.Y-margin, c.Rect.Dy()), within(high.X+margin+1, c.Rect.Dx()), within(high.Y+margin+1, c.Rect.Dy()))
}

// fill draws a small polygon.
func (c *canvas) fill(colour color.RGBA, corners ...r2.Vec) {
	area := c.around(0, corners...)
	if area.Empty() {
		return
	}
	c.raster.Reset(area.Dx(), area.Dy())
	next := c.raster.MoveTo
	for _, p := range corners {
		next(float32(p.X-float64(area.Min.X)), float32(p.Y-float64(area.Min.Y)))
		next = c.raster.LineTo
	}
	c.raster.ClosePath()
	c.raster.Draw(c.RGBA, area, image.NewUniform(colour), image.Point{})
}

// line halves a long line, so that its cost follows its visible length, and not the area that it spans.
func (c *canvas) line(colour color.RGBA, width float64, from, to r2.Vec) {
	const longest = 64
	step, middle := r2.Sub(to, from), r2.Scale(0.5, r2.Add(from, to))
	switch length := r2.Norm(step); {
	case length == 0 || c.around(width, from, to).Empty():
	case length > longest:
		c.line(colour, width, from, middle)
		c.line(colour, width, middle, to)
	default:
		along := r2.Scale(width/2/length, step)
		across := r2.Vec{X: -along.Y, Y: along.X}
		from, to = r2.Sub(from, along), r2.Add(to, along) // square ends close the joints
		c.fill(colour, r2.Add(from, across), r2.Add(to, across), r2.Sub(to, across), r2.Sub(from, across))
	}
}

func (c *canvas) path(colour color.RGBA, width float64, points ...r2.Vec) {
	for i := 1; i < len(points); i++ {
		c.line(colour, width, points[i-1], points[i])
	}
}

func (c *canvas) dot(colour color.RGBA, radius float64, centre r2.Vec) {
	var corners [12]r2.Vec
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(corners)))
		corners[i] = r2.Add(centre, r2.Vec{X: radius * cos, Y: radius * sin})
	}
	c.fill(colour, corners[:]...)
}

// lettered returns the picture of a label: black text on its colour.
func (c *canvas) lettered(l label) *image.RGBA {
	picture := c.earlier[l]
	if picture == nil {
		metrics, margin := c.face.Metrics(), int(c.stroke)
		picture = image.NewRGBA(image.Rect(0, 0, font.MeasureString(c.face, l.text).Ceil()+2*margin, (metrics.Ascent + metrics.Descent).Ceil()))
		draw.Draw(picture, picture.Rect, image.NewUniform(l.colour), image.Point{}, draw.Src)
		(&font.Drawer{Dst: picture, Src: image.Black, Face: c.face, Dot: fixed.P(margin, metrics.Ascent.Ceil())}).DrawString(l.text)
	}
	c.labels[l] = picture
	return picture
}

// placeOf puts a picture's lower left corner at a point, or as near to that as fits the frame.
func (c *canvas) placeOf(picture *image.RGBA, at r2.Vec) image.Rectangle {
	room := c.Rect.Size().Sub(picture.Rect.Size())
	corner := image.Pt(int(max(0, min(at.X, float64(room.X)))), int(max(0, min(at.Y-float64(picture.Rect.Dy()), float64(room.Y)))))
	return picture.Rect.Add(corner)
}
