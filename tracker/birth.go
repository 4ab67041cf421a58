package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

var (
	// birthOdds are the odds that an unclaimed detection of even confidence is a new object.
	birthOdds    = 0.05
	birthPower   = 2.0
	birthOverlap = 2.0
	firstOdds    = 20.0
)

type birthBuffers struct {
	candidates []int32
	recalled   []*label // By candidate.
	pairs      []keyed
}

// bear adds a track for each measurement that the others leave unexplained, under a recalled or a new label.
func (f *filter) bear() {
	b := &f.births
	var unexplained float64
	for j := range f.measurements {
		unexplained += max(0, 1-f.measurements[j].claimed)
	}
	b.candidates = b.candidates[:0]
	for j := range f.measurements {
		if m := &f.measurements[j]; m.claimed < f.config.birth.unclaimed && f.birthExistence(m, unexplained) >= f.config.minExistence {
			b.candidates = append(b.candidates, int32(j))
		}
	}
	f.recall()

	adaptive := f.config.birth.model == modelAdaptive
	for i, j := range b.candidates {
		m, l := &f.measurements[j], b.recalled[i]
		if l == nil {
			if adaptive && f.duplicatesTrack(m) {
				continue
			}
			l = &label{class: m.class, born: f.frame}
		}
		first := f.motion.begin(m)
		first.weight, first.trail, first.confidence = 1, scramble(m.hash), m.confidence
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
	ratio := birthOdds * math.Pow(odds(m.confidence), birthPower) * math.Pow(1-m.overlap, birthOverlap)
	if f.frame == 1 {
		ratio *= firstOdds
	}
	return (1 - m.claimed) * ratio / (1 + ratio)
}

// duplicatesTrack reports whether m overlaps a predicted track and looks like it.
func (f *filter) duplicatesTrack(m *measurement) bool {
	if m.look == nil {
		return false
	}
	model, occluders := &f.config.birth, f.occlusion.occluders
	for _, likely := range occluders[firstFrom(occluders, m.box.Left-f.occlusion.widest):] {
		if likely.key >= m.box.Left+m.box.Width {
			break
		}
		t := &f.prior.tracks[likely.index]
		if t.look != nil && t.label.class == m.class && geom.IoU(m.box, f.predictions[likely.index].box) > model.duplicateIoU &&
			1-cosine(t.look, m.look) < model.duplicateDistance {
			return true
		}
	}
	return false
}
