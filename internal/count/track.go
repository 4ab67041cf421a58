package count

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker"
)

// window is the seconds over which speeds are taken, and for which a sample waits to be checked, so that the jitter after it is known too.
const window = 1.0

const (
	// The margin along each axis is sizeShare of the object's size, for slow sway, or deviations times its jitter if that is more.
	// So many deviations keep an hour of normal noise within it, though the jitter is only estimated.
	sizeShare, deviations = 0.2, 7
	// mostShare of a box's size bounds the margin, as at low frame rates true turns look like jitter.
	mostShare = 1.0
	// jitterMemory is the number of samples that the estimate of jitter averages.
	jitterMemory = 30
	// pointSeconds times a point's top speed stands for its size: about a body's width for a walker, and a car's length in town.
	pointSeconds = 0.5
)

// sample is a track in one frame.
type sample struct {
	frame, class int
	seconds      float64
	at, size     vec
	// ground is at in metres, or NaNs.
	ground vec
}

// track is what is kept of one id.
type track struct {
	id   int
	name string
	buffers
	// samples[next:] wait to be checked, and those before them are kept for speeds.
	next int
	// from and to are the samples that lie half a window either side of last.
	from, to int
	// jitter is the standard deviation along each axis, from so many samples.
	jitter   vec
	measured int

	// last is the latest sample that was checked. velocity and margin are taken there, and topImageSpeed until then.
	last             sample
	velocity, margin vec
	topImageSpeed    float64
	// slack is the least of the slacks, which are measured from checkedAt and checkedMargin.
	slack                    float64
	checkedAt, checkedMargin vec

	// first is the first place on the ground, where these speeds are taken too.
	first                     vec
	speed, speedSum, topSpeed float64
	speedCount                int
}

// isGap reports whether the track has been missing for longer than a window by the given frame.
func (c *Counter) isGap(t *track, frame int, now float64) bool {
	latest := &t.samples[len(t.samples)-1]
	return frame > latest.frame+c.result.Video.Stride && now-latest.seconds > window
}

func (c *Counter) trackOf(row *tracker.Track) *track {
	t := c.tracks[row.ID]
	if t == nil {
		t = &track{id: row.ID, name: row.Name, topSpeed: math.NaN()}
		c.tracks[row.ID] = t
	}
	return t
}

func (c *Counter) observe(t *track, row *tracker.Track, now float64) {
	if t.samples == nil {
		c.present = append(c.present, t)
		c.resume(t)
	} else if c.isGap(t, row.Frame, now) {
		c.suspend(t)
		c.resume(t)
	}
	if len(t.samples) == 0 || t.samples[len(t.samples)-1].class != row.Class {
		c.classes[row.Class] = true
	}
	if len(t.samples) == cap(t.samples) && t.from > len(t.samples)/3 {
		t.samples = slices.Delete(t.samples, 0, t.from)
		t.next, t.from, t.to = t.next-t.from, 0, t.to-t.from
	}
	t.samples = append(t.samples, sample{})
	s, b := &t.samples[len(t.samples)-1], geom.Bounds(row.Box, row.Angle)
	s.frame, s.class, s.seconds, s.at, s.size = row.Frame, row.Class, now, anchor(c.anchorOffset, b), vec{b.Width, b.Height}
	s.ground = c.ground.apply(s.at)
	c.visited.add(s.at)
	t.measureJitter()
	for t.next+2 < len(t.samples) && now-t.samples[t.next].seconds >= window {
		c.advance(t)
	}
}

// measureJitter compares the last sample but one with the straight line between its neighbours.
func (t *track) measureJitter() {
	const perDeviation = 0.977 // the mean absolute difference, for normal noise and even steps: √(2/π) · √1.5
	n := len(t.samples)
	if n < 3 {
		return
	}
	a, b, c := &t.samples[n-3], &t.samples[n-2], &t.samples[n-1]
	off := b.at.minus(a.at.plus(float64(b.frame-a.frame)/float64(c.frame-a.frame), c.at.minus(a.at)))
	t.measured = min(t.measured+1, jitterMemory)
	t.jitter = t.jitter.plus(1/float64(t.measured), vec{}.plus(1/perDeviation, off.abs()).minus(t.jitter))
}

// marginAlong returns a half axis of the ellipse around a sample that must be clear of a region's edges.
func (t *track) marginAlong(size, jitter float64) float64 {
	least, most := sizeShare*size, mostShare*size
	if size == 0 {
		least, most = sizeShare*pointSeconds*t.topImageSpeed, math.Inf(1)
	}
	if deviations*jitter <= least {
		return least
	}
	return min(deviations*jitter, most)
}

func (c *Counter) drain(t *track) {
	for t.next < len(t.samples) {
		c.advance(t)
	}
}

// suspend frees the buffers of a track that is missing. It keeps only what the track needs if it comes back.
func (c *Counter) suspend(t *track) {
	c.drain(t)
	c.spare = append(c.spare, buffers{t.samples[:0], t.states[:0], t.slacks[:0]})
	t.buffers = buffers{states: append([]regionState(nil), slices.DeleteFunc(t.states, regionState.isIdle)...)}
	t.next, t.from, t.to = 0, 0, 0
}

// buffers is most of a track's memory. A suspended track keeps only the states that are not idle.
type buffers struct {
	samples []sample
	states  []regionState
	// slacks has, for each region, how far the track and its margin can move before it needs another check.
	slacks []float64
}

// resume gives a new or suspended track a state for each region, among them those that it has kept.
func (c *Counter) resume(t *track) {
	var b buffers
	if n := len(c.spare); n > 0 {
		b, c.spare = c.spare[n-1], c.spare[:n-1]
	}
	b.states, b.slacks = slices.Grow(b.states, len(c.boundaries)), append(b.slacks, make([]float64, len(c.boundaries))...)
	for i := range c.boundaries {
		b.states = append(b.states, regionState{region: i, known: true})
	}
	for _, w := range t.states {
		b.states[w.region] = w
	}
	t.buffers, t.slack = b, 0
}

// advance checks the step to the next sample that waits.
func (c *Counter) advance(t *track) {
	s := &t.samples[t.next]
	returned := t.next == 0 && t.last.frame > 0
	begins := t.last.frame == 0 || returned && c.hadLeftImage(t, s)
	if returned && begins {
		c.end(t)
	} else if begins {
		t.first = s.ground
	}
	if c.measureSpeed(t); begins {
		t.last = *s
		for i := range t.states {
			t.states[i] = regionState{region: i, pending: true}
		}
	}
	speed := t.speed
	if returned && !begins {
		speed = groundSpeed(&t.last, s)
	}
	t.margin = vec{t.marginAlong(s.size.x, t.jitter.x), t.marginAlong(s.size.y, t.jitter.y)}
	change := t.margin.minus(t.checkedMargin).abs()
	if moved := s.at.minus(t.checkedAt).length() + max(change.x, change.y); moved >= t.slack {
		c.checkRegions(&step{t, &t.last, s, speed, c.result.Video.Stride}, moved)
	}
	t.last = *s
	t.next++
}

// hadLeftImage reports whether a track that returns after a gap was out of the image, so that its path is unknown.
// That is assumed if it was heading out of the image or, where the image size is unknown, away from where it returns.
func (c *Counter) hadLeftImage(t *track, s *sample) bool {
	const horizon, sizes = 2 * window, 3
	last := &t.last
	if c.image.high.x == 0 {
		jump := s.at.minus(last.at)
		return jump.dot(t.velocity) < -t.margin.length()*jump.length()/window && jump.length() > sizes*last.size.x
	}
	centre := last.at.plus(-c.anchorOffset, vec{0, last.size.y})
	ahead := centre.plus(min(s.seconds-last.seconds, horizon), t.velocity)
	return !c.image.contains(ahead)
}

// measureSpeed takes the speeds at the next sample over about a window, or between its neighbours if those are further apart.
func (c *Counter) measureSpeed(t *track) {
	now := t.samples[t.next].seconds
	for t.from+1 < t.next && now-t.samples[t.from+1].seconds >= window/2 {
		t.from++
	}
	for t.to+1 < len(t.samples) && (t.to <= t.next || t.samples[t.to].seconds-now < window/2 || t.samples[t.to].seconds-t.samples[t.from].seconds < window) {
		t.to++
	}
	a, b := &t.samples[t.from], &t.samples[t.to]
	if t.velocity = (vec{}); b.seconds > a.seconds {
		t.velocity = t.velocity.plus(1/(b.seconds-a.seconds), b.at.minus(a.at))
	}
	if b.size.x == 0 {
		t.topImageSpeed = max(t.topImageSpeed, t.velocity.length())
	}
	if t.speed = math.NaN(); c.ground == nil {
		return
	}
	if math.IsNaN(t.samples[t.next].ground.x) {
		c.beyondHorizon++
	}
	if t.speed = groundSpeed(a, b); !math.IsNaN(t.speed) {
		if t.speedSum, t.speedCount = t.speedSum+t.speed, t.speedCount+1; !(t.topSpeed > t.speed) {
			t.topSpeed = t.speed
		}
	}
}

// groundSpeed is NaN over less than half a window, where it would be mostly jitter.
func groundSpeed(a, b *sample) float64 {
	if b.seconds-a.seconds < window/2 {
		return math.NaN()
	}
	return b.ground.minus(a.ground).length() / (b.seconds - a.seconds)
}
