package render

import (
	"cmp"
	"image"
	"image/color"
	"image/draw"
	"maps"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/internal/pipeline"
	"github.com/rfstrack/rfstrack/tracker"
)

// palette has light colours, on which black text can be read. Ids take them in turn.
var palette = []color.RGBA{
	{86, 180, 233, 255}, {255, 159, 28, 255}, {74, 222, 128, 255}, {244, 114, 182, 255}, {250, 230, 60, 255}, {167, 139, 250, 255},
	{45, 226, 214, 255}, {255, 99, 88, 255}, {181, 230, 29, 255}, {232, 170, 255, 255}, {222, 184, 135, 255},
}

func colourOf(id int) color.RGBA { return palette[uint(id)%uint(len(palette))] }

// painter draws the tracks of one frame after another.
type painter struct {
	*canvas
	view      view
	shape     tracker.Shape
	names     pipeline.Names
	showClass bool
	lettering *lettering
	tally     tally
	// trailTicks is how far back a trail reaches.
	trailTicks int64
	trails     map[int]*trail
}

// trail has a track's latest places and their times, the oldest first.
type trail struct {
	places []r2.Vec
	times  []int64
}

func (p *painter) paint(f frame, tracks []tracker.Track) {
	p.start(f.RGBA)
	for _, region := range p.tally.regions {
		p.drawRegion(region)
	}
	for _, t := range tracks {
		p.path(colourOf(t.ID), p.stroke*0.75, p.extendTrail(t, f.time)...)
	}
	maps.DeleteFunc(p.trails, func(_ int, t *trail) bool { return t.times[len(t.times)-1] < f.time-p.trailTicks })
	for _, t := range tracks {
		if corners := p.corners(t); p.shape == tracker.Point {
			p.dot(colourOf(t.ID), 2*p.stroke, corners[0])
		} else {
			p.path(colourOf(t.ID), p.stroke, append(corners[:], corners[0])...)
		}
	}
	for _, t := range tracks { // last, so that no line crosses them
		p.labelTrack(t)
	}
	p.labelRegions()
}

func (p *painter) corners(t tracker.Track) (corners [4]r2.Vec) {
	for i, corner := range geom.Corners(t.Box, t.Angle) {
		corners[i] = p.view.place(corner[0], corner[1])
	}
	return corners
}

// extendTrail returns the places of a track's trail. That of an upright box starts at its foot.
func (p *painter) extendTrail(t tracker.Track, now int64) []r2.Vec {
	x, y := geom.Centre(t.Box)
	if p.shape == tracker.Upright {
		y += t.Box.Height / 2
	}
	past := p.trails[t.ID]
	if past == nil {
		past = &trail{}
		p.trails[t.ID] = past
	}
	recent, _ := slices.BinarySearch(past.times, now-p.trailTicks)
	past.places, past.times = append(past.places[recent:], p.view.place(x, y)), append(past.times[recent:], now)
	return past.places
}

// labelTrack puts the name or id, and the class if there are several and it has a name, on the topmost corner.
func (p *painter) labelTrack(t tracker.Track) {
	corners := p.corners(t)
	if p.around(p.stroke, corners[:]...).Empty() {
		return
	}
	text := p.lettering.text(cmp.Or(t.Name, p.names.Individuals[t.ID]), t.ID)
	if class := p.names.Classes[t.Class]; p.showClass && class != "" {
		text += " " + p.lettering.text(class, t.Class)
	}
	offset := r2.Vec{X: -p.stroke / 2}
	if p.shape == tracker.Point {
		offset = r2.Vec{X: 2 * p.stroke, Y: -2 * p.stroke}
	}
	picture := p.lettered(label{text, colourOf(t.ID)})
	draw.Draw(p.RGBA, p.placeOf(picture, r2.Add(topmost(corners[:]), offset)), picture, image.Point{}, draw.Src)
}

func topmost(points []r2.Vec) r2.Vec {
	return slices.MinFunc(points, func(a, b r2.Vec) int { return cmp.Compare(a.Y, b.Y) })
}
