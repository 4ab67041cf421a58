package rfs

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// maxCovers bounds the occluders that reweighting considers for a track, which matters only in a pile of boxes.
const maxCovers = 16

// costs are the negative logarithms of the prior weights of a track's being detected and missed.
type costs struct{ detected, missed float64 }

// cover is the occlusion of a track by another of its cluster, and the costs that follow from it.
type cover struct {
	by int32
	costs
}

type trackCosts struct {
	// costs hold among the estimated occluders or, with reweighting, among those outside the track's cluster.
	costs
	// ended is the cost of the track's end, and covers are its greater occlusions, greatest first. Only reweighting has them.
	ended  float64
	covers Span
}

// costTable holds the costs of the tracks of one cluster, under any choice of the tracks that exist.
type costTable struct {
	tracks     []trackCosts
	pairs      []float64 // By outcome, the negative logarithm of its likelihood ratio.
	covers     []cover
	candidates []order.Keyed
	existing   trackSet
}

func (t *costTable) begin(in *Clustered, c *cluster) {
	t.tracks, t.pairs, t.covers = buffer.Resized(t.tracks, len(in.Tracks)), buffer.Resized(t.pairs, len(in.outcomes)), t.covers[:0]
	for _, i := range c.tracks {
		for k := in.ofTrack[i].Start + 1; k < in.ofTrack[i].End; k++ {
			t.pairs[k] = -math.Log(in.outcomes[k].ratio)
		}
	}
}

// fill sets the costs of the cluster's tracks. Without reweighting, a miss stands for the track's end too.
func (t *costTable) fill(in *Clustered, c *cluster) {
	t.begin(in, c)
	for _, i := range c.tracks {
		detected := in.Predictions[i].existence * in.Predictions[i].detection
		t.tracks[i] = trackCosts{costs: costs{-math.Log(detected), -math.Log(1 - detected)}}
	}
}

// fillForReweighting is fill where it matters which tracks exist, so that a track's end is an outcome of its own.
func (t *costTable) fillForReweighting(in *Clustered, c *cluster, model Detection) {
	t.begin(in, c)
	for _, i := range c.tracks {
		p := &in.Predictions[i]
		costsAt := func(detection float64) costs {
			return costs{-math.Log(p.existence * detection), -math.Log(p.existence * (1 - detection))}
		}
		if len(c.tracks) == 1 {
			t.tracks[i] = trackCosts{costs: costsAt(p.detection), ended: -math.Log(1 - p.existence)}
			continue
		}
		outside := in.estimatedCover(i, in.clusterOf)
		t.candidates = t.candidates[:0]
		for _, j := range c.tracks {
			if covered := in.coveredBy(i, j); covered > outside {
				t.candidates = append(t.candidates, order.Keyed{Key: -covered, Index: j})
			}
		}
		order.Sort(t.candidates)
		start := len(t.covers)
		for _, candidate := range t.candidates[:min(len(t.candidates), maxCovers)] {
			t.covers = append(t.covers, cover{candidate.Index, costsAt(in.detectionIf(model, i, -candidate.Key))})
		}
		t.tracks[i] = trackCosts{costsAt(in.detectionIf(model, i, outside)), -math.Log(1 - p.existence), Since(t.covers, start)}
	}
}

// of returns the costs of track i among the tracks in t.existing.
func (t *costTable) of(i int32) *costs {
	own := &t.tracks[i]
	for k := own.covers.Start; k < own.covers.End; k++ {
		if c := &t.covers[k]; t.existing.has(c.by) {
			return &c.costs
		}
	}
	return &own.costs
}

// trackSet is a set of track indices that is emptied in constant time.
type trackSet struct {
	stamps []int
	now    int
}

func (s *trackSet) empty(size int) {
	if s.now++; len(s.stamps) < size {
		s.stamps = make([]int, 2*size)
	}
}

func (s *trackSet) add(i int32)      { s.stamps[i] = s.now }
func (s *trackSet) has(i int32) bool { return s.stamps[i] == s.now }
