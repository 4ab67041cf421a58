package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// The constants of births by score.
const (
	// birthOdds are the odds that an unclaimed detection of even confidence is a new object.
	// They grow steeply with its confidence, so that weak detections start no track.
	birthOdds, birthPower = 0.001, 3.5
	// firstFrameOdds multiplies them in the first frame, where everyone is new.
	firstFrameOdds = 20.0
	// faceValue is the share of its score's existence that a birth keeps whatever the calibration
	// says. Without it, a calibration that had come to doubt every score could never recover.
	faceValue = 0.1
)

type birthBuffers struct {
	candidates []int32
	recalled   []*label // By candidate.
	pairs      []recallPair
}

// bear adds a track for each measurement that the others leave unexplained, under a recalled or a new label.
func (f *filter) bear() {
	b, adaptive := &f.births, f.config.birth.model == modelAdaptive
	var unexplained float64
	for j := range f.measurements {
		unexplained += max(0, 1-f.measurements[j].claimed)
	}
	b.candidates = b.candidates[:0]
	for j := range f.measurements {
		// An adaptive birth is unlikely by design, and is judged after its first update.
		m := &f.measurements[j]
		if m.claimed < f.config.birth.unclaimed && (adaptive || f.birthExistence(m, unexplained) >= f.config.minExistence) {
			b.candidates = append(b.candidates, int32(j))
		}
	}
	f.recall()

	for i, j := range b.candidates {
		m, l := &f.measurements[j], b.recalled[i]
		if l == nil {
			if adaptive && f.duplicatesTrack(m) {
				continue
			}
			l = &label{class: m.class, born: f.frame}
		}
		first := f.motion.begin(m)
		first.weight, first.trail, first.quality = 1, scramble(m.hash), m.quality()
		if f.config.offline {
			first.sightings = newSighting(l.last.sightings, f.frame, m)
		}
		d := &f.posterior
		d.components = append(d.components, first)
		d.addAlone(track{
			label: l, existence: f.birthExistence(m, unexplained), pending: adaptive,
			mixture: since(d.components, len(d.components)-1), look: m.look,
		})
		f.alive = d.census(d.groups[len(d.groups)-1], f.censuses, f.alive)
	}
}

// birthExistence returns the probability that m shows a new object.
// unexplained is the expected number of measurements that no track claims.
func (f *filter) birthExistence(m *measurement, unexplained float64) float64 {
	model := &f.config.birth
	if model.model == modelAdaptive {
		return min(model.maxExistence, model.rate*(1-m.claimed)/unexplained)
	}
	existence := func(confidence float64) float64 {
		ratio := birthOdds * math.Pow(odds(confidence), birthPower) * square(square(1-m.overlap))
		if f.frame == 1 {
			ratio *= firstFrameOdds
		}
		return (1 - m.claimed) * ratio / (1 + ratio)
	}
	return max(existence(m.confidence), faceValue*existence(min(m.score, maxConfidence)))
}

// duplicatesTrack reports whether m overlaps a predicted track and looks like it.
func (f *filter) duplicatesTrack(m *measurement) bool {
	if m.look == nil {
		return false
	}
	model := &f.config.birth
	for _, neighbour := range f.occlusion.near(m.box) {
		t := &f.prior.tracks[neighbour.index]
		if t.look != nil && t.label.class == m.class && geom.IoU(m.box, f.predictions[neighbour.index].box) > model.duplicateIoU &&
			1-cosine(t.look, m.look) < model.duplicateDistance {
			return true
		}
	}
	return false
}
