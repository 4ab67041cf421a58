package recall

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/model/appearance"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// The constants are log odds, or in the units of likeness.
const (
	// evenLikeness is the likeness at which a track is recalled on the spot where it was lost.
	evenLikeness, slope = 0.75, 15.0
	// speed is the deviation of a lost object's speed, in sizes per second. A size is the root of a box's area.
	speed = 0.8
	// growth is the deviation of the relative change of its size, per root second.
	growth = 0.2
	// LeavingCost counts against a track that was lost at the image's edge, where others come in.
	LeavingCost = 2.0
)

// ByLikeness recalls if slope·(likeness − evenLikeness) exceeds the cost of the way and of the change of size.
type ByLikeness struct {
	Appearance *appearance.Calibrated
	Motion     rfs.Motion
}

// Merit implements Model.
func (r ByLikeness) Merit(now *rfs.Context, l *rfs.Label, m *rfs.Measurement) float64 {
	last := r.Motion.Box(&l.Last)
	seconds := 1 + (now.Time-l.Time+l.Last.Hidden)*now.Pace()
	before, after := math.Sqrt(geom.Area(last)), math.Sqrt(geom.Area(m.Box))
	size := (before + after) / 2
	x, y := rfs.Centre(last)
	mx, my := rfs.Centre(m.Box)
	cost := (numeric.Square(mx-x) + numeric.Square(my-y)) / numeric.Square(size*speed*seconds) / 2
	cost += numeric.Square((before-after)/size/growth) / seconds / 2
	if now.AtEdge(last) {
		cost += LeavingCost
	}
	if cost > slope { // No likeness makes up for this, so spare the dot product.
		return 0
	}
	likeness, known := r.Appearance.Likeness(l.Embedding, m.Embedding)
	if !known {
		return 0
	}
	return slope*(likeness-evenLikeness) - cost
}
