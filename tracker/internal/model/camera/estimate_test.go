package camera

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/internal/geom"
	"github.com/rfstrack/rfstrack/tracker/internal/kalman"
	"github.com/rfstrack/rfstrack/tracker/internal/model/motion"
	"github.com/rfstrack/rfstrack/tracker/internal/order"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// shifted returns reported tracks of 100×100, far apart, each with one detection at its offset.
func shifted(offsets ...[2]float64) Input {
	in := Input{Predicted: &rfs.Predicted{Density: &rfs.Density{}}}
	var labels rfs.Labels
	for i, offset := range offsets {
		x := 1000 * float64(i+1)
		state := rfs.Component{Axes: [4]kalman.Axis{{Value: x}, {Value: 50}, {Value: 100}, {Value: 1}}}
		labels.AddBirth(in.Predicted.Density, rfs.Track{Label: &rfs.Label{Reported: true, Frame: -1}}, state, &rfs.Measurement{Quality: 1})
		in.Measurements.All = append(in.Measurements.All, rfs.Measurement{Box: geom.Box{Left: x - 50 + offset[0], Top: offset[1], Width: 100, Height: 100}, Confidence: 1})
		in.Measurements.Centres = append(in.Measurements.Centres, order.Keyed{Key: x + offset[0]})
	}
	in.Alive = labels.Alive
	return in
}

func newEstimator() *estimator {
	return &estimator{motion: motion.NewPixels(motion.PixelSettings{}, 1, 1)}
}

func TestCommonShiftIsShrunkByTheLearntShake(t *testing.T) {
	// Two voters agree, each with the variance 4² + 1 and the weight 1/1.1. The shake moves
	// by a fifth towards the offset's square, and the shift is m·P·s / (1 + P·s).
	const precision = 2 / 1.1 / 17
	cam := newEstimator()
	for _, share := range []float64{0.2, 0.36} {
		shrunk := func(m float64) float64 { return m * precision * share * m * m / (1 + precision*share*m*m) }
		got, want := cam.Motion(shifted([2]float64{10, -5}, [2]float64{10, -5})), rfs.Affine{1, 0, shrunk(10), 0, 1, shrunk(-5)}
		if !floats.EqualApprox(got[:], want[:], 1e-9) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestNoShiftWithoutTwoVotersWhoAgree(t *testing.T) {
	for name, change := range map[string]func(Input){
		"opposite":    func(in Input) { in.Measurements.All[1].Box.Left -= 20 },
		"unreported":  func(in Input) { in.Alive[1].Reported = false },
		"missed":      func(in Input) { in.Predicted.Lead(1).Misses = 1 },
		"other class": func(in Input) { in.Measurements.All[1].Class = 1 },
		"other size":  func(in Input) { in.Measurements.All[1].Box.Width = 131 },
		"too low":     func(in Input) { in.Measurements.All[1].Box.Top = 26 },
		"too far":     func(in Input) { in.Measurements.Centres[1].Key = 2026 },
		"nobody":      func(in Input) { in.Alive[0].Reported, in.Alive[1].Reported = false, false },
	} {
		in := shifted([2]float64{10, 0}, [2]float64{10, 0})
		change(in)
		if got := newEstimator().Motion(in); got != rfs.Identity() {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestVotesAreWeightedByFitAndDistance(t *testing.T) {
	cam, in := newEstimator(), shifted([2]float64{24, 28})
	cam.shake[1] = 4 // The reach is 25 + 3·2.
	m := &in.Measurements.All[0]
	m.Box.Height, m.Box.Top, m.Confidence, in.Predicted.Lead(0).Quality = 110, 23, 0.8, 0.5
	cam.collectVotes(in)
	// The fit is 0.8·0.5 / (1 + 1)². At a squared distance of (8² + 4²) / (17 + 3), a quarter of it is left.
	p, weight := cam.poll([2]float64{16, 24}, 3), 0.025/0.125/17
	if got := []float64{p.weight, p.offset[0], p.offset[1]}; !floats.EqualApprox(got, []float64{weight, 24 * weight, 28 * weight}, 1e-12) {
		t.Errorf("got %+v", p)
	}
}

func TestShiftIsRefinedInThreeRounds(t *testing.T) {
	// A lone voter teaches nothing, so the shake stays at 16. It has two votes, and each round
	// weighs them by their distance from the last round's mean, with a quarter of its doubt.
	cam := estimator{shake: [2]float64{16, 0}, voters: []voter{{rfs.Span{End: 2}, 1}}, votes: []vote{{[2]float64{2, 0}, 1}, {[2]float64{8, 0}, 1}}}
	var mean, precision float64
	for _, variance := range []float64{1 + 16, 1 + 4, 1 + 1} {
		weight := func(offset float64) float64 { return math.Pow(1+(offset-mean)*(offset-mean)/variance/4, -2) }
		near, far := weight(2), weight(8)
		mean, precision = (2*near+8*far)/(near+far), (near+far)/(0.1+near+far)
	}
	if got, want := cam.commonShift(), mean*precision*16/(1+precision*16); !floats.EqualApprox(got[:], []float64{want, 0}, 1e-12) {
		t.Errorf("got %v, want %g", got, want)
	}
}
