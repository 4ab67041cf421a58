package tracker

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/model/detection"
)

// This file is the paper's recursion with dense matrices and no truncation, written from its formulas.

// absent is the association of a missed track.
const absent = -1

type denseGaussian struct {
	weight float64
	mean   *mat.VecDense
	cov    *mat.Dense
}

type denseTrack struct {
	label, born int
	// prior is the probability of being there in the next frame: r for LMB, P_B for a birth.
	prior   float64
	birth   bool
	mixture []denseGaussian
	look    []float64
	// measurement is the latest association, or absent.
	measurement int
}

type denseHypothesis struct {
	weight float64
	tracks []denseTrack
}

type oracle struct {
	lmb, fuzzy    bool
	frame, labels int
	hypotheses    []denseHypothesis
}

func kronecker(diagonal []float64, block *mat.Dense) *mat.Dense {
	var product mat.Dense
	product.Kronecker(mat.NewDiagDense(len(diagonal), diagonal), block)
	return &product
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func observed(b Box) []float64 {
	return []float64{b.Left + b.Width/2, b.Top + b.Height/2, b.Height, b.Width / b.Height}
}

func unitLook(values []float32) (look []float64) {
	for _, v := range values {
		look = append(look, float64(v))
	}
	floats.Scale(1/floats.Norm(look, 2), look)
	return look
}

func (t denseTrack) lead() denseGaussian {
	return slices.MaxFunc(t.mixture, func(a, b denseGaussian) int { return int(math.Copysign(1, a.weight-b.weight)) })
}

func (t denseTrack) box() Box {
	m := t.lead().mean
	h, w := m.AtVec(4), m.AtVec(4)*m.AtVec(6)
	return Box{Left: m.AtVec(0) - w/2, Top: m.AtVec(2) - h/2, Width: w, Height: h}
}

func areaRatioOf(t denseTrack, meanArea float64) float64 {
	if meanArea == 0 {
		return 1
	}
	return geom.Area(t.box()) / meanArea
}

func (o *oracle) addBirths(detections []Detection, claimed []float64) {
	unexplained := float64(len(claimed)) - floats.Sum(claimed)
	for j, d := range detections {
		if claimed[j] >= 0.95 {
			continue
		}
		z, variance, most := observed(d.Box), 50.0, 5e-4
		if o.lmb {
			variance, most = (d.Box.Width+d.Box.Height)/2, 0.03
		}
		state := denseGaussian{
			1, mat.NewVecDense(8, []float64{z[0], 0, z[1], 0, z[2], 0, z[3], 0}),
			kronecker([]float64{variance, variance, variance, 1}, mat.NewDense(2, 2, []float64{1, 0, 0, 1})),
		}
		o.labels++
		for h := range o.hypotheses {
			o.hypotheses[h].tracks = append(slices.Clone(o.hypotheses[h].tracks), denseTrack{
				label: o.labels, born: o.frame, birth: true, prior: min(most, 0.1*(1-claimed[j])/unexplained),
				mixture: []denseGaussian{state}, look: unitLook(d.Embedding),
			})
		}
	}
}

func (o *oracle) predict(t denseTrack, meanArea float64) denseTrack {
	if t.birth {
		t.birth = false
		return t
	}
	survival := 0.99
	if !o.lmb {
		survival = 0.95 / (1 + math.Exp(-0.75*float64(o.frame-t.born)))
		if t.lead().mean.AtVec(5) < 0 {
			survival /= 1 + math.Exp(-3.5*(areaRatioOf(t, meanArea)-0.1))
		}
	}
	t.prior *= survival
	f := kronecker([]float64{1, 1, 1, 1}, mat.NewDense(2, 2, []float64{1, 1, 0, 1}))
	q := kronecker([]float64{9, 9, 9, 1e-4}, mat.NewDense(2, 2, []float64{0.25, 0.5, 0.5, 1}))
	t.mixture = slices.Clone(t.mixture)
	for k, g := range t.mixture {
		mean, cov := mat.NewVecDense(8, nil), product(f, g.cov, f.T())
		mean.MulVec(f, g.mean)
		cov.Add(cov, q)
		t.mixture[k] = denseGaussian{g.weight, mean, cov}
	}
	return t
}

// detect returns the track updated with d, and the likelihood of d over the clutter intensity.
func detect(t denseTrack, d Detection) (denseTrack, float64) {
	h := kronecker([]float64{1, 1, 1, 1}, mat.NewDense(1, 2, []float64{1, 0}))
	var total float64
	t.mixture = slices.Clone(t.mixture)
	for k, g := range t.mixture {
		s := product(h, g.cov, h.T())
		s.Add(s, mat.NewDiagDense(4, []float64{50, 50, 50, 1e-3}))
		var inverse, cov mat.Dense
		var expected, innovation, mean mat.VecDense
		if err := inverse.Inverse(s); err != nil {
			panic(err)
		}
		expected.MulVec(h, g.mean)
		gain := product(g.cov, h.T(), &inverse)
		innovation.SubVec(mat.NewVecDense(4, observed(d.Box)), &expected)
		mean.MulVec(gain, &innovation)
		mean.AddVec(&mean, g.mean)
		cov.Sub(g.cov, product(gain, h, g.cov))
		density := math.Exp(-mat.Inner(&innovation, &inverse, &innovation)/2) / math.Sqrt(math.Pow(2*math.Pi, 4)*mat.Det(s))
		t.mixture[k] = denseGaussian{g.weight * density, &mean, &cov}
		total += t.mixture[k].weight
	}
	for k := range t.mixture {
		t.mixture[k].weight /= total
	}
	seen := unitLook(d.Embedding)
	distance := floats.Distance(t.look, seen, 2)
	floats.Scale(0.1, seen)
	floats.AddScaled(seen, 0.9, t.look)
	floats.Scale(1/floats.Norm(seen, 2), seen)
	t.look = seen
	return t, total * (0.9*math.Pow(2-distance, 15) + 0.1*math.Pow(distance, 15)) / (0.5 / (1920 * 1080))
}

func (o *oracle) detectionModel(meanArea float64) func(t denseTrack, others []denseTrack) float64 {
	rules, _ := detection.ParseRules("R1")
	surface := detection.NewFuzzy(rules, 0.3, 0.2, 0.95)
	if o.lmb {
		surface = detection.NewFuzzy(rules, 0.3, 0.4, 0.99)
	}
	return func(t denseTrack, others []denseTrack) float64 {
		if !o.fuzzy {
			return 0.9
		}
		var ioa float64
		for _, other := range others {
			if a, b := t.box(), other.box(); b.Top+b.Height > a.Top+a.Height {
				ioa = max(ioa, geom.Intersection(a, b)/geom.Area(a))
			}
		}
		return surface.Probability(nil, areaRatioOf(t, meanArea), ioa, nil)
	}
}

// children enumerates every set of survivors of a predicted hypothesis, and every association of them.
func children(parent denseHypothesis, detections []Detection, probability func(denseTrack, []denseTrack) float64) (all []denseHypothesis) {
	updated, ratios := map[[2]int]denseTrack{}, map[[2]int]float64{}
	for _, t := range parent.tracks {
		for j, d := range detections {
			updated[[2]int{t.label, j}], ratios[[2]int{t.label, j}] = detect(t, d)
		}
	}
	for subset := range 1 << len(parent.tracks) {
		weight := parent.weight
		var survivors []denseTrack
		for i, t := range parent.tracks {
			if subset>>i&1 == 1 {
				weight, survivors = weight*t.prior, append(survivors, t)
			} else {
				weight *= 1 - t.prior
			}
		}
		partial := []denseHypothesis{{weight: weight}}
		for _, t := range survivors {
			var longer []denseHypothesis
			pd := probability(t, survivors)
			for _, h := range partial {
				for j := absent; j < len(detections); j++ {
					next, factor := t, 1-pd
					if j != absent {
						next, factor = updated[[2]int{t.label, j}], pd*ratios[[2]int{t.label, j}]
					}
					next.prior, next.measurement = 1, j
					if j == absent || !slices.ContainsFunc(h.tracks, func(u denseTrack) bool { return u.measurement == j }) {
						longer = append(longer, denseHypothesis{h.weight * factor, append(slices.Clone(h.tracks), next)})
					}
				}
			}
			partial = longer
		}
		all = append(all, partial...)
	}
	return all
}

// step takes meanArea from the filter under test, since it comes from an estimate and not from the density.
func (o *oracle) step(detections []Detection, meanArea float64) {
	if o.frame++; o.frame == 1 {
		o.hypotheses = []denseHypothesis{{weight: 1}}
		o.addBirths(detections, make([]float64, len(detections)))
	}
	var posterior []denseHypothesis
	probability := o.detectionModel(meanArea)
	for _, h := range o.hypotheses {
		predicted := denseHypothesis{weight: h.weight}
		for _, t := range h.tracks {
			predicted.tracks = append(predicted.tracks, o.predict(t, meanArea))
		}
		posterior = append(posterior, children(predicted, detections, probability)...)
	}
	var total float64
	for _, h := range posterior {
		total += h.weight
	}
	claimed := make([]float64, len(detections))
	for i := range posterior {
		posterior[i].weight /= total
		for _, t := range posterior[i].tracks {
			if t.measurement != absent {
				claimed[t.measurement] += posterior[i].weight
			}
		}
	}
	if o.hypotheses = posterior; o.lmb {
		o.hypotheses = []denseHypothesis{{1, o.marginals()}}
	}
	o.addBirths(detections, claimed)
}

// marginals is the GLMB-to-LMB step, by label. The embedding is that of the likeliest association.
func (o *oracle) marginals() []denseTrack {
	tracks := make([]denseTrack, o.labels)
	byAssociation, greatest := map[[2]int]float64{}, make([]float64, o.labels)
	position := map[*mat.VecDense]int{}
	for _, h := range o.hypotheses {
		for _, t := range h.tracks {
			m, key := &tracks[t.label-1], [2]int{t.label, t.measurement}
			m.label, m.born, m.prior = t.label, t.born, m.prior+h.weight*t.prior
			if byAssociation[key] += h.weight; byAssociation[key] > greatest[t.label-1] {
				greatest[t.label-1], m.look = byAssociation[key], t.look
			}
			for _, g := range t.mixture {
				if _, known := position[g.mean]; !known {
					position[g.mean], m.mixture = len(m.mixture), append(m.mixture, denseGaussian{0, g.mean, g.cov})
				}
				m.mixture[position[g.mean]].weight += h.weight * t.prior * g.weight
			}
		}
	}
	for _, m := range tracks {
		for k := range m.mixture {
			m.mixture[k].weight /= m.prior
		}
	}
	return tracks
}
