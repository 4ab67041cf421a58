package tracker

import (
	"cmp"
	"slices"
)

// retire takes the census of the posterior, and keeps the labels that have left it for recall.
func (f *filter) retire() {
	f.previous, f.alive = f.alive, f.previous[:0]
	f.censuses++
	for _, g := range f.posterior.groups {
		f.alive = f.posterior.census(g, f.censuses, f.alive)
	}
	for _, l := range f.previous {
		if l.counted != f.censuses && l.reported && l.look != nil {
			f.ended = append(f.ended, l)
		}
	}
	f.ended = slices.DeleteFunc(f.ended, func(l *label) bool { return f.censuses-l.counted > f.config.recall.frames })
}

// recallPair is a birth candidate and an ended label that it may be.
type recallPair struct {
	candidate, ended int
	merit            float64
}

// recall gives ended labels to the birth candidates that look like them, best match first.
func (f *filter) recall() {
	b := &f.births
	b.recalled, b.pairs = resized(b.recalled, len(b.candidates)), b.pairs[:0]
	for i, j := range b.candidates {
		m := &f.measurements[j]
		for e, l := range f.ended {
			if m.look == nil || l.class != m.class {
				continue
			}
			if merit := f.recallMerit(l, m); merit > 0 {
				b.pairs = append(b.pairs, recallPair{i, e, merit})
			}
		}
	}
	slices.SortStableFunc(b.pairs, func(x, y recallPair) int { return cmp.Compare(y.merit, x.merit) })
	for _, pair := range b.pairs {
		if b.recalled[pair.candidate] == nil {
			b.recalled[pair.candidate], f.ended[pair.ended] = f.ended[pair.ended], nil
		}
	}
	f.ended = slices.DeleteFunc(f.ended, func(l *label) bool { return l == nil })
}

// The default recall's constants, as log odds or in the units of likeness.
const (
	// recallLikeness is the likeness at which a track is recalled on the spot where it was lost.
	recallLikeness, recallSlope = 0.75, 15.0
	// recallSpeed is the deviation of a lost object's speed, in heights per second.
	recallSpeed = 0.5
	// recallGrowth is the deviation of the relative change of its height, per root second.
	recallGrowth = 0.2
	// leavingCost counts against a track that was lost at the image's edge, where others come in.
	leavingCost = 2.0
)

// recallMerit is positive if m may be the ended label l.
func (f *filter) recallMerit(l *label, m *measurement) float64 {
	calibrated, ok := f.appearance.(*calibratedAppearance)
	if !ok {
		return f.config.recall.distance - (1 - cosine(l.look, m.look))
	}
	last := f.motion.box(&l.last)
	seconds := 1 + float64(f.censuses-l.counted+l.last.misses)/f.video.FrameRate
	size := (last.Height + m.box.Height) / 2
	x, y := centre(last)
	mx, my := centre(m.box)
	cost := (square(mx-x) + square(my-y)) / square(size*recallSpeed*seconds) / 2
	cost += square((last.Height-m.box.Height)/size/recallGrowth) / seconds / 2
	if f.shareInside(last) < wellInside {
		cost += leavingCost
	}
	if cost > recallSlope { // No likeness makes up for this, so spare the dot product.
		return 0
	}
	likeness, known := calibrated.likeness(l.look, m.look)
	if !known {
		return 0
	}
	return recallSlope*(likeness-recallLikeness) - cost
}
