package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// maxCovers bounds the occluders that reweighting considers for a track, which matters only in a pile of boxes.
const maxCovers = 16

// chance is a detection probability and the costs that follow from it.
type chance struct {
	probability float64
	// detected and missed are negative logarithms of the outcomes' prior weights.
	detected, missed float64
}

// cover is the occlusion of a track by another of its cluster.
type cover struct {
	by     int32
	chance chance
}

type occlusionBuffers struct {
	// occluders are the tracks of likely labels, by left edge; widest is their greatest width.
	occluders  []keyed
	widest     float64
	covers     []cover
	candidates []keyed
}

// near returns the occluders that may reach into box from the left or the right.
func (b *occlusionBuffers) near(box Box) []keyed {
	rest := b.occluders[firstFrom(b.occluders, box.Left-b.widest):]
	n := 0
	for n < len(rest) && rest[n].key < box.Left+box.Width {
		n++
	}
	return rest[:n]
}

// occlude sets each track's detection probability from the estimated occluders.
func (f *filter) occlude() {
	b := &f.occlusion
	b.occluders, b.covers, b.widest = b.occluders[:0], b.covers[:0], 0
	for _, l := range f.alive {
		if l.existence > likely {
			box := f.predictions[l.best].box
			b.occluders, b.widest = append(b.occluders, keyed{box.Left, l.best}), max(b.widest, box.Width)
		}
	}
	f.sorter.sort(b.occluders)
	for i := range int32(len(f.predictions)) {
		f.predictions[i].chance.probability = f.detectionProbability(i, f.estimatedCover(i, absent))
	}
}

// estimatedCover returns the greatest share of track i that an occluder covers, leaving out those of one cluster.
func (f *filter) estimatedCover(i, exceptCluster int32) (covered float64) {
	for _, occluder := range f.occlusion.near(f.predictions[i].box) {
		if f.predictions[occluder.index].cluster != exceptCluster {
			covered = max(covered, f.coveredBy(i, occluder.index))
		}
	}
	return covered
}

// coveredBy returns the share of track i that track j hides.
func (f *filter) coveredBy(i, j int32) float64 {
	back, front := f.predictions[i].box, f.predictions[j].box
	if !inFront(front, back) || f.prior.tracks[i].label == f.prior.tracks[j].label {
		return 0
	}
	return shareCovered(back, front)
}

// inFront reports whether a is nearer to the camera than b, which a lower bottom edge shows.
func inFront(a, b Box) bool { return a.Top+a.Height > b.Top+b.Height }

// shareCovered is the paper's intersection over area.
func shareCovered(back, front Box) float64 {
	return clamp(geom.Intersection(back, front)/geom.Area(back), 0, 1)
}

func (f *filter) detectionProbability(i int32, covered float64) float64 {
	return f.detection(f.predictions[i].areaRatio, covered, f.prior.lead(&f.prior.tracks[i]).misses)
}

// priceDetection gives the cluster's tracks their costs and, with reweighting, their covers.
func (f *filter) priceDetection(c cluster) {
	b := &f.occlusion
	for _, i := range c.tracks {
		p := &f.predictions[i]
		if f.config.detection.reweight {
			p.endCost = -math.Log(1 - p.presence)
		}
		if !f.config.detection.reweight || len(c.tracks) == 1 {
			p.chance = f.chanceOf(p, p.chance.probability)
			continue
		}
		outside := f.estimatedCover(i, p.cluster)
		p.chance = f.chanceOf(p, f.detectionProbability(i, outside))
		b.candidates = b.candidates[:0]
		for _, j := range c.tracks {
			if covered := f.coveredBy(i, j); covered > outside {
				b.candidates = append(b.candidates, keyed{-covered, j})
			}
		}
		sortKeyed(b.candidates)
		start := len(b.covers)
		for _, candidate := range b.candidates[:min(len(b.candidates), maxCovers)] {
			b.covers = append(b.covers, cover{candidate.index, f.chanceOf(p, f.detectionProbability(i, -candidate.key))})
		}
		p.covers = since(b.covers, start)
	}
}

// chanceOf prices the outcomes. Reweighting has to know which tracks exist, so there
// a track's end is an outcome of its own; otherwise the miss stands for both.
func (f *filter) chanceOf(p *prediction, probability float64) chance {
	missed := 1 - p.presence*probability
	if f.config.detection.reweight {
		missed = p.presence * (1 - probability)
	}
	return chance{probability, -math.Log(p.presence * probability), -math.Log(missed)}
}

// existenceIfMissed returns the existence probability that a miss leaves.
func (f *filter) existenceIfMissed(p *prediction) float64 {
	if f.config.detection.reweight {
		return 1
	}
	return p.presence * (1 - p.chance.probability) / (1 - p.presence*p.chance.probability)
}

// chanceAmong returns track i's chance among the tracks that bear the present mark.
func (f *filter) chanceAmong(i int32, marks *marks) *chance {
	p := &f.predictions[i]
	for k := p.covers.start; k < p.covers.end; k++ {
		if c := &f.occlusion.covers[k]; marks.has(c.by) {
			return &c.chance
		}
	}
	return &p.chance
}

// marks is a set of track indices that is emptied in constant time.
type marks struct {
	stamps []int
	now    int
}

func (m *marks) empty(size int) {
	if m.now++; len(m.stamps) < size {
		m.stamps = make([]int, 2*size)
	}
}

func (m *marks) add(i int32)      { m.stamps[i] = m.now }
func (m *marks) has(i int32) bool { return m.stamps[i] == m.now }
