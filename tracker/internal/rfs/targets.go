package rfs

import (
	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/internal/buffer"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

// targets finds the measurements that are worth comparing with a track.
type targets struct {
	all          []target
	centres      []order.Keyed
	greatestGain float64
	found        []int
}

// target is a measurement's centre, and its gain: the most by which a pair's density can be multiplied to give its odds.
type target struct{ x, y, gain float64 }

// list takes a frame's measurements, and the odds with which other tracks already demand each.
func (t *targets) list(measurements Measurements, demand []float64) {
	n := len(measurements.All)
	t.all, t.centres, t.greatestGain, t.found = buffer.Resized(t.all, n), measurements.Centres, 0, buffer.Resized(t.found, n)
	for j := range t.all {
		m := &measurements.All[j]
		gain := m.InverseClutter * m.MaxAppearance / (1 + demand[j])
		if t.all[j] = (target{m.Value[0], m.Value[1], gain}); gain > t.greatestGain {
			t.greatestGain = gain
		}
	}
}

// find returns the measurements in a region whose odds can exceed least, at a density of up to peak. They are valid until the next call.
func (t *targets) find(region *Region, peak, least float64) []int {
	if peak*t.greatestGain <= least {
		return nil
	}
	first, end := order.Range(t.centres, region.Left, region.Right)
	found, n := t.found, 0
	for j, all := first, t.all[:end]; j < len(all); j++ {
		found[n] = j
		n += branchless.OneIf(least < peak*all[j].gain) &^ region.excludes(&all[j])
	}
	return found[:n]
}

// excludes is 1 if t lies outside the region, and else 0.
func (r *Region) excludes(t *target) int {
	return branchless.OneIf(t.x < r.Left) | branchless.OneIf(r.Right < t.x) | branchless.OneIf(t.y < r.Top) | branchless.OneIf(r.Bottom < t.y)
}
