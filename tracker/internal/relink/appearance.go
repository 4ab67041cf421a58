package relink

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/vector"
)

type appearanceParameters struct {
	// seconds is how long an embedding is remembered.
	seconds float64
	// The cosines count as Gaussian, with extraVariance more than they show. Their evidence is multiplied by weight.
	extraVariance, weight float64
	// leastVariance keeps a perfect embedder's deviation above 0.
	leastVariance float64
	// A cosine more than usualShortfall deviations under that of one object counts up to mostVeto more against a link.
	// So a precise embedder overrules position, as at a cut.
	usualShortfall, mostVeto float64
}

// embedding is a vector in the space of sketches, padded for the kernels.
type embedding [(sketchLength + vector.Lanes - 1) / vector.Lanes * vector.Lanes]float32

func (v *embedding) dot(other *embedding) float64 { return float64(vector.Dot(v[:], other[:])) }

// blend sets v to a weighted sum of two embeddings.
func (v *embedding) blend(weightA float64, a *embedding, weightB float64, b *embedding) {
	vector.Blend(v[:], a[:], b[:], float32(weightA), float32(weightB))
}

// meanEmbedding is the weighted sum of a trajectory's embeddings, less the window's mean.
type meanEmbedding struct {
	sum            embedding
	length, weight float64
}

// noEmbedding is what comes before a trajectory's first detection.
var noEmbedding meanEmbedding

// appearance compares trajectories by their embeddings, on a scale that the window teaches.
type appearance struct {
	appearanceParameters
	// sketches are those of the nodes, up to the last that has one.
	sketches []Sketch
	// of has an entry beside each node's summary. It is empty if embeddings tell nothing.
	of   []meanEmbedding
	mean embedding
	// kept is the share of a mean embedding that lasts for a step.
	kept float64
	// same is the mean cosine of one object's reliable embeddings, and even lies halfway to that of strangers. slope is the evidence for each unit of cosine.
	same, even, slope float64
	// halfReliable is the number of clear detections whose mean is half as reliable as that of very many.
	halfReliable float64
	// sameVariance is that of the cosines of one object.
	sameVariance float64

	// The rest is the fit's memory. pairs has those of one object, and those of two.
	pasts   []meanEmbedding
	pairs   [2][]embeddingPair
	scratch [3][fitPasts]float64
}

// fitPasts is the most pasts that the scale is fitted to.
const fitPasts = 500

type embeddingPair [2]*meanEmbedding

// extend makes room for more nodes.
func (m *appearance) extend(nodes int) {
	if len(m.of) > 0 {
		m.of = buffer.Extended(m.of, nodes)
	}
}

// add sets the embedding of node i from its own sketch, with the weight clarity, and from the node before it unless that is negative.
func (m *appearance) add(i, before int32, clarity float64) {
	own, from := &m.of[i], &noEmbedding
	if before >= 0 {
		from = &m.of[before]
	}
	var v embedding
	var scale float64
	if int(i) < len(m.sketches) {
		scale = m.sketches[i].unpack(&v)
	}
	if scale == 0 {
		*own = *from
		return
	}
	v.blend(clarity*scale, &v, -clarity, &m.mean)
	own.sum.blend(m.kept, &from.sum, 1, &v)
	own.length, own.weight = math.Sqrt(own.sum.dot(&own.sum)), m.kept*from.weight+clarity
}

// compare returns the cosine of two embeddings, and the share of the true cosine that their noise can be expected to leave.
func (m *appearance) compare(a, b *meanEmbedding) (cosine, reliability float64) {
	if a.length == 0 || b.length == 0 {
		return 0, 0
	}
	return a.sum.dot(&b.sum) / (a.length * b.length), math.Sqrt(a.weight / (a.weight + m.halfReliable) * b.weight / (b.weight + m.halfReliable))
}

// evidence returns the logarithm of the likelihood ratio that two nodes' trajectories show one object.
func (m *appearance) evidence(a, b int32) float64 {
	cosine, reliability := m.compare(&m.of[a], &m.of[b])
	shortfall := numeric.Square(max(0, reliability*m.same-cosine))/m.sameVariance - m.usualShortfall*m.usualShortfall
	return m.slope*reliability*(cosine-reliability*m.even) - reliability*numeric.Clamp(shortfall/2, 0, m.mostVeto)
}

// sampleAppearance finds the window's mean embedding, and keeps the pasts of some nodes.
func (w *Window) sampleAppearance() {
	m := &w.appearance
	*m = appearance{
		appearanceParameters: w.p.appearance, kept: 1 / (1 + w.period/w.p.appearance.seconds),
		sketches: m.sketches, of: m.of[:0], pasts: m.pasts[:0], pairs: [2][]embeddingPair{m.pairs[0][:0], m.pairs[1][:0]},
	}
	var count float64
	var v embedding
	for i := range m.sketches {
		if scale := m.sketches[i].unpack(&v); scale > 0 {
			count++
			m.mean.blend(1-1/count, &m.mean, scale/count, &v)
		}
	}
	if count < leastNodes {
		return
	}
	m.of = buffer.Resized(m.of, len(w.nodes))
	for i, every := int32(0), w.pastStride(); int(i) < len(w.nodes); i++ {
		if m.add(i, w.nodes[i].links[Earlier], w.clarity(&w.nodes[i])); i%every == 0 {
			m.pasts = append(m.pasts, m.of[i])
		}
	}
}

// clarity is 1 for a sure box that no other overlaps, and less for one that may show other objects too.
func (w *Window) clarity(n *node) float64 { return numeric.Square(w.p.noise.leastMixing / n.mixing) }

func (w *Window) pastStride() int32 { return 1 + int32(len(w.nodes))/fitPasts }

// fitAppearance compares the sampled pasts with their own future, and with that of another node of their frame. The summaries must be of the future.
func (w *Window) fitAppearance() {
	m := &w.appearance
	for k := range m.pasts {
		if next := w.nodes[int32(k)*w.pastStride()].links[Later]; next >= 0 {
			frame := w.steps[w.nodes[next].step].nodes
			m.pairs[0] = append(m.pairs[0], embeddingPair{&m.pasts[k], &m.of[next]})
			if other := frame.Start + (next+1-frame.Start)%(frame.End-frame.Start); other != next {
				m.pairs[1] = append(m.pairs[1], embeddingPair{&m.pasts[k], &m.of[other]})
			}
		}
	}
	m.fit(m.pairs[0], m.pairs[1])
}

// fit sets the scale from pairs of embeddings of one object, and of two.
func (m *appearance) fit(same, strangers []embeddingPair) {
	// The right reliability is the one that explains most of how the cosines of one object vary.
	best, least := 0.0, math.Inf(1)
	for _, m.halfReliable = range []float64{2, 1, 0.5, 0.25, 0.125} {
		if mean, variance, known := m.moments(same); known && mean > 0 && variance/(mean*mean) < least {
			best, least = m.halfReliable, variance/(mean*mean)
		}
	}
	if m.halfReliable = best; best == 0 {
		m.of = m.of[:0]
		return
	}
	mean, variance, _ := m.moments(same)
	otherMean, otherVariance, known := m.moments(strangers)
	if !known { // No two objects have been seen together.
		otherMean, otherVariance = 0, variance
	}
	m.same, m.even, m.sameVariance = mean, (mean+otherMean)/2, variance+m.leastVariance
	m.slope = m.weight * max(0, mean-otherMean) / ((variance+otherVariance)/2 + m.extraVariance)
}

// moments returns those of the cosines that the pairs would have without their noise.
func (m *appearance) moments(pairs []embeddingPair) (mean, variance float64, known bool) {
	cosines, weights, robust := m.scratch[0][:0], m.scratch[1][:0], m.scratch[2][:]
	for _, pair := range pairs {
		if cosine, reliability := m.compare(pair[0], pair[1]); reliability > 0 {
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
			robust[k] = weights[k] / (degrees + numeric.Square(cosine-mean)/(variance+m.leastVariance))
		}
		mean, variance = stat.PopMeanVariance(cosines, robust)
	}
	return mean, variance, true
}
