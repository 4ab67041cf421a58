package rfs

import (
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// Occluders are the best tracks of the likely labels, ordered by their left edges.
type Occluders struct {
	tracks []order.Keyed
	widest float64
}

func (o *Occluders) list(predictions []Prediction, alive []*Label, sorter *order.Sorter) {
	o.tracks, o.widest = o.tracks[:0], 0
	for _, l := range alive {
		if l.Existence > numeric.Likely {
			box := predictions[l.Best].Box
			o.tracks, o.widest = append(o.tracks, order.Keyed{Key: box.Left, Index: l.Best}), max(o.widest, box.Width)
		}
	}
	sorter.Sort(o.tracks)
}

// Near returns the tracks that may reach into box from the left or the right.
func (o *Occluders) Near(box geom.Box) []order.Keyed {
	rest := o.tracks[order.FirstFrom(o.tracks, box.Left-o.widest):]
	n := 0
	for n < len(rest) && rest[n].Key < box.Left+box.Width {
		n++
	}
	return rest[:n]
}

// estimatedCover returns the greatest share of track i that an occluder covers.
// Given the cluster of each track, it leaves out the occluders of i's own.
func (p *Predicted) estimatedCover(i int32, clusterOf []int32) (covered float64) {
	for _, occluder := range p.Occluders.Near(p.Predictions[i].Box) {
		if clusterOf == nil || clusterOf[occluder.Index] != clusterOf[i] {
			covered = max(covered, p.coveredBy(i, occluder.Index))
		}
	}
	return covered
}

// coveredBy returns the share of track i that track j hides.
func (p *Predicted) coveredBy(i, j int32) float64 {
	back, front := p.Predictions[i].Box, p.Predictions[j].Box
	if !InFront(front, back) || p.Tracks[i].Label == p.Tracks[j].Label {
		return 0
	}
	return ShareCovered(back, front)
}

// InFront reports whether a is nearer to the camera than b, which a lower bottom edge shows.
func InFront(a, b geom.Box) bool { return a.Top+a.Height > b.Top+b.Height }

// ShareCovered is the paper's intersection over area.
func ShareCovered(back, front geom.Box) float64 {
	return numeric.Clamp(geom.Intersection(back, front)/geom.Area(back), 0, 1)
}
