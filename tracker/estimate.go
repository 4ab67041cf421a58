package tracker

import (
	"slices"
)

// estimate is an object that the filter reports in this frame.
type estimate struct {
	label *label
	box   Box
}

type cardinalityBuffers struct {
	distribution, part []float64
	tracks             []int32
	ranking            []keyed
}

// The constants of the visible estimator.
const (
	// qualityRate is the weight of a new detection in a track's quality.
	qualityRate = 0.1
	// A track is first reported at firstQuality, and then while it keeps keptQuality.
	firstQuality, keptQuality = 0.6, 0.4
	// maxBlur is the deviation of a missed track's x, in its widths, up to which it is reported.
	maxBlur = 0.13
	// wellInside is the share of a box in the image below which its object is taken to be leaving.
	wellInside = 0.9
)

// estimate chooses the objects to report.
func (f *filter) estimate() {
	f.estimates = f.estimates[:0]
	switch {
	case f.config.estimate.model == modelVisible:
		f.estimateVisible()
	case f.config.filter == filterLMB:
		f.estimateLMB()
	default:
		for _, g := range f.posterior.groups {
			f.estimateGLMB(g)
		}
	}
	if len(f.estimates) > 0 {
		f.meanArea = 0
		for _, e := range f.estimates {
			f.meanArea += f.area(e.box) / float64(len(f.estimates))
		}
	}
}

func (f *filter) choose(i int32) {
	t := &f.posterior.tracks[i]
	if !t.pending {
		t.label.reported = true
		f.estimates = append(f.estimates, estimate{t.label, f.motion.box(f.posterior.lead(t))})
	}
}

// estimateVisible reports the visible tracks of each group's best hypothesis.
func (f *filter) estimateVisible() {
	d := &f.posterior
	for _, g := range d.groups {
		for _, i := range within(d.members, d.hypotheses[g.hypotheses.start].members) {
			if f.isVisible(&d.tracks[i]) {
				f.choose(i)
			}
		}
	}
}

// isVisible reports whether t is likely, rests on good detections, and is either detected or still easy to place.
func (f *filter) isVisible(t *track) bool {
	lead, needed := f.posterior.lead(t), firstQuality
	if t.label.reported {
		needed = keptQuality
	}
	if t.label.existence <= f.config.estimate.present || lead.quality < needed {
		return false
	}
	return lead.misses == 0 || f.isEasyToPlace(lead)
}

func (f *filter) isEasyToPlace(c *component) bool {
	box := f.motion.box(c)
	return c.axes[centreX].Var.Value < square(maxBlur*box.Width) && f.shareInside(box) >= wellInside
}

// estimateGLMB reports the group's best hypothesis of the likeliest cardinality.
// A hypothesis with uncertain tracks stands for all its subsets.
func (f *filter) estimateGLMB(g group) {
	b, d := &f.counting, &f.posterior
	hypotheses := within(d.hypotheses, g.hypotheses)
	b.distribution = resized(b.distribution, int(g.tracks.end-g.tracks.start)+1)
	for _, h := range hypotheses {
		certain, uncertain := f.cardinalities(within(d.members, h.members))
		for n, p := range uncertain {
			b.distribution[certain+n] += h.weight * p
		}
	}
	count := slices.Index(b.distribution, slices.Max(b.distribution))

	var best hypothesis
	var greatest float64
	for _, h := range hypotheses {
		if h.weight <= greatest {
			break
		}
		ranking, weight := f.byExistence(within(d.members, h.members)), h.weight
		for rank, entry := range ranking {
			if existence := -entry.key; rank < count {
				weight *= existence
			} else {
				weight *= 1 - existence
			}
		}
		if len(ranking) >= count && weight > greatest {
			best, greatest = h, weight
		}
	}
	for _, entry := range f.byExistence(within(d.members, best.members))[:count] {
		f.choose(entry.index)
	}
}

// estimateLMB reports the likeliest number of tracks, and those that have been sure and may still exist.
func (f *filter) estimateLMB() {
	b := &f.counting
	b.tracks = b.tracks[:0]
	for i := range f.posterior.tracks {
		if !f.posterior.tracks[i].pending {
			b.tracks = append(b.tracks, int32(i))
		}
	}
	certain, uncertain := f.cardinalities(b.tracks)
	count := certain + slices.Index(uncertain, slices.Max(uncertain))
	for rank, entry := range f.byExistence(b.tracks) {
		l := f.posterior.tracks[entry.index].label
		if rank < count || (l.peak > f.config.estimate.peak && l.existence > f.config.estimate.present) {
			f.choose(entry.index)
		}
	}
}

// cardinalities returns how many of the tracks are certain, and the distribution of the number of the others that exist.
func (f *filter) cardinalities(tracks []int32) (certain int, uncertain []float64) {
	const sure = 1 - 1e-4
	uncertain = resized(f.counting.part, 1)
	uncertain[0] = 1
	for _, i := range tracks {
		r := f.posterior.tracks[i].existence
		if r > sure {
			certain++
			continue
		}
		uncertain = append(uncertain, 0)
		for n := len(uncertain) - 1; n > 0; n-- {
			uncertain[n] = uncertain[n]*(1-r) + uncertain[n-1]*r
		}
		uncertain[0] *= 1 - r
	}
	f.counting.part = uncertain
	return certain, uncertain
}

func (f *filter) byExistence(tracks []int32) []keyed {
	ranking := f.counting.ranking[:0]
	for _, i := range tracks {
		ranking = append(ranking, keyed{-f.posterior.tracks[i].existence, i})
	}
	sortKeyed(ranking)
	f.counting.ranking = ranking
	return ranking
}
