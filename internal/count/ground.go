package count

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// GroundPoint is a point of the image whose place on the ground is known.
type GroundPoint struct {
	Image  Point `json:"image"`
	Metres Point `json:"metres"`
}

// homography maps the image to flat ground.
type homography struct {
	from, to similarity
	rows     [3][3]float64
	// horizon is the least depth that is trusted. Nearer to the true horizon, a pixel is many metres.
	horizon float64
}

// similarity brings points to a mean of 0 and a mean length of 1, which keeps the fit well conditioned (Hartley).
type similarity struct {
	mean  vec
	scale float64
}

func normalising(points []GroundPoint, of func(GroundPoint) vec) (s similarity) {
	for _, p := range points {
		s.mean = s.mean.plus(1/float64(len(points)), of(p))
	}
	for _, p := range points {
		s.scale += of(p).minus(s.mean).length() / float64(len(points))
	}
	return s
}

func (s similarity) apply(p vec) vec { return vec{}.plus(1/s.scale, p.minus(s.mean)) }

// fitGround is the direct linear transform. It fails unless the points fix one view of a plane, and agree with it.
func fitGround(points []GroundPoint) (*homography, error) {
	// Below leastRatio of the largest singular value, an error of a pixel or so would decide the fit.
	const leastRatio, mostMisfit, farthest = 2e-3, 0.1, 20
	if len(points) < 4 {
		return nil, fmt.Errorf("it needs four points or more, and has %d", len(points))
	}
	errDegenerate := errors.New("it needs four points of which no three lie on a line, in the image or on the ground")
	h := &homography{from: normalising(points, func(p GroundPoint) vec { return p.Image.vec() }), to: normalising(points, func(p GroundPoint) vec { return p.Metres.vec() })}
	if h.from.scale == 0 || h.to.scale == 0 {
		return nil, errDegenerate
	}
	var equations []float64
	for _, point := range points {
		p, q := h.from.apply(point.Image.vec()), h.to.apply(point.Metres.vec())
		equations = append(equations, p.x, p.y, 1, 0, 0, 0, -q.x*p.x, -q.x*p.y, -q.x, 0, 0, 0, p.x, p.y, 1, -q.y*p.x, -q.y*p.y, -q.y)
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(2*len(points), 9, equations), mat.SVDFullV) || svd.Rank(leastRatio) < 8 {
		return nil, errDegenerate
	}
	var v mat.Dense
	svd.VTo(&v)
	fitted := mat.NewDense(3, 3, mat.Col(nil, 8, &v))
	if mat.Cond(fitted, 2) > 1/leastRatio {
		return nil, errDegenerate
	}
	fitted.Scale(math.Copysign(1, fitted.At(2, 2)), fitted)
	for i := range h.rows {
		mat.Row(h.rows[i][:], i, fitted)
	}
	h.horizon = math.Inf(1)
	for _, p := range points {
		h.horizon = min(h.horizon, h.row(2, h.from.apply(p.Image.vec()))/farthest)
	}
	if h.horizon <= 0 {
		return nil, errors.New("no camera sees these points so, as the horizon would run between them; check that they are paired in the right order")
	}
	for i, p := range points {
		if misfit := h.apply(p.Image.vec()).minus(p.Metres.vec()).length(); misfit > mostMisfit*h.to.scale {
			return nil, fmt.Errorf("the points do not fit one plane, which would put point %d off by %.2g m; check each of them", i+1, misfit)
		}
	}
	return h, nil
}

func (h *homography) row(i int, p vec) float64 {
	return p.dot(vec{h.rows[i][0], h.rows[i][1]}) + h.rows[i][2]
}

// apply returns the place in metres, or NaNs without a homography and at or beyond the horizon.
func (h *homography) apply(p vec) vec {
	if h != nil {
		if p = h.from.apply(p); h.row(2, p) > h.horizon {
			return h.to.mean.plus(h.to.scale/h.row(2, p), vec{h.row(0, p), h.row(1, p)})
		}
	}
	return vec{math.NaN(), math.NaN()}
}
