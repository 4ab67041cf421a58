package rfs

import (
	"cmp"
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/numeric"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// farShare is how much of the best density nearby a far measurement must be able to reach, for a track to look for one.
const farShare = 0.3

const (
	// maxGated bounds a track's candidates, which matters only in a pile of boxes.
	maxGated = 32
	// maxRatio keeps sums of likelihood ratios well within float64's precision.
	maxRatio = 1e13
)

// outcome is one thing that can happen to a track in this frame: a measurement, or a miss.
type outcome struct {
	track, measurement int32
	// ratio is the measurement's likelihood over the clutter intensity, and cost its negative logarithm.
	ratio, cost float64
	link        int32
}

// Gated is a predicted density with the outcomes that are likely enough to matter.
type Gated struct {
	*Predicted
	Measurements []Measurement
	outcomes     []outcome
	// ofTrack spans the outcomes of each track: first the miss, and then its measurements.
	ofTrack []Span
}

// detections returns the outcomes in which track i takes a measurement.
func (g *Gated) detections(i int32) Span { return Span{g.ofTrack[i].Start + 1, g.ofTrack[i].End} }

// Gater is the gating stage.
type Gater struct {
	Models
	Settings
	gated   Gated
	centres []order.Keyed
	beliefs beliefs
	spare   []outcome
}

// Gate pairs tracks with measurements. The labels that were just detected come first. The hidden
// ones have wide windows, and can then skip the measurements that are as good as taken.
func (g *Gater) Gate(predicted *Predicted, measurements Measurements) *Gated {
	out := &g.gated
	*out = Gated{predicted, measurements.All, out.outcomes[:0], buffer.Resized(out.ofTrack, len(predicted.Tracks))}
	g.centres = measurements.Centres
	g.beliefs.reset(len(measurements.All))
	g.gateLabels(false)
	g.beliefs.sendToMeasurements()
	g.gateLabels(true)
	if g.Tolerance > 0 {
		g.beliefs.propagate()
		g.dropUnlikely()
	}
	for k := range out.outcomes {
		if o := &out.outcomes[k]; o.measurement != absent {
			o.cost = -math.Log(o.ratio)
		}
	}
	return out
}

func (g *Gater) gateLabels(hidden bool) {
	out := &g.gated
	for i := range int32(len(out.Tracks)) {
		l := out.Tracks[i].Label
		if hidden != (l.Last.Misses > 0) {
			continue
		}
		if i == 0 || l != out.Tracks[i-1].Label {
			g.beliefs.addLabel()
		}
		g.gateTrack(i)
		g.beliefs.addTrack(Within(out.outcomes, out.detections(i)), out.detectable(i))
	}
}

func (g *Gater) gateTrack(i int32) {
	out := &g.gated
	start := len(out.outcomes)
	out.outcomes = append(out.outcomes, outcome{track: i, measurement: absent})
	left, right, peak := math.Inf(1), math.Inf(-1), 0.0
	farLeft, farRight, farPeak := left, right, peak
	for k := out.Tracks[i].Mixture.Start; k < out.Tracks[i].Mixture.End; k++ {
		c := &out.Components[k]
		w := g.Motion.Window(c)
		left, right, peak = min(left, w.Centre-w.Near), max(right, w.Centre+w.Near), peak+c.Weight*w.Peak
		farLeft, farRight, farPeak = min(farLeft, w.Centre-w.Far), max(farRight, w.Centre+w.Far), farPeak+c.Weight*w.FarPeak
	}
	first := order.FirstFrom(g.centres, left)
	end, best := g.scan(i, first, right, peak)
	if farPeak > best*farShare {
		g.scan(i, order.FirstFrom(g.centres[:first], farLeft), math.Nextafter(left, math.Inf(-1)), farPeak)
		g.scan(i, end, farRight, farPeak)
	}
	if gated := out.outcomes[start+1:]; len(gated) > maxGated {
		keepBest(gated, i)
		out.outcomes = out.outcomes[:start+1+maxGated]
	}
	out.ofTrack[i] = Since(out.outcomes, start)
}

// scan adds the outcomes of track i with the measurements from first on, whose centres are at most right and whose densities
// at most peak. It returns the first measurement beyond them, and the greatest density times appearance that it found.
func (g *Gater) scan(i int32, first int, right, peak float64) (j int, best float64) {
	out := &g.gated
	t := &out.Tracks[i]
	mixture := Within(out.Components, t.Mixture)
	// A pair whose likelihood ratio is under this cannot matter, even without a rival.
	least := g.Tolerance * (1 - out.detectable(i)) / t.Weight
	for j = first; j < len(g.centres) && g.centres[j].Key <= right; j++ {
		m := &out.Measurements[j]
		needed := least * (1 + g.beliefs.demand[j]) / m.MaxAppearance
		if peak*m.InverseClutter <= needed || m.Class != t.Label.Class {
			continue
		}
		density, near := g.density(mixture, m)
		ratio := density * m.InverseClutter
		if ratio <= needed {
			continue
		}
		factor, alike := g.Appearance.Likelihood(t.Embedding, m)
		if ratio *= factor; (near || alike) && ratio > 0 {
			out.outcomes = append(out.outcomes, outcome{track: i, measurement: int32(j), ratio: min(ratio, maxRatio)})
			best = max(best, density*min(factor, 1))
		}
	}
	return j, best
}

// density returns the mixture's density at m, and whether m lies in the motion's gate.
func (g *Gater) density(mixture []Component, m *Measurement) (sum float64, near bool) {
	for k := range mixture {
		density, inGate := g.Motion.Likelihood(&mixture[k], m)
		sum, near = sum+mixture[k].Weight*density, near || inGate
	}
	return sum, near
}

// keepBest moves the best outcomes to the front (BenchmarkKeepBest compares it with a full sort).
// Each track breaks ties differently, so that equal tracks do not all keep the same measurements.
func keepBest(gated []outcome, track int32) {
	tieBreak := func(o outcome) uint64 { return numeric.Hash(uint64(track)<<32 | uint64(o.measurement)) }
	better := func(a, b outcome) int {
		if a.ratio != b.ratio {
			return cmp.Compare(b.ratio, a.ratio)
		}
		return cmp.Compare(tieBreak(a), tieBreak(b))
	}
	best := gated[:maxGated]
	slices.SortFunc(best, better)
	for _, o := range gated[maxGated:] {
		if better(o, best[maxGated-1]) < 0 {
			at, _ := slices.BinarySearchFunc(best, o, better)
			copy(best[at+1:], best[at:])
			best[at] = o
		}
	}
}

func (g *Gater) dropUnlikely() {
	out, kept := &g.gated, g.spare[:0]
	for i := range int32(len(out.Tracks)) {
		start, prior := len(kept), out.detectable(i)
		for _, o := range Within(out.outcomes, out.ofTrack[i]) {
			if o.measurement == absent || prior*o.ratio*g.beliefs.links[o.link].toLabel >= g.Tolerance {
				kept = append(kept, o)
			}
		}
		out.ofTrack[i] = Since(kept, start)
	}
	out.outcomes, g.spare = kept, out.outcomes
}
