package rfs

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
)

func TestCoverIsTheGreatestShareThatALikelyTrackInFrontHides(t *testing.T) {
	for name, c := range map[string]struct {
		others    []Component
		existence float64
		clusterOf []int32
		want      float64
	}{
		"in front":       {[]Component{at(0, 2)}, 1, nil, 0.8},
		"to the left":    {[]Component{at(-5, 2)}, 1, nil, 0.4},
		"to the right":   {[]Component{at(9, 5)}, 1, nil, 0.05},
		"level":          {[]Component{at(0, 0)}, 1, nil, 0},
		"behind":         {[]Component{at(0, -2)}, 1, nil, 0},
		"just likely":    {[]Component{at(0, 2)}, 0.51, nil, 0.8},
		"unlikely":       {[]Component{at(0, 2)}, 0.5, nil, 0},
		"three":          {[]Component{at(5, 2), at(0, 2), at(-5, 5)}, 1, nil, 0.8},
		"in its cluster": {[]Component{at(0, 2), at(5, 2)}, 1, []int32{0, 1, 0}, 0.4},
	} {
		d := alone(append(c.others, at(0, 0))...)
		own := len(c.others)
		d.Tracks[0].Existence = c.existence
		expect(t, name, []float64{predictedOf(d, 1, 1).estimatedCover(int32(own), c.clusterOf)}, c.want)
	}
}

func TestLabelDoesNotHideItself(t *testing.T) {
	d := alone().withRivals('a', 0.6, 0.4)
	d.Components[0] = at(0, 5)
	expect(t, "cover", []float64{predictedOf(d, 1, 1).estimatedCover(1, nil)}, 0)
}

func TestDepthAndShareOfUnequalBoxes(t *testing.T) {
	tall, small := box(0, 0, 10, 30), box(5, 10, 10, 10)
	if !InFront(tall, small) || InFront(small, tall) {
		t.Error("the box whose bottom edge is lower is not in front")
	}
	p := predictedOf(alone(at(0, 0), at(0, 0)), 1, 1)
	p.Predictions[0].Box, p.Predictions[1].Box = small, tall
	expect(t, "shares", []float64{p.coveredBy(0, 1), p.coveredBy(1, 0)}, 50.0/100, 0)
}

func TestNearOccludersReachAsFarAsTheWidest(t *testing.T) {
	var predictions []Prediction
	var alive []*Label
	for i, b := range []geom.Box{box(110, 0, 5, 5), box(75, 0, 30, 5), box(109, 0, 5, 5), box(69, 0, 5, 5)} {
		predictions, alive = append(predictions, Prediction{Box: b}), append(alive, &Label{Existence: 1, Best: int32(i)})
	}
	o := Occluders{tracks: []order.Keyed{{Key: 100}}, widest: 500} // Those of an earlier frame.
	o.list(predictions, alive, &order.Sorter{})
	// Left edges from 100 − 30 up to 110.
	if got := o.Near(box(100, 0, 10, 10)); !slices.Equal(got, []order.Keyed{{Key: 75, Index: 1}, {Key: 109, Index: 2}}) {
		t.Errorf("got %v", got)
	}
}

// randomCrowd has boxes of which each meets about two others.
func randomCrowd(size int) *Predicted {
	random, crowd := rand.New(rand.NewPCG(1, 1)), make([]Component, size)
	for i := range crowd {
		crowd[i] = at(3*float64(size)*random.Float64(), 60*random.Float64())
	}
	return predictedOf(alone(crowd...), 1, 1)
}

func TestCoverInACrowdIsThatOfEveryPair(t *testing.T) {
	const size = 100
	p := randomCrowd(size)
	for i := range int32(size) {
		var want float64
		for j := range int32(size) {
			want = max(want, p.coveredBy(i, j))
		}
		expect(t, "cover", []float64{p.estimatedCover(i, nil)}, want)
	}
}

// The crowd is too large for the processor to learn its branches, as a video is.
func BenchmarkCover(b *testing.B) {
	const size = 20_000
	p := randomCrowd(size)
	byPairs := func(i int32, _ []int32) (greatest float64) {
		for _, front := range p.Occluders.Near(p.Predictions[i].Box) {
			greatest = max(greatest, p.coveredBy(i, front.Index))
		}
		return greatest
	}
	for name, cover := range map[string]func(int32, []int32) float64{"own": p.estimatedCover, "by pairs": byPairs} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				cover(p.Occluders.tracks[i%size].Index, nil)
			}
		})
	}
}
