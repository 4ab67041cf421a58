package validate

import (
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/tracker"
)

// Extent gathers where a file's boxes lie.
type Extent struct {
	Right, Bottom float64
	boxes         int
	// cornerLike counts the boxes whose width and height could as well be their right and bottom edges.
	cornerLike int
}

func (e *Extent) add(box tracker.Box) {
	if right := box.Left + box.Width; right > e.Right {
		e.Right = right
	}
	if bottom := box.Top + box.Height; bottom > e.Bottom {
		e.Bottom = bottom
	}
	e.boxes++
	if box.Width > box.Left && box.Height > box.Top {
		e.cornerLike++
	}
}

// Remark warns of boxes that are not pixels of this video.
func (e *Extent) Remark(file string, video tracker.Video, log *input.Log) {
	const (
		fractionLimit = 1.5
		enoughBoxes   = 20
		// farOutside is how many image sizes away no box that merely leaves the image reaches.
		farOutside = 1.9
	)
	switch {
	case e.boxes == 0:
	case e.Right <= fractionLimit && e.Bottom <= fractionLimit:
		log.Warnf("%s: every box lies within 0 to 1, so they seem to be fractions of the image; multiply them by its size in pixels, or name the columns in a first line and pass --image-size", file)
	case e.cornerLike == e.boxes && e.boxes >= enoughBoxes:
		log.Warnf("%s: every width exceeds its left and every height its top, so the boxes may be x1,y1,x2,y2; expected left,top,width,height, unless a first line names the columns", file)
	case video.Width > 0 && e.Right > farOutside*video.Width && e.Bottom > farOutside*video.Height:
		log.Warnf("%s: the boxes reach to %.0f×%.0f in an image of %.0f×%.0f, so they may be at another scale", file, e.Right, e.Bottom, video.Width, video.Height)
	}
}
