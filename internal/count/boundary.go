package count

import (
	"cmp"
	"math"
	"slices"
)

// A crossing is pending until the object is clear of the region: until no edge lies within its margin, an ellipse around its anchor.
// Only then does it become an event, dated back to the frame of the crossing.

// boundary is a region's geometry, prepared for counting.
type boundary struct {
	Region
	place extent
	edges []edge
	// ends are the two end points of a line, unless it is closed.
	ends []vec
	// inner are the edges that an object must be clear of. A zone's edges along the image's border are not among them, since
	// boxes are cut off there. For such a zone bounds is set, and every anchor is clamped to it.
	inner  []edge
	bounds *extent
}

func newBoundary(r Region, image extent) boundary {
	const border, overshoot = 0.005, 0.01
	points, within := vecsOf(r.Points), image.grown(-border)
	f := boundary{Region: r, place: extentOf(points...)}
	// A tiny shift in an odd direction keeps whole coordinates off the edges and corners.
	tiny := 1e-12 * max(f.place.low.length(), f.place.high.length())
	for i, p := range points {
		points[i] = p.plus(tiny, vec{1, math.Phi})
	}
	// The tracks of boxes that are cut off at the image's border overshoot it. That border may be unknown, so every line grows a little.
	lengthen := func(end, before vec) vec {
		length, along := f.place.high.minus(f.place.low).length(), end.minus(before)
		if !within.contains(end) {
			length = max(length, image.high.y)
		}
		return end.plus(overshoot*length/along.length(), along)
	}
	if n := len(points); !r.Zone && points[0] != points[n-1] {
		points[0], points[n-1] = lengthen(points[0], points[1]), lengthen(points[n-1], points[n-2])
		f.ends = []vec{points[0], points[n-1]}
	}
	f.edges = edgesOf(points, r.Zone)
	for _, e := range f.edges {
		if r.Zone && image.high.x > 0 && image.meets(f.place) && !within.meets(extentOf(e.start, e.start.plus(1, e.along))) {
			f.bounds = &within
		} else {
			f.inner = append(f.inner, e)
		}
	}
	return f
}

// measure returns the distance from p to the nearest edge, and how far the margin around p reaches over any edge. limit caps the margin.
func (f *boundary) measure(p, margin vec, limit float64) (distance, overlap float64) {
	nearest := math.Inf(1)
	for i := range f.inner {
		off := f.inner[i].offset(p)
		squared := off.dot(off)
		// The ellipse reaches |margin ∘ off| / |off| towards the edge.
		if reach := (vec{margin.x * off.x, margin.y * off.y}); squared*squared < reach.dot(reach) {
			length := math.Sqrt(squared)
			overlap = max(overlap, min(reach.length()/length, limit)-length)
		}
		if squared < nearest {
			nearest = squared
		}
	}
	return math.Sqrt(nearest), overlap
}

// thickness returns how far the zone reaches from the edge that is nearest to p, at a right angle to that edge.
func (f *boundary) thickness(p vec) float64 {
	on, off := 0, f.edges[0].offset(p)
	for i := range f.edges {
		if other := f.edges[i].offset(p); other.dot(other) < off.dot(off) {
			on, off = i, other
		}
	}
	p, along := p.minus(off), f.edges[on].along
	size := f.place.high.minus(f.place.low).length()
	inwards := vec{}.plus(size/along.length(), vec{along.y, -along.x})
	if !contains(f.edges, p.plus(1e-6, inwards)) {
		inwards = vec{}.minus(inwards)
	}
	least := 1.0
	for i := range f.edges {
		if share, ok := f.edges[i].cut(p, p.plus(1, inwards)); ok && i != on {
			least = min(least, share)
		}
	}
	return least * size
}

// step is the straight path of a track from one sample to the next.
type step struct {
	track    *track
	from, to *sample
	speed    float64
	// stride is the number of frames that a step takes unless the object was hidden.
	stride int
}

// moment is a point of a step, at which an event may turn out to have happened.
type moment struct {
	frame, class   int
	seconds, speed float64
	at             vec
	cause          Cause
}

func (s *step) moment(share float64) moment {
	frames := s.to.frame - s.from.frame
	m := moment{class: s.to.class, speed: s.speed, at: s.from.at.plus(share, s.to.at.minus(s.from.at)), cause: Crossed}
	m.frame = s.from.frame + min(max(1, int(math.Ceil(share*float64(frames)-1e-6))), frames)
	if m.seconds = s.from.seconds + float64(share*(s.to.seconds-s.from.seconds)); frames == 0 {
		m.cause = Appeared
	} else if frames > s.stride {
		m.cause = Hidden
	}
	return m
}

// regionState is one track's state at one region.
type regionState struct {
	region int
	// known is set once the track has been clear of the region. pending is set from a crossing, or an approach to a line's end, until it is clear again.
	known, pending bool
	// clearAt is where it last was with nothing pending, and net counts the forward less the backward crossings since then.
	clearAt vec
	net     int
	// end is the edge at an end of a line, if the track has come near that end since then.
	end *edge
	// latest has the latest crossing each way: forward or inwards, and then the other.
	latest [2]moment
	// inside says whether it has entered the zone, which it did at entered. thickness is the zone's where it last came in.
	inside    bool
	entered   moment
	thickness float64
}

func (w regionState) isIdle() bool { return !w.pending && !w.inside }

// cut is a crossing of an edge, after a share of a step.
type cut struct {
	share float64
	edge  int
}

// checkRegions checks a step against the regions whose slack the track has used up, by having moved so far since the last check.
func (c *Counter) checkRegions(s *step, moved float64) {
	t := s.track
	least := math.Float64bits(math.Inf(1))
	for i := range t.slacks {
		if t.slacks[i] -= moved; t.slacks[i] <= 0 {
			t.slacks[i] = c.checkRegion(s, &t.states[i], &c.boundaries[i])
		}
		least = min(least, math.Float64bits(t.slacks[i])) // no slack is negative, and comparing integers saves 8% of the time
	}
	t.slack, t.checkedAt, t.checkedMargin = math.Float64frombits(least), s.to.at, t.margin
}

// checkRegion notes the step's crossings of a region's edges, and confirms them wherever the track is clear. It returns the new slack.
func (c *Counter) checkRegion(s *step, w *regionState, f *boundary) float64 {
	p, q := s.from.at, s.to.at
	if f.bounds != nil {
		p, q = f.bounds.clamp(p), f.bounds.clamp(q)
	}
	if s.from.frame == s.to.frame && f.Zone && contains(f.edges, p) {
		w.latest[0], w.thickness = s.moment(0), f.thickness(p)
	}
	if !w.pending {
		w.clearAt = p
	}
	c.cuts = c.cuts[:0]
	for i := range f.edges {
		if share, ok := f.edges[i].cut(p, q); ok {
			c.cuts = append(c.cuts, cut{share, i})
		}
	}
	if len(c.cuts) > 1 {
		slices.SortFunc(c.cuts, func(a, b cut) int { return cmp.Compare(a.share, b.share) })
	}
	// The track is also checked half way between the step's ends and crossings, so that a fast or hidden object cannot skip a zone.
	halfWay := func(from float64, next int) vec {
		if next < len(c.cuts) {
			return p.plus((from+c.cuts[next].share)/2, q.minus(p))
		}
		return p.plus((from+1)/2, q.minus(p))
	}
	if f.Zone && w.pending {
		c.confirm(s, w, f, halfWay(0, 0))
	}
	for i, crossing := range c.cuts {
		after := halfWay(crossing.share, i+1)
		switch {
		case f.Zone && contains(f.edges, after):
			w.latest[0], w.thickness = s.moment(crossing.share), f.thickness(p.plus(crossing.share, q.minus(p)))
		case !f.Zone && f.edges[crossing.edge].side(q) > 0:
			w.latest[0], w.net = s.moment(crossing.share), w.net+1
		default:
			w.latest[1], w.net = s.moment(crossing.share), w.net-1
		}
		if w.pending = true; f.Zone || i+1 < len(c.cuts) {
			c.confirm(s, w, f, after)
		}
	}
	return c.confirm(s, w, f, q)
}

// confirm turns the pending crossings into an event, if the track is clear at p. It returns the new slack.
func (c *Counter) confirm(s *step, w *regionState, f *boundary, p vec) float64 {
	margin := s.track.margin
	slack := w.noteEnds(f, p, margin)
	if !w.pending { // nothing can happen until it crosses an edge
		distance, _ := f.measure(p, vec{}, 0)
		return min(slack, distance)
	}
	inside, limit := f.Zone && contains(f.edges, p), math.Inf(1)
	if inside && !w.inside && w.thickness > 0 {
		limit = w.thickness / 4 // or nothing could enter a zone that is thinner than the margin
	}
	distance, overlap := f.measure(p, margin, limit)
	if slack = min(slack, distance); overlap > 0 {
		return min(slack, overlap)
	}
	switch {
	case inside && !w.inside:
		c.enter(s.track, w)
	case !inside && w.inside:
		c.leave(s.track, w, w.latest[1])
	case f.Zone || !w.known || w.net == 0:
		// It is on the side where it was, or that side was never known.
	case w.end != nil && (w.end.side(p) > 0 != (w.net > 0) || w.end.side(w.clearAt) > 0 == (w.net > 0)):
		// It crossed one way, and went round the end the other way.
	case w.net > 0:
		c.emit(s.track, w, Forward, w.latest[0])
	default:
		c.emit(s.track, w, Backward, w.latest[1])
	}
	w.known, w.pending, w.clearAt, w.net, w.end = true, false, p, 0, nil
	return slack
}

// noteEnds notices a track that may go round an end of a line without being clear of it. It returns the distance left until then.
func (w *regionState) noteEnds(f *boundary, p, margin vec) float64 {
	slack := math.Inf(1)
	for i, end := range f.ends {
		if slack = min(slack, p.minus(end).length()-max(margin.x, margin.y)); slack <= 0 {
			w.pending, w.end = true, &f.edges[i*(len(f.edges)-1)]
			return 0
		}
	}
	return slack
}

func (c *Counter) emit(t *track, w *regionState, kind Kind, m moment) *Event {
	r := &c.result
	r.Events = append(r.Events, &Event{
		Region: c.boundaries[w.region].Name, Kind: kind, Cause: m.cause, Frame: m.frame, Seconds: r.Video.Seconds(m.frame),
		ID: t.id, Class: m.class, Name: t.name, At: m.at.point(), Ground: c.ground.apply(m.at).point(), Speed: m.speed,
	})
	return r.Events[len(r.Events)-1]
}

func (c *Counter) enter(t *track, w *regionState) {
	w.inside, w.entered = true, w.latest[0]
	c.emit(t, w, Enter, w.entered)
}

// leave keeps the class of the entry, so that each class's occupancy returns to 0.
func (c *Counter) leave(t *track, w *regionState, m moment) {
	w.inside, m.class = false, w.entered.class
	c.emit(t, w, Leave, m).Visit = m.seconds - w.entered.seconds
}

// end takes a track out of its zones: where it last crossed outwards if it has not come back, and else in the frame after its last.
func (c *Counter) end(t *track) {
	video := &c.result.Video
	for i := range t.states {
		w := &t.states[i]
		f, p := &c.boundaries[w.region], t.last.at
		if f.bounds != nil {
			p = f.bounds.clamp(p)
		}
		inside := f.Zone && contains(f.edges, p)
		if inside && !w.known && w.latest[1].frame == 0 && w.latest[0].cause == Appeared {
			c.enter(t, w) // it was never clear of the edges, but never outside either
		}
		switch after := t.last.frame + video.Stride; {
		case !w.inside, after > video.Frames:
		case !inside:
			c.leave(t, w, w.latest[1])
		default:
			// A pause of the recording is no part of the visit.
			if video.exactSeconds(after)-t.last.seconds > window+float64(video.Stride)/video.rate() {
				after = t.last.frame
			}
			c.leave(t, w, moment{frame: after, seconds: video.exactSeconds(after), speed: t.speed, at: t.last.at, cause: Vanished})
		}
	}
}
