package relink

import (
	"math"
	"testing"
)

// darting has an object that rests, and that darts by 300 pixels in each of the frames given. It is missed in frames 300 and 301.
func darting(frames ...int) *scene {
	s := newScene(400).walk(1, 0, 300, 200, 0, 500).walk(1, 302, 400, 200, 0, 500)
	return s.change(func(frame int, d *sighting) {
		for _, dart := range frames {
			if frame >= dart {
				d.Box.Left, d.object = d.Box.Left+300, d.object+1
			}
		}
	})
}

func TestTheFiltersJumpAcrossAGapStaysWhereObjectsJump(t *testing.T) {
	darting(300).expectEnds(t, "the only jump", [2]int{1, 1}, [2]int{2, 2})
	darting(60, 120, 180, 240, 300).expectEnds(t, "one of five", [2]int{1, 6})
}

func TestJumpsAreCountedAndMeasured(t *testing.T) {
	w, _ := darting(60, 120, 180, 300).window()
	w.learn()
	expect(t, "the chance, without the jump across the gap", []float64{w.motion.jumps[0].chance}, 3.0/398)
	expectWithin(t, "the variance", w.motion.jumps[0].variance, 300*300/2/(50*120.0), 1.05)
}

func TestAChangeOfSizeIsAJumpOfItsOwn(t *testing.T) {
	w, _ := darting().change(func(frame int, d *sighting) {
		if frame >= 100 {
			d.Box.Top, d.Box.Height = d.Box.Top+0.9*d.Box.Height, 0.1*d.Box.Height
		}
	}).window()
	w.learn()
	expect(t, "the chances", []float64{w.motion.jumps[0].chance, w.motion.jumps[1].chance}, 0, 1.0/399)
	expectWithin(t, "the variance", w.motion.jumps[1].variance, math.Ln10*math.Ln10/2, 1.05)
}

func TestOnlyTheFiltersLinksMayBeJumps(t *testing.T) {
	w, _ := darting(300).change(func(frame int, d *sighting) {
		if frame >= 300 {
			d.Box.Width *= 20
		}
	}).window()
	w.learn()
	for i := range int32(300) {
		w.extend(i, Earlier)
	}
	a, b := &w.nodes[299], &w.nodes[300]
	w.motion.jumps = [2]jumps{newJumps(0.5, 100), newJumps(0.25, 4)}
	plain, _ := w.plainGain(299, 300)
	place, size := w.motion.jumps[0].logDensity(squaredChange(a, b, 0), 3), w.motion.jumps[1].logDensity(squaredChange(a, b, 1), 3)
	expect(t, "a jump of both", []float64{w.gain(299, 300, never)}, plain+place+size+own.height.evidence(a.meanHeight, b.meanHeight))
	b.given = None
	withJumps := w.gain(299, 300, never)
	w.motion.jumps = [2]jumps{}
	expect(t, "a new link", []float64{withJumps}, w.gain(299, 300, never))
}

func TestDensityOfAJump(t *testing.T) {
	// The squared change is 25, and twice the variance over two steps is 12.5.
	expect(t, "log density", []float64{(&jumps{chance: 0.1, variance: 3.125}).logDensity(25, 2)}, math.Log(0.1/3.125/9))
}
