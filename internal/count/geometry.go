package count

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// Point is an x and a y, in the unit of the tracks.
type Point [2]float64

// vec is a Point for arithmetic. The compiler keeps a struct in registers and an array in memory, so Point would make counting half as fast.
type vec struct{ x, y float64 }

func (p Point) vec() vec   { return vec{p[0], p[1]} }
func (p vec) point() Point { return Point{p.x, p.y} }

// The float64 conversions in this package forbid fused multiply-adds, so that every processor gives the same events.

func (p vec) minus(q vec) vec     { return vec{p.x - q.x, p.y - q.y} }
func (p vec) dot(q vec) float64   { return float64(p.x*q.x) + float64(p.y*q.y) }
func (p vec) cross(q vec) float64 { return float64(p.x*q.y) - float64(p.y*q.x) }
func (p vec) length() float64     { return math.Sqrt(p.dot(p)) }
func (p vec) abs() vec            { return vec{math.Abs(p.x), math.Abs(p.y)} }

// plus returns p + k·q.
func (p vec) plus(k float64, q vec) vec { return vec{p.x + float64(k*q.x), p.y + float64(k*q.y)} }

func anchor(anchorOffset float64, b geom.Box) vec {
	return vec{b.Left + b.Width/2, b.Top + float64((0.5+anchorOffset)*b.Height)}
}

// edge is the segment from start to start + along.
type edge struct{ start, along vec }

func vecsOf(points []Point) (vecs []vec) {
	for _, p := range points {
		vecs = append(vecs, p.vec())
	}
	return vecs
}

func edgesOf(points []vec, closed bool) (edges []edge) {
	for i, p := range points {
		if i+1 < len(points) || closed {
			edges = append(edges, edge{p, points[(i+1)%len(points)].minus(p)})
		}
	}
	return edges
}

// side is positive to the right of an edge that runs down the image.
func (e *edge) side(p vec) float64 { return p.minus(e.start).cross(e.along) }

// offset returns the vector to p from the edge's nearest point.
func (e *edge) offset(p vec) vec {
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
func (e *edge) cut(p, q vec) (share float64, ok bool) {
	before, after := e.side(p), e.side(q)
	if before > 0 == (after > 0) {
		return 0, false
	}
	step := edge{p, q.minus(p)}
	return before / (before - after), step.side(e.start) > 0 != (step.side(e.start.plus(1, e.along)) > 0)
}

// contains applies the even-odd rule to a zone's edges.
func contains(edges []edge, p vec) (inside bool) {
	e := &edges[len(edges)-1]
	for i := range edges {
		next := &edges[i]
		if e.start.y > p.y != (next.start.y > p.y) && e.side(p) < 0 == (e.along.y > 0) {
			inside = !inside
		}
		e = next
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
	points := vecsOf(r.Points)
	edges := edgesOf(points, r.Zone)
	var area, perimeter float64
	for i := range edges {
		a := &edges[i]
		area, perimeter = area+a.side(points[0]), perimeter+a.along.length()
		for j := range i {
			b := &edges[j]
			crosses := a.side(b.start)*a.side(points[j+1]) < 0 && b.side(a.start)*b.side(points[(i+1)%len(points)]) < 0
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
type extent struct{ low, high vec }

func extentOf(points ...vec) extent {
	e := extent{vec{math.Inf(1), math.Inf(1)}, vec{math.Inf(-1), math.Inf(-1)}}
	for _, p := range points {
		e.add(p)
	}
	return e
}

func (e *extent) contains(p vec) bool {
	return e.low.x <= p.x && p.x <= e.high.x && e.low.y <= p.y && p.y <= e.high.y
}

func (e *extent) add(p vec) {
	if !e.contains(p) {
		e.low, e.high = vec{min(e.low.x, p.x), min(e.low.y, p.y)}, vec{max(e.high.x, p.x), max(e.high.y, p.y)}
	}
}

func (e *extent) clamp(p vec) vec {
	if e.contains(p) {
		return p
	}
	return vec{min(max(p.x, e.low.x), e.high.x), min(max(p.y, e.low.y), e.high.y)}
}

func (e extent) holds(other extent) bool {
	return e.contains(other.low) && e.contains(other.high)
}

func (e extent) meets(other extent) bool {
	return e.low.x <= other.high.x && e.low.y <= other.high.y && other.low.x <= e.high.x && other.low.y <= e.high.y
}

// grown moves each side outwards by a share of the extent's size.
func (e extent) grown(share float64) extent {
	size := e.high.minus(e.low)
	return extent{e.low.plus(-share, size), e.high.plus(share, size)}
}
