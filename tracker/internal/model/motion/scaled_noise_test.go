package motion

import (
	"fmt"
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// surprising has the residual √20·√(6 / (5·2 + 20)) = 2 on each axis, and is a jump with the probability 1/2.
func surprising() *innovation {
	v := math.Sqrt(20)
	return &innovation{value: [4]float64{v, v, v, v}, variance: [4]float64{2, 2, 2, 2}, steady: 1, jump: 1}
}

func factors(n *noiseScales, axis int) []float64 {
	return []float64{n.axes[axis].measurement, n.axes[axis].drift, n.axes[axis].acceleration}
}

func TestTrackAdaptsItsOwnNoise(t *testing.T) {
	const grown = 2 * (1 + 0.09*(4/0.6-1))
	for before, want := range map[float32]float64{2: grown + 0.08*(1-grown), 0.1: 0.45, 99: 100} {
		memory := rfs.MotionMemory{Noise: before, Residual: [4]float32{3: 3}, Trend: [4]float32{3: 1}}
		remember(&memory, surprising())
		expectRoughly(t, "noise, residual and trend", []float64{float64(memory.Noise), float64(memory.Residual[3]), float64(memory.Trend[3])}, want, 2, 1+0.15*2)
	}
}

func TestSignsOfTheResidualsTellTheNoisesApart(t *testing.T) {
	const first = 1 / (1/0.045 + 1/4.5)
	for _, e := range []struct{ last, trend, matches, step float64 }{{1, 1, 0, first}, {-1, 1, 0, first}, {1, -1, 0, first}, {-1, -1, 1e6, 0.004}} {
		n, last, trend := newNoiseScales(), float32(e.last), float32(e.trend)
		n.matches = e.matches
		// After 0.18 s, a quarter of the wanted agreement of 0.6 is left.
		n.learn(&rfs.MotionMemory{Unseen: 0.18, Residual: [4]float32{last, last, last, last}, Trend: [4]float32{trend, trend, trend, trend}}, surprising())
		for axis, wanted := range [][2]float64{{0.6, 0.008}, {0.6, 0.008}, {0.3, 0.09}, {0.3, 0.09}} {
			surprise, agreement, lag := 4/wanted[0]-1, 1.5*(e.last-0.15), 2*(e.trend-wanted[1])
			expectRoughly(t, fmt.Sprint(e, axis), factors(&n, axis), 1+e.step*(surprise-agreement), 1+e.step*(surprise+agreement-lag), 1+e.step*(surprise+lag))
		}
		expect(t, "anchors and jumps", append(n.anchor[:], n.jumpChance), -1.5*4*e.step, -1.5*4*e.step, 0.00015+0.6*e.step*(0.5-0.00015))
	}
}

func TestLearntNoiseStaysWithinBounds(t *testing.T) {
	for start, want := range map[float64][]float64{1e9: {35, 1e4, 1e4, 0.5, 0.3}, -1e9: {0.009, 0.12, 0.15, -0.5, 0.00015}} {
		n := noiseScales{anchor: [2]float64{start}, jumpChance: start}
		n.axes[boxWidth].measurement, n.axes[boxWidth].drift, n.axes[boxWidth].acceleration = start, start, start
		n.learn(&rfs.MotionMemory{}, surprising())
		expect(t, fmt.Sprint(start), append(factors(&n, boxWidth), n.anchor[centreX], n.jumpChance), want...)
	}
	n := newNoiseScales()
	n.axes[centreY].measurement = 30
	n.learn(&rfs.MotionMemory{}, surprising())
	expect(t, "a centre's noise less its size's", []float64{n.axes[centreY].measurement - n.axes[boxHeight].measurement}, 1)
}

func TestClippedDirectionTeachesNothing(t *testing.T) {
	n, e := newNoiseScales(), surprising()
	e.clipped[centreX] = 0.5
	n.learn(&rfs.MotionMemory{}, e)
	expect(t, "x and width", append(factors(&n, centreX), factors(&n, boxWidth)...), 1, 1, 1, 1, 1, 1)
	if n.anchor[centreX] != 0 || n.anchor[centreY] == 0 {
		t.Errorf("the anchors are %v", n.anchor)
	}
}
