package render

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/rfstrack/rfstrack/internal/count"
)

var regionColour = color.RGBA{255, 255, 255, 255}

// tally has the totals of a sequence's regions up to some frame.
type tally struct {
	regions []count.Region
	totals  map[total]int
	// pending are the events that are still to come, in order.
	pending []*count.Event
}

type total struct {
	region string
	kind   count.Kind
}

// advance adds the events up to a frame.
func (t *tally) advance(frame int) {
	for ; len(t.pending) > 0 && t.pending[0].Frame <= frame; t.pending = t.pending[1:] {
		t.totals[total{t.pending[0].Region, t.pending[0].Kind}]++
	}
}

func (t *tally) text(region count.Region) string {
	kinds := region.Kinds()
	first, second := t.totals[total{region.Name, kinds[0]}], t.totals[total{region.Name, kinds[1]}]
	if region.Zone {
		return fmt.Sprintf("%d entered, %d left, %d inside", first, second, first-second)
	}
	return fmt.Sprintf("%d forward, %d backward", first, second)
}

// outline returns a region's path on the frame.
func (p *painter) outline(region count.Region) (points []r2.Vec) {
	for _, point := range region.Points {
		points = append(points, p.view.place(point[0], point[1]))
	}
	if region.Zone {
		points = append(points, points[0])
	}
	return points
}

// drawRegion gives a line an arrow that points forward.
func (p *painter) drawRegion(region count.Region) {
	points := p.outline(region)
	p.path(background, p.stroke+2, points...) // an edge, for bright scenes
	p.path(regionColour, p.stroke, points...)
	from, to := points[len(points)/2-1], points[len(points)/2]
	if region.Zone || from == to {
		return
	}
	middle, along := r2.Scale(0.5, r2.Add(from, to)), r2.Scale(4*p.stroke, r2.Unit(r2.Sub(to, from)))
	arrow := []r2.Vec{r2.Sub(middle, along), r2.Add(middle, r2.Vec{X: 2 * along.Y, Y: -2 * along.X}), r2.Add(middle, along)}
	p.path(background, 2, arrow...)
	p.fill(regionColour, arrow...)
}

// labelRegions moves a label down until it hides no other region's totals.
func (p *painter) labelRegions() {
	var taken []image.Rectangle
	for i, region := range p.tally.regions {
		picture := p.lettered(label{p.lettering.text(region.Name, i+1) + ": " + p.tally.text(region), regionColour})
		place := p.placeOf(picture, topmost(p.outline(region)))
		for slices.ContainsFunc(taken, place.Overlaps) {
			place = place.Add(image.Pt(0, place.Dy()+1))
		}
		taken = append(taken, place)
		draw.Draw(p.RGBA, place, picture, image.Point{}, draw.Src)
	}
}
