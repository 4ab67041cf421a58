package offline

import (
	"math"
	"slices"
	"sync"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/relink"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// A window of the video is full once it has both so many boxes and so many seconds, or else mostBoxes, but never before
// leastFrames. An empty frame counts as a box, so that a window stays small in an empty video too.
type windowParameters struct {
	boxes, mostBoxes, leastFrames int
	seconds                       float64
}

func (p *windowParameters) isFull(boxes, frames int, seconds float64) bool {
	return frames >= p.leastFrames && (boxes >= p.mostBoxes || (boxes >= p.boxes && seconds >= p.seconds))
}

// track is the closed part of a trajectory.
type track struct {
	// number counts from 1, and is 0 until it has one.
	number int32
	// last is the place of its latest detection in the whole video, and frame is that detection's, or 0.
	last, frame int
	// history is that of the label that had its latest detection.
	history *history
	// continued is the latest reading in which a trajectory went on from it.
	continued int
	// label is nil unless it has had rows under a delay.
	label *rfs.Label
}

// linker is the state of the open frames.
type linker struct {
	// open is the first open frame.
	open int
	// histories are those of the labels with open detections.
	histories []*history
	// labels, numbered and readings count the histories, the tracks and the calls of readBack so far.
	labels, readings int
	numbered         int32
	// taken has whether each open detection is in a trajectory.
	taken []bool
	// tracks has that of each closed detection or nil, and for an open one that begins a trajectory, the track that it would go on from.
	tracks []*track

	window *relink.Window
	// loaded is the first frame that the window has not closed, or 0 if it must begin anew. fitted is the number of its nodes when it began.
	loaded, fitted int
	// indices has each node's detection, and nodes each detection's node.
	indices, nodes []int32
	// links has that of each open detection.
	links []link
}

// windows lets one video use the memory of another, as fresh memory costs as much as a sweep.
var windows = sync.Pool{New: func() any { return &relink.Window{} }}

func (r *Recorder) endLinking() {
	if r.window != nil {
		windows.Put(r.window)
	}
	r.linker = linker{open: r.open, numbered: r.numbered}
}

// isFull reports whether the video's frames up to one fill a window.
func (r *Recorder) isFull(frame int) bool {
	first, last := &r.video.frames[0], r.video.frame(frame)
	return r.p.window.isFull(last.size-first.size, frame-r.video.before.frames, (last.time-first.time)*r.now.Pace())
}

// forget keeps only the last third of the frames before one.
func (r *Recorder) forget(closed int, density *rfs.Density) {
	first := closed - (closed-r.video.first())/3
	r.tracks, r.loaded = slices.Delete(r.tracks, 0, r.video.forget(first)), 0
	for i := range density.Components {
		density.Components[i].Observations.Forget(closed)
	}
}

// link decides the links of the open frames from both sides, and closes those before a frame. Where
// trajectories are only joined, the window leaves the links as they are, and at most finds their contests.
func (r *Recorder) link(until int) {
	read := r.readBack()
	paths := read
	if r.p.join != nil {
		paths = r.join(read)
	}
	r.load(paths, until > r.now.Frame)
	if r.p.join == nil {
		r.window.Improve(r.Delay == 0)
	}
	for node := r.firstNode(r.open); node < r.firstNode(until); node++ {
		r.closeNode(node)
	}
	r.closeHistories(read, until)
}

// firstNode returns the number of nodes before a frame.
func (r *Recorder) firstNode(frame int) int32 {
	node, _ := slices.BinarySearch(r.indices, r.video.start(frame))
	return int32(node)
}

// trackOf returns the track that an open node goes on from, once the node before it knows its own.
func (r *Recorder) trackOf(node int32) *track {
	i := r.indices[node]
	switch before := r.window.Links(node)[relink.Earlier]; {
	case before >= 0:
		return r.tracks[r.indices[before]]
	case before == relink.Outside || (r.tracks[i] != nil && r.tracks[i].frame == 0):
		return r.tracks[i]
	}
	return &track{}
}

func (r *Recorder) closeNode(node int32) {
	i, t := r.indices[node], r.trackOf(node)
	d, place := &r.video.detections[i], r.video.before.detections+int(i)
	if d.path = r.number(t); t.frame > 0 {
		d.back = int32(min(place-t.last, math.MaxInt32))
	}
	r.tracks[i], t.last, t.frame, d.spare = t, place, d.frame, false
}

func (r *Recorder) number(t *track) int32 {
	if t.number == 0 {
		r.numbered = r.numbered%math.MaxInt32 + 1 // Only a stream runs so long, and it needs no numbers.
		t.number = r.numbered
	}
	return t.number
}

// link is how a detection enters the window; see relink.Detection.
type link struct {
	earlier   int32
	continues bool
}

// absent marks a detection that is in no trajectory.
const absent = relink.Outside - 1

// load brings the window up to date: it closes the frames that have been closed since, and adds the open ones with these trajectories.
func (r *Recorder) load(paths []*trajectory, ended bool) {
	start := r.video.start(r.open)
	r.tracks, r.links = buffer.Extended(r.tracks[:start], len(r.video.detections)), buffer.Filled(r.links, len(r.taken), link{earlier: absent})
	for _, path := range paths {
		before := r.end(path.track)
		r.number(path.track)
		r.tracks[path.detections[0]] = path.track
		for _, i := range path.detections {
			r.links[i-start].earlier, before = before, i
		}
		r.links[before-start].continues = !ended && path.history != nil && path.reported == r.now.Frame
	}
	if r.window == nil {
		r.window = windows.Get().(*relink.Window)
	}
	// The window fits its models when it begins, so it begins anew whenever it has doubled.
	anew := r.loaded == 0 || r.window.Len() > 2*r.fitted
	if anew {
		r.window.Shape, r.loaded = r.now.Shape, r.video.first()
		r.window.Reset(&r.p.relink, r.now.Image, r.latest.size-r.video.frames[0].size)
	}
	r.window.Reopen()
	r.indices, r.nodes = r.indices[:r.window.Len()], buffer.Extended(r.nodes, len(r.video.detections))
	r.addFrames(r.loaded, r.open, func(i int32) link {
		if r.tracks[i] == nil {
			return link{earlier: absent}
		}
		return link{earlier: r.previous(i)}
	})
	r.window.Close()
	r.addFrames(r.open, r.video.last()+1, func(i int32) link { return r.links[i-start] })
	if r.loaded = r.open; anew {
		r.fitted = r.window.Len()
	}
}

func (r *Recorder) addFrames(from, until int, linkOf func(detection int32) link) {
	for frame := from; frame < until; frame++ {
		r.window.AddFrame(r.video.secondsBefore(frame)*r.now.Pace(), r.video.camera(frame), r.video.frame(frame).skipped)
		for all := r.video.in(frame); all.Start < all.End; all.Start++ {
			i, d := all.Start, &r.video.detections[all.Start]
			l := linkOf(i)
			node := relink.Detection{Earlier: l.earlier, Continues: l.continues}
			if node.Earlier == absent {
				continue
			} else if node.Earlier >= 0 {
				node.Earlier = r.nodes[node.Earlier]
			}
			node.Box, node.Angle, node.Flow, node.Kind = r.video.boxOf(d), float64(d.angle), d.flow, r.video.kind(i)
			if node.Confidence, node.Score = d.confidence, float64(d.score); int(i) < len(r.video.sketches) {
				node.Sketch = &r.video.sketches[i]
			}
			r.nodes[i], r.indices = int32(len(r.indices)), append(r.indices, i)
			r.window.Add(node)
		}
	}
}

// closeToArchive closes the frames before one, and adds them to the archive with what the window has found out about them.
func (r *Recorder) closeToArchive(until int) {
	r.link(until)
	contests, known := r.window.Contests()
	for node := r.firstNode(r.open); known && node < r.firstNode(until); node++ {
		if r.window.Links(node)[relink.Earlier] != relink.Outside {
			r.video.detections[r.indices[node]].Description = r.window.Describe(node)
		}
	}
	for ; r.open < until; r.open++ {
		n, next := 0, r.firstNode(r.open+1)
		for ; n < len(contests) && contests[n].Links[0].To < next; n++ {
			renumber(&contests[n], func(node int32) int32 { return r.indices[node] + int32(r.video.before.detections) })
		}
		r.archive.add(&r.video, r.open, contests[:n], &r.p.part, r.now.Pace())
		contests = contests[n:]
	}
}

// renumber changes the ends of a contest's links.
func renumber(c *relink.Contest, change func(int32) int32) {
	for k := range c.Links {
		if link := &c.Links[k]; link.From != relink.None {
			link.From, link.To = change(link.From), change(link.To)
		}
	}
}
