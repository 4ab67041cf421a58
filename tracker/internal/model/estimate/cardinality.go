package estimate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// GLMB is the paper's estimator for GLMB: in each group, the best hypothesis of the likeliest cardinality.
// A hypothesis with uncertain tracks stands for all its subsets. The zero value is ready.
type GLMB struct {
	counter
	distribution []float64
}

// Choose implements Model.
func (e *GLMB) Choose(dst []int32, _ *rfs.Context, d *rfs.Density) []int32 {
	for _, g := range d.Groups {
		count := e.likeliestCount(d, g)
		best := e.bestWith(count, d, g)
		for _, entry := range e.byExistence(d, rfs.Within(d.Members, best.Members))[:count] {
			dst = append(dst, entry.Index)
		}
	}
	return dst
}

func (e *GLMB) likeliestCount(d *rfs.Density, g rfs.Group) int {
	e.distribution = buffer.Zeroed(e.distribution, int(g.Tracks.End-g.Tracks.Start)+1)
	for _, h := range rfs.Within(d.Hypotheses, g.Hypotheses) {
		certain, uncertain := e.cardinalities(d, rfs.Within(d.Members, h.Members))
		floats.AddScaled(e.distribution[certain:][:len(uncertain)], h.Weight, uncertain)
	}
	return floats.MaxIdx(e.distribution)
}

// bestWith returns the hypothesis under which it is likeliest that just its count surest tracks exist.
func (e *GLMB) bestWith(count int, d *rfs.Density, g rfs.Group) (best rfs.Hypothesis) {
	var greatest float64
	for _, h := range rfs.Within(d.Hypotheses, g.Hypotheses) {
		if h.Weight <= greatest {
			break
		}
		ranking, weight := e.byExistence(d, rfs.Within(d.Members, h.Members)), h.Weight
		for rank, entry := range ranking {
			if existence := -entry.Key; rank < count {
				weight *= existence
			} else {
				weight *= 1 - existence
			}
		}
		if len(ranking) >= count && weight > greatest {
			best, greatest = h, weight
		}
	}
	return best
}

// LMB is the paper's estimator for LMB: the likeliest number of tracks, and
// any whose existence probability was once over Peak and is still over Existence.
type LMB struct {
	Peak, Existence float64
	counter
	tracks []int32
}

// Choose implements Model.
func (e *LMB) Choose(dst []int32, _ *rfs.Context, d *rfs.Density) []int32 {
	e.tracks = e.tracks[:0]
	for i := range d.Tracks {
		if !d.Tracks[i].Pending {
			e.tracks = append(e.tracks, int32(i))
		}
	}
	certain, uncertain := e.cardinalities(d, e.tracks)
	count := certain + floats.MaxIdx(uncertain)
	for rank, entry := range e.byExistence(d, e.tracks) {
		if l := d.Tracks[entry.Index].Label; rank < count || (l.Peak > e.Peak && l.Existence > e.Existence) {
			dst = append(dst, entry.Index)
		}
	}
	return dst
}

// counter holds the working memory that both estimators need.
type counter struct {
	uncertain []float64
	ranking   []order.Keyed
}

// cardinalities returns how many of the tracks are certain, and the distribution of the number of the others that exist.
func (c *counter) cardinalities(d *rfs.Density, tracks []int32) (certain int, uncertain []float64) {
	const sure = 1 - 1e-4
	uncertain = buffer.Filled(c.uncertain, 1, 1)
	for _, i := range tracks {
		r := d.Tracks[i].Existence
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
	c.uncertain = uncertain
	return certain, uncertain
}

// byExistence returns the tracks, surest first, with their negated existence probabilities as keys.
func (c *counter) byExistence(d *rfs.Density, tracks []int32) []order.Keyed {
	c.ranking = c.ranking[:0]
	for _, i := range tracks {
		c.ranking = append(c.ranking, order.Keyed{Key: -d.Tracks[i].Existence, Index: i})
	}
	order.Sort(c.ranking)
	return c.ranking
}
