// Package clutter is the model of where false detections and new objects turn up.
package clutter

import (
	"cmp"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

const (
	// emptiest is the crowding of an empty scene.
	emptiest = 0.007
	// touching adds this times the share of a box that another overlaps, since duplicates and objects that come out of hiding lie there.
	touching = 0.6
	// memorySeconds is how long a scene counts as crowded after its objects have gone.
	memorySeconds = 2.0
	// An image of unknown size is taken to hold at least leastImage boxes.
	leastImage = 50.0
)

// Crowding takes them to be as dense as the objects are. In a sparse scene a far detection is then
// likelier to be a track's than a new object's, and in a crowd the opposite. The zero value is ready.
//
//	crowding = emptiest + objects · box area / image area + touching · overlapped share
type Crowding struct {
	// count is the running mean of the number of objects in a frame.
	count float64
	// right and bottom bound the detections so far, and stand in for an unknown image size.
	right, bottom float64
}

// Judge sets the crowding of a frame's measurements, from their scores and overlaps.
func (c *Crowding) Judge(now *rfs.Context, measurements []rfs.Measurement) {
	var count float64
	for j := range measurements {
		m := &measurements[j]
		count += m.Score
		c.right, c.bottom = max(c.right, m.Box.Left+m.Box.Width), max(c.bottom, m.Box.Top+m.Box.Height)
	}
	c.count = max(count, c.count+min(1, now.Seconds/memorySeconds)*(count-c.count))
	for j := range measurements {
		m := &measurements[j]
		box := geom.Area(m.Box)
		image := cmp.Or(geom.Area(now.Image), max(c.right*c.bottom, leastImage*box))
		m.Crowding = emptiest + min(1, c.count*box/image) + touching*m.Touching
	}
}
