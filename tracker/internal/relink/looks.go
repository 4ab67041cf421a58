package relink

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/vector"
)

const (
	// lookSeconds is how long a look is remembered.
	lookSeconds = 2.0
	// The evidence is even at evenLikeness of the way from the cosine of strangers to that of one object, and bounded by mostEvidence.
	evenLikeness, mostEvidence = 0.5, 12.0
	// The cosines count as Gaussian, with lookVariance more than they show, and their evidence is multiplied by lookFactor.
	lookVariance, lookFactor = 0.02, 0.5
	// leastLookVariance keeps a perfect embedder's deviation above 0.
	leastLookVariance = 0.005
	// A cosine more than usualShortfall deviations under that of one object counts up to mostVeto more against a link.
	// So a precise embedder overrules position, as at a cut.
	usualShortfall, mostVeto = 4.0, 30.0
)

// look is a vector in the space of sketches, padded for the kernels.
type look [(sketchLength + vector.Lanes - 1) / vector.Lanes * vector.Lanes]float32

func (v *look) dot(other *look) float64 { return float64(vector.Dot(v[:], other[:])) }

// blend sets v to a weighted sum of two looks.
func (v *look) blend(weightA float64, a *look, weightB float64, b *look) {
	vector.Blend(v[:], a[:], b[:], float32(weightA), float32(weightB))
}

// meanLook is the weighted sum of a trajectory's looks, less the window's mean.
type meanLook struct {
	sum            look
	length, weight float64
}

// noLook is what comes before a trajectory's first detection.
var noLook meanLook

// looks compares trajectories by their embeddings, on a scale that the window teaches.
type looks struct {
	// sketches are those of the nodes, up to the last that has one.
	sketches buffer.List[Sketch]
	// of has an entry beside each node's summary. It is empty if looks tell nothing.
	of   []meanLook
	mean look
	// kept is the share of a mean look that lasts for a step.
	kept float64
	// same and strangers are the mean cosines of reliable looks, and slope the evidence for each unit of cosine.
	same, strangers, slope float64
	// halfReliable is the number of clear detections whose mean is half as reliable as that of very many.
	halfReliable float64
	// sameVariance is that of the cosines of one object.
	sameVariance float64

	// The rest is the fit's memory. pairs has those of one object, and those of two.
	pasts   []meanLook
	pairs   [2][]lookPair
	scratch [3][lookSamples]float64
}

// lookSamples is the most pasts that the scale is fitted to.
const lookSamples = 500

type lookPair [2]*meanLook

// add sets the look of node i from its own sketch, and from the node before it unless that is negative.
func (l *looks) add(i, before int32, n *node) {
	own, from := &l.of[i], &noLook
	if before >= 0 {
		from = &l.of[before]
	}
	var v look
	scale := new(l.sketches.Get(i)).unpack(&v)
	if scale == 0 {
		*own = *from
		return
	}
	clarity := numeric.Square(leastMixing / n.mixing)
	v.blend(clarity*scale, &v, -clarity, &l.mean)
	own.sum.blend(l.kept, &from.sum, 1, &v)
	own.length, own.weight = math.Sqrt(own.sum.dot(&own.sum)), l.kept*from.weight+clarity
}

// compare returns the cosine of two looks, and the share of the true cosine that their noise can be expected to leave.
func (l *looks) compare(a, b *meanLook) (cosine, reliability float64) {
	if a.length == 0 || b.length == 0 {
		return 0, 0
	}
	return a.sum.dot(&b.sum) / (a.length * b.length), math.Sqrt(a.weight / (a.weight + l.halfReliable) * b.weight / (b.weight + l.halfReliable))
}

// evidence returns the logarithm of the likelihood ratio that two nodes' trajectories show one object.
func (l *looks) evidence(a, b int32) float64 {
	cosine, reliability := l.compare(&l.of[a], &l.of[b])
	even := l.strangers + evenLikeness*(l.same-l.strangers)
	shortfall := numeric.Square(max(0, reliability*l.same-cosine))/l.sameVariance - usualShortfall*usualShortfall
	return numeric.Clamp(l.slope*reliability*(cosine-reliability*even), -mostEvidence, mostEvidence) - reliability*numeric.Clamp(shortfall/2, 0, mostVeto)
}

// sampleLooks finds the window's mean look, and keeps the pasts of some nodes.
func (w *Window) sampleLooks() {
	l := &w.looks
	*l = looks{sketches: l.sketches, of: l.of[:0], pasts: l.pasts[:0], pairs: [2][]lookPair{l.pairs[0][:0], l.pairs[1][:0]}, kept: 1 / (1 + w.period/lookSeconds)}
	var count float64
	var v look
	for i := range l.sketches.Len() {
		if scale := l.sketches.At(i).unpack(&v); scale > 0 {
			count++
			l.mean.blend(1-1/count, &l.mean, scale/count, &v)
		}
	}
	if count < leastNodes {
		return
	}
	l.of = buffer.Resized(l.of, len(w.nodes))
	for i, every := int32(0), w.lookStride(); int(i) < len(w.nodes); i++ {
		if l.add(i, w.nodes[i].links[Earlier], &w.nodes[i]); i%every == 0 {
			l.pasts = append(l.pasts, l.of[i])
		}
	}
}

func (w *Window) lookStride() int32 { return 1 + int32(len(w.nodes))/lookSamples }

// fitLooks compares the sampled pasts with their own future, and with that of another node of their frame. The summaries must be of the future.
func (w *Window) fitLooks() {
	l := &w.looks
	for k := range l.pasts {
		if next := w.nodes[int32(k)*w.lookStride()].links[Later]; next >= 0 {
			frame := w.steps[w.nodes[next].step].nodes
			l.pairs[0] = append(l.pairs[0], lookPair{&l.pasts[k], &l.of[next]})
			if other := frame.Start + (next+1-frame.Start)%(frame.End-frame.Start); other != next {
				l.pairs[1] = append(l.pairs[1], lookPair{&l.pasts[k], &l.of[other]})
			}
		}
	}
	l.fit(l.pairs[0], l.pairs[1])
}

// fit sets the scale from pairs of looks of one object, and of two.
func (l *looks) fit(same, strangers []lookPair) {
	// The right reliability is the one that explains most of how the cosines of one object vary.
	best, least := 0.0, math.Inf(1)
	for _, l.halfReliable = range []float64{2, 1, 0.5, 0.25, 0.125} {
		if mean, variance, known := l.moments(same); known && mean > 0 && variance/(mean*mean) < least {
			best, least = l.halfReliable, variance/(mean*mean)
		}
	}
	if l.halfReliable = best; best == 0 {
		l.of = l.of[:0]
		return
	}
	mean, variance, _ := l.moments(same)
	otherMean, otherVariance, known := l.moments(strangers)
	if !known { // No two objects have been seen together.
		otherMean, otherVariance = 0, variance
	}
	l.same, l.strangers, l.sameVariance = mean, otherMean, variance+leastLookVariance
	l.slope = lookFactor * max(0, mean-otherMean) / ((variance+otherVariance)/2 + lookVariance)
}

// moments returns those of the cosines that the pairs would have without their noise.
func (l *looks) moments(pairs []lookPair) (mean, variance float64, known bool) {
	cosines, weights, robust := l.scratch[0][:0], l.scratch[1][:0], l.scratch[2][:]
	for _, pair := range pairs {
		if cosine, reliability := l.compare(pair[0], pair[1]); reliability > 0 {
			cosines, weights = append(cosines, cosine/reliability), append(weights, reliability*reliability)
		}
	}
	if len(cosines) == 0 {
		return 0, 0, false
	}
	mean, variance = stat.PopMeanVariance(cosines, weights)
	// The filter's swaps put strangers among the pairs of one object, so the fit is that of a Student density.
	const passes = 4
	robust = robust[:len(weights)]
	for range passes {
		for k, cosine := range cosines {
			robust[k] = weights[k] / (degrees + numeric.Square(cosine-mean)/(variance+leastLookVariance))
		}
		mean, variance = stat.PopMeanVariance(cosines, robust)
	}
	return mean, variance, true
}
