package count

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker"
)

// Point is an x and a y, in the unit of the tracks.
type Point [2]float64

// The conversions in these keep a fused multiply-add from giving other events on other processors.

func (p Point) minus(q Point) Point   { return Point{p[0] - q[0], p[1] - q[1]} }
func (p Point) dot(q Point) float64   { return float64(p[0]*q[0]) + float64(p[1]*q[1]) }
func (p Point) cross(q Point) float64 { return float64(p[0]*q[1]) - float64(p[1]*q[0]) }
func (p Point) length() float64       { return math.Sqrt(p.dot(p)) }

// plus returns p + k·q.
func (p Point) plus(k float64, q Point) Point {
	return Point{p[0] + float64(k*q[0]), p[1] + float64(k*q[1])}
}

func anchor(drop float64, t *tracker.Track) Point {
	b := geom.Bounds(t.Box, t.Angle)
	return Point{b.Left + b.Width/2, b.Top + float64((0.5+drop)*b.Height)}
}

// edge is the segment from start to start + along.
type edge struct{ start, along Point }

func edgesOf(r Region) (edges []edge) {
	for i, p := range r.Points {
		if i+1 < len(r.Points) || r.Zone {
			edges = append(edges, edge{p, r.Points[(i+1)%len(r.Points)].minus(p)})
		}
	}
	return edges
}

// side is positive to the right of an edge that runs down the image.
func (e *edge) side(p Point) float64 { return p.minus(e.start).cross(e.along) }

// offset returns the vector to p from the edge's nearest point.
func (e *edge) offset(p Point) Point {
	p = p.minus(e.start)
	switch reach, whole := p.dot(e.along), e.along.dot(e.along); {
	case reach <= 0:
		return p
	case reach >= whole:
		return p.minus(e.along)
	default:
		return p.plus(-reach/whole, e.along)
	}
}

// cut returns the share of the step from p to q after which it crosses the edge, if it does.
func (e *edge) cut(p, q Point) (share float64, ok bool) {
	before, after := e.side(p), e.side(q)
	if before > 0 == (after > 0) {
		return 0, false
	}
	step := edge{p, q.minus(p)}
	return before / (before - after), step.side(e.start) > 0 != (step.side(e.start.plus(1, e.along)) > 0)
}

// contains applies the even-odd rule to a zone's edges.
func contains(edges []edge, p Point) (inside bool) {
	for i := range edges {
		e := &edges[i]
		if e.start[1] > p[1] != (edges[(i+1)%len(edges)].start[1] > p[1]) && e.side(p) < 0 == (e.along[1] > 0) {
			inside = !inside
		}
	}
	return inside
}

// outline returns a region's points without repeats, or says why they make no line or zone.
func outline(r Region) ([]Point, error) {
	r.Points = slices.Compact(r.Points)
	if n := len(r.Points); r.Zone && n > 1 && r.Points[0] == r.Points[n-1] {
		r.Points = r.Points[:n-1]
	}
	if n := len(r.Points); r.Zone && n < 3 {
		return nil, fmt.Errorf("a zone needs three different points or more, and this has %d; write all four corners of a rectangle", n)
	} else if n < 2 {
		return nil, fmt.Errorf("a line needs two different points or more, and this has %d", n)
	}
	edges := edgesOf(r)
	var area, perimeter float64
	for i := range edges {
		a := &edges[i]
		area, perimeter = area+a.side(r.Points[0]), perimeter+a.along.length()
		for j := range i {
			b := &edges[j]
			crosses := a.side(b.start)*a.side(r.Points[j+1]) < 0 && b.side(a.start)*b.side(r.Points[(i+1)%len(r.Points)]) < 0
			if crosses || !r.Zone && j == i-1 && a.along.cross(b.along) == 0 && a.along.dot(b.along) < 0 {
				return nil, fmt.Errorf("it crosses itself after points %d and %d; list the points in their order along it", j+1, i+1)
			}
		}
	}
	if r.Zone && math.Abs(area) <= 1e-9*perimeter*perimeter {
		return nil, errors.New("it has no area")
	}
	return r.Points, nil
}

// extent is the upright box around some points.
type extent struct{ low, high Point }

func extentOf(points ...Point) extent {
	e := extent{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}}
	for _, p := range points {
		e.add(p)
	}
	return e
}

func (e *extent) add(p Point) {
	for axis, x := range p {
		if x < e.low[axis] {
			e.low[axis] = x
		}
		if x > e.high[axis] {
			e.high[axis] = x
		}
	}
}

func (e extent) clamp(p Point) Point {
	return Point{min(max(p[0], e.low[0]), e.high[0]), min(max(p[1], e.low[1]), e.high[1])}
}

func (e extent) holds(other extent) bool {
	return e.clamp(other.low) == other.low && e.clamp(other.high) == other.high
}

func (e extent) meets(other extent) bool {
	return e.low[0] <= other.high[0] && e.low[1] <= other.high[1] && other.low[0] <= e.high[0] && other.low[1] <= e.high[1]
}

// grown moves each side outwards by a share of the extent's size.
func (e extent) grown(share float64) extent {
	size := e.high.minus(e.low)
	return extent{e.low.plus(-share, size), e.high.plus(share, size)}
}
