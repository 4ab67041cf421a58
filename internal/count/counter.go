package count

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/rfstrack/rfstrack/dataset"
	"github.com/rfstrack/rfstrack/internal/plural"
	"github.com/rfstrack/rfstrack/tracker"
)

// AssumedRate is the frame rate of a video that has none, as in the tracker.
const AssumedRate = 30

// Video describes a sequence. Leave what is unknown at zero.
type Video struct {
	tracker.Video
	// Frames is the video's length. It is at least the last frame with a track.
	Frames int
	// Stride is N if the tracks have only every N-th frame.
	Stride int
	// Clock is that of Time, which returns a frame's seconds and is used only if there is a clock.
	Clock dataset.Clock
	Time  func(frame int) float64
	// Part returns a frame's place in a joined recording.
	Part func(frame int) dataset.Part
	// Classes has the names of the classes that have one.
	Classes map[int]string
}

// VideoOf describes the sequence of a reader, whose classes have the given names.
func VideoOf(frames *dataset.Reader, classes map[int]string) Video {
	return Video{Video: frames.Video, Frames: frames.Frames, Clock: frames.Clock, Time: frames.Time, Part: frames.Part, Classes: classes}
}

// Seconds returns a frame's time by the clock, or without one since the first frame.
func (v *Video) Seconds(frame int) float64 {
	if v.Clock != dataset.NoClock {
		return v.Time(frame)
	}
	return float64(frame-1) / v.rate()
}

func (v *Video) rate() float64 { return cmp.Or(v.FrameRate, AssumedRate) }

// exactSeconds is Seconds, except that frames which share a time, as with whole seconds, are spread at the frame rate.
func (v *Video) exactSeconds(frame int) float64 {
	shown := v.Seconds(frame)
	if v.Clock == dataset.NoClock || (v.Time(max(1, frame-1)) != shown || frame == 1) && v.Time(frame+1) != shown {
		return shown
	}
	first := 1 + sort.Search(frame, func(i int) bool { return v.Time(i+1) >= shown })
	next := frame + sort.Search(v.Frames+1-frame, func(i int) bool { return v.Time(frame+i) > shown })
	forwards, backwards := shown+float64(frame-first)/v.rate(), v.Time(next)-float64(next-frame)/v.rate()
	// A recording may begin within a second, so the next time is the better guide, unless a pause comes first.
	if next <= v.Frames && backwards-forwards < 1 {
		return backwards
	}
	return forwards
}

// Kind is what happened at a region.
type Kind string

// Forward crosses a line that is drawn from top to bottom from left to right.
const (
	Forward  Kind = "forward"
	Backward Kind = "backward"
	Enter    Kind = "enter"
	Leave    Kind = "leave"
)

// Cause says how an event came about.
type Cause string

// A track that begins in a zone enters it, and one that ends there before the video does leaves it.
const (
	Crossed  Cause = "crossed"
	Hidden   Cause = "hidden"
	Appeared Cause = "appeared"
	Vanished Cause = "vanished"
)

// Event is one crossing, entry or exit.
type Event struct {
	Region string
	Kind   Kind
	Cause  Cause
	// Frame is the first in which the object is on the new side, and Seconds is that frame's time.
	Frame     int
	Seconds   float64
	ID, Class int
	// Name is the track's, if it has one.
	Name string
	// At is where it happened. Ground is that in metres, and Speed is in metres a second; they are NaN where unknown.
	At, Ground Point
	Speed      float64
	// Occupancy is the number of objects in the zone afterwards, and Visit the seconds that an object which leaves has been there.
	Occupancy int
	Visit     float64
}

// Path is a track on the ground, in metres and metres a second. What is unknown is NaN.
type Path struct {
	First, Last         Point
	MeanSpeed, TopSpeed float64
}

// Result is what a Counter found in a sequence.
type Result struct {
	Regions Regions
	Video   Video
	// Events are in order of frame.
	Events []*Event
	// Classes are those of the tracks, in order.
	Classes []int
	// Paths has each track by its id, if the regions have ground points.
	Paths    map[int]*Path
	Warnings []string
}

// Counter finds the events of one sequence. It holds about two seconds of each present track, and a few numbers for each past one.
type Counter struct {
	result       Result
	anchorOffset float64
	boundaries   []boundary
	ground       *homography
	// image has no area if the image size is unknown. visited is around the anchors of all tracks.
	image, visited extent
	tracks         map[int]*track
	// present are the tracks that hold samples. lastSweep is when the missing ones were last suspended.
	present   []*track
	lastSweep float64
	// recent has the tracks of the latest frame, in the order that the next frame mostly has too. Without it, map look-ups add a tenth to the time.
	recent  []*track
	classes map[int]bool
	// beyondHorizon counts the boxes that have no place on the ground.
	beyondHorizon int
	// cuts and spare are memory to use again.
	cuts  []cut
	spare []buffers
}

// New returns a counter for the regions that [File.For] gave. It fails if they cannot be meant for this video.
func New(regions Regions, video Video) (c *Counter, err error) {
	video.Stride = max(video.Stride, 1)
	c = &Counter{result: Result{Regions: regions, Video: video}, anchorOffset: regions.anchorOffset(video.Shape), visited: extentOf(), lastSweep: math.Inf(-1)}
	c.tracks, c.classes, c.image.high = map[int]*track{}, map[int]bool{}, vec{video.Width, video.Height}
	if regions.Ground != nil {
		if c.ground, err = fitGround(regions.Ground); err != nil {
			return nil, fmt.Errorf("ground: %w", err)
		}
		var points []Point
		for _, p := range regions.Ground {
			points = append(points, p.Image)
		}
		err = c.checkPlace("ground", points)
	}
	for _, region := range regions.List() {
		err = cmp.Or(err, c.checkPlace(region.String(), region.Points))
		c.boundaries = append(c.boundaries, newBoundary(region, c.image))
	}
	return c, cmp.Or(err, c.result.checkRows(1))
}

// WarningPrefix begins each warning of a Counter. It tells them from those of tracking, which stay true when the tracks are counted again.
const WarningPrefix = "counting: "

func (c *Counter) warnf(format string, args ...any) {
	c.result.Warnings = append(c.result.Warnings, WarningPrefix+fmt.Sprintf(format, args...))
}

// checkPlace notices points that were drawn in another unit or on another image. Only upright boxes are known to be in pixels.
func (c *Counter) checkPlace(name string, points []Point) error {
	const overshoot = 0.05
	video, place := &c.result.Video, extentOf(vecsOf(points)...)
	switch {
	case video.Shape == tracker.Upright && (extent{high: vec{1, 1}}).grown(overshoot).holds(place):
		return fmt.Errorf("%s lies within one pixel; if its coordinates are shares of the image, multiply them by its width and height", name)
	case video.Width == 0:
	case !c.image.meets(place):
		c.warnf("%s lies outside the image of %gx%g", name, video.Width, video.Height)
	case !c.image.grown(overshoot).holds(place):
		c.warnf("%s reaches outside the image of %gx%g; check that it was drawn at that size", name, video.Width, video.Height)
	}
	return nil
}

// Add takes the tracks of one frame, in any order. Frames must come in order, and those without tracks may be left out.
func (c *Counter) Add(tracks []tracker.Track) {
	if len(tracks) == 0 {
		return
	}
	frame := tracks[0].Frame
	now := c.result.Video.exactSeconds(frame)
	c.result.Video.Frames = max(c.result.Video.Frames, frame)
	for i := range tracks {
		if i == len(c.recent) {
			c.recent = append(c.recent, c.trackOf(&tracks[i]))
		} else if c.recent[i].id != tracks[i].ID {
			c.recent[i] = c.trackOf(&tracks[i])
		}
		c.observe(c.recent[i], &tracks[i], now)
	}
	if now-c.lastSweep > window {
		c.lastSweep = now
		c.present = slices.DeleteFunc(c.present, func(t *track) bool {
			if c.isGap(t, frame, now) {
				c.suspend(t)
			}
			return t.samples == nil
		})
	}
}

// Finish ends the sequence. Only now are the events known, since any track might have come back.
func (c *Counter) Finish() Result {
	r := &c.result
	if c.ground != nil {
		r.Paths = map[int]*Path{}
	}
	for _, id := range slices.Sorted(maps.Keys(c.tracks)) {
		t := c.tracks[id]
		c.drain(t)
		if c.end(t); c.ground != nil {
			r.Paths[id] = &Path{t.first.point(), t.last.ground.point(), t.speedSum / float64(t.speedCount), t.topSpeed}
		}
	}
	slices.SortStableFunc(r.Events, func(a, b *Event) int {
		if a.Frame != b.Frame {
			return a.Frame - b.Frame
		}
		return cmp.Or(cmp.Compare(a.Region, b.Region), cmp.Compare(a.ID, b.ID))
	})
	occupancy := map[string]int{}
	for _, e := range r.Events {
		occupancy[e.Region] += e.Kind.change()
		e.Occupancy = occupancy[e.Region]
	}
	r.Classes = slices.Sorted(maps.Keys(c.classes))
	c.warnOfResult()
	return *r
}

// change is what an event adds to its region's occupancy.
func (k Kind) change() int {
	switch k {
	case Enter:
		return 1
	case Leave:
		return -1
	}
	return 0
}

func (c *Counter) warnOfResult() {
	video := &c.result.Video
	for i := range c.boundaries {
		// Without an image, only the tracks can show that a region is in another unit or place.
		region, place := c.boundaries[i].Region, c.boundaries[i].place
		if len(c.tracks) > 0 && !c.visited.meets(place) && video.Width == 0 {
			c.warnf("%s lies outside all tracks, which keep between %.6g and %.6g", region, c.visited.low.point(), c.visited.high.point())
		}
	}
	if c.beyondHorizon > 0 {
		c.warnf("there is no place on the ground or speed for %s at or beyond the horizon", plural.Count(c.beyondHorizon, "position"))
	}
	if video.FrameRate == 0 && video.Clock == dataset.NoClock && len(c.boundaries)+len(c.result.Paths) > 0 {
		c.warnf("the frame rate is unknown, so times and speeds assume %d frames a second; give --frame-rate", AssumedRate)
	}
}
