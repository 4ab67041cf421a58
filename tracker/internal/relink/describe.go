package relink

import (
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// noiseParameters say how far a box can be trusted.
type noiseParameters struct {
	// A box's mixing is leastMixing, and more with the square of its IoU with another, the share of it that one in front covers, and 1 − score.
	leastMixing, overlapMixing, coverMixing, weakMixing float64
	// A box is at the edge if it is within edgeShare of its size from the image's border.
	edgeShare float64
	// A box has no exposure once another overlaps hiddenShare of it.
	hiddenShare float64
}

// overlaps are the greatest that a box has with any other of its frame.
type overlaps struct {
	// share and covered are shares of its own area. The second counts only the boxes in front.
	iou, share, covered float64
}

// describe orders the nodes of each step that is not settled, and notes how far each box can be trusted.
func (w *Window) describe() {
	w.byX = buffer.Extended(w.byX, len(w.nodes))
	p := &w.p.noise
	var byLeft []order.Keyed
	var all []overlaps
	var bounds []geom.Box
	for _, s := range w.steps[w.settled:] {
		nodes, byX := rfs.Within(w.nodes, s.nodes), rfs.Within(w.byX, s.nodes)
		byLeft, all = buffer.Resized(byLeft, len(nodes)), buffer.Zeroed(all, len(nodes))
		bounds = bounds[:0]
		for k := range int32(len(nodes)) {
			bounds = append(bounds, geom.Bounds(nodes[k].box, nodes[k].angle))
			byX[k], byLeft[k] = order.Keyed{Key: w.bands.key(nodes[k].value[axisX], w.bands.of(nodes[k].value[axisBottom])), Index: s.nodes.Start + k}, order.Keyed{Key: bounds[k].Left, Index: k}
		}
		order.Sort(byX)
		order.Sort(byLeft)
		for k, first := range byLeft {
			a, around := &nodes[first.Index], bounds[first.Index]
			for _, second := range byLeft[k+1 : k+1+order.FirstFrom(byLeft[k+1:], around.Left+around.Width)] {
				shared, b := geom.Intersection(around, bounds[second.Index]), &nodes[second.Index]
				if shared > 0 && w.Shape == geom.Oriented {
					shared = geom.OrientedIntersection(a.box, a.angle, b.box, b.angle)
				}
				if shared > 0 {
					all[first.Index].add(a.box, b.box, shared, w.Shape)
					all[second.Index].add(b.box, a.box, shared, w.Shape)
				}
			}
		}
		for k, o := range all {
			n := &nodes[k]
			n.mixing = p.leastMixing + p.overlapMixing*o.iou*o.iou + p.coverMixing*o.covered + p.weakMixing*(1-n.score)
			n.atEdge, n.exposure = w.atEdge(bounds[k]), max(0, 1-o.share/p.hiddenShare)
		}
	}
}

func (o *overlaps) add(own, other geom.Box, shared float64, shape geom.Shape) {
	share := shared / geom.Area(own)
	o.iou, o.share = max(o.iou, shared/(geom.Area(own)+geom.Area(other)-shared)), max(o.share, share)
	if shape == geom.Oriented || (shape == geom.Upright && rfs.InFront(other, own)) {
		o.covered = max(o.covered, share)
	}
}

func (w *Window) atEdge(b geom.Box) bool {
	if w.image.Width == 0 || w.image.Height == 0 {
		return false
	}
	b.Left, b.Top = b.Left-w.image.Left, b.Top-w.image.Top
	return min(b.Left, w.image.Width-b.Left-b.Width, b.Top, w.image.Height-b.Top-b.Height) < w.p.noise.edgeShare*min(b.Width, b.Height)
}
