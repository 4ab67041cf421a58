package tracker

import (
	"github.com/rfstrack/rfstrack/internal/geom"
)

// measurement is a detection as the models see it.
type measurement struct {
	box   Box
	class int
	look  *embedding
	// hash tells it from every other measurement of the video.
	hash uint64

	// score is on 0 to 1, and confidence is the probability that it shows an object.
	score, confidence float64
	// overlap is the greatest intersection over union with a detection of higher score.
	overlap float64
	// covered is the greatest share of it that a likely detection in front covers.
	covered float64

	// value and noise are the observed state and its variance. value[0] is the centre's x.
	value, noise [4]float64
	// rarity is the inverse of the clutter intensity here.
	rarity float64
	// lookCeiling is the most that appearance can multiply its likelihood by.
	lookCeiling float64

	// claimed is the association probability, and confirmed its part from reported tracks.
	claimed, confirmed float64
}

// quality is the confidence, but never far below the score, for the reason given at faceValue.
func (m *measurement) quality() float64 {
	const scoreShare = 0.8
	return max(m.confidence, scoreShare*m.score)
}

// clarity says how far the embedding shows this object, and not an occluder or the background.
func (m *measurement) clarity() float64 { return m.confidence * (1 - m.covered) }

func centre(b Box) (x, y float64) { return b.Left + b.Width/2, b.Top + b.Height/2 }

// measure turns the frame's detections into measurements.
func (f *filter) measure(detections []Detection) {
	f.scores.observe(detections)
	order := f.gating.order[:0]
	for i := range detections {
		if d := &detections[i]; f.scores.unit(d.Score) > f.config.score.min {
			order = append(order, keyed{d.Box.Left + d.Box.Width/2, int32(i)})
		}
	}
	f.sorter.sort(order)
	f.gating.order = order

	f.measurements = resized(f.measurements, len(order))
	for i, entry := range order {
		d, m := &detections[entry.index], &f.measurements[i]
		f.measured++
		m.box, m.class, m.hash = d.Box, d.Class, scramble(f.measured)
		m.box.Width, m.box.Height = max(m.box.Width, minSize), max(m.box.Height, minSize)
		m.score, m.look = f.scores.unit(d.Score), f.embeddings.loaded[entry.index]
	}
	f.findOverlaps()
	for i := range f.measurements {
		m := &f.measurements[i]
		m.confidence = f.calibration.confidence(m)
		f.motion.measure(m)
		if m.lookCeiling = 1; m.look != nil {
			m.lookCeiling = f.appearance.ceiling(m)
		}
		if weight := f.config.score.evidence; weight > 0 {
			m.rarity *= power(odds(m.confidence), weight)
		}
	}
	f.appearance.learnStrangers(f.measurements)
}

func (f *filter) findOverlaps() {
	var widest float64
	for i := range f.measurements {
		widest = max(widest, f.measurements[i].box.Width)
	}
	for i := range f.measurements {
		a := &f.measurements[i]
		reach := a.box.Left + a.box.Width + widest/2
		for j := i + 1; j < len(f.measurements) && f.gating.order[j].key < reach; j++ {
			if b := &f.measurements[j]; geom.Intersection(a.box, b.box) > 0 {
				relate(a, b)
			}
		}
	}
}

// relate notes the overlap in the weaker of two measurements, and the cover in the one behind.
func relate(a, b *measurement) {
	if a.score < b.score {
		a, b = b, a
	}
	if a.class == b.class {
		b.overlap = max(b.overlap, geom.IoU(a.box, b.box))
	}
	if inFront(b.box, a.box) {
		a, b = b, a
	}
	if a.score > likely {
		b.covered = max(b.covered, shareCovered(b.box, a.box))
	}
}
