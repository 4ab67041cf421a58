// Package estimate holds the estimators, which choose the tracks to report.
package estimate

import (
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// Model is an estimator.
type Model interface {
	// Choose appends to dst the indices of the tracks to report.
	Choose(dst []int32, now *rfs.Context, d *rfs.Density) []int32
}

const (
	// A track is first reported at firstQuality, and then while it keeps keptQuality.
	firstQuality, keptQuality = 0.6, 0.4
	// maxDeviation is the deviation of a missed track's x, in its widths, up to which it is reported.
	maxDeviation = 0.13
)

// Visible reports a track of its group's best hypothesis if it is likely, rests on
// good detections, and is either detected or still easy to place.
type Visible struct {
	Motion rfs.Motion
	// Existence is the probability over which a track is likely.
	Existence float64
}

// Choose implements Model.
func (v Visible) Choose(dst []int32, now *rfs.Context, d *rfs.Density) []int32 {
	for _, g := range d.Groups {
		for _, i := range rfs.Within(d.Members, d.Hypotheses[g.Hypotheses.Start].Members) {
			l, lead, needed := d.Tracks[i].Label, d.Lead(i), firstQuality
			if l.Reported {
				needed = keptQuality
			}
			if l.Existence > v.Existence && lead.Quality >= needed && (lead.Misses == 0 || EasyToPlace(now, v.Motion, lead)) {
				dst = append(dst, i)
			}
		}
	}
	return dst
}

// EasyToPlace reports whether the box of c is worth reporting without a detection.
func EasyToPlace(now *rfs.Context, motion rfs.Motion, c *rfs.Component) bool {
	box := motion.Box(c)
	return c.Axes[0].Var.Value < numeric.Square(maxDeviation*box.Width) && !now.AtEdge(box)
}
