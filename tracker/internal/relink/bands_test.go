package relink

import (
	"math/rand/v2"
	"testing"

	"github.com/rfstrack/rfstrack/internal/geom"
)

// Every point's trajectory comes broken in the middle, where the flow may also carry all of them past their neighbours.
func TestCrowdOfPointsIsRejoinedAcrossBandsAndFlow(t *testing.T) {
	const side, length = 20, 30
	for _, flow := range []float32{0, 0.6} {
		p, random, w := Default(), rand.New(rand.NewPCG(1, 2)), Window{Shape: geom.Point}
		w.Reset(&p, geom.Box{}, side*side*length)
		var carried float64
		for frame := range int32(length) {
			way := flow * float32(random.NormFloat64())
			carried += float64(way)
			w.AddFrame(0.1, nil, false)
			for k := range int32(side * side) {
				box := geom.Box{Left: float64(k%side)*9 - 90 + carried + 0.05*random.NormFloat64(), Top: float64(k/side)*9 - 90 + float64(frame)/4, Width: 4, Height: 4}
				d := Detection{Box: box, Score: 0.9, Confidence: 0.9, Flow: [2]float32{way}, Earlier: (frame-1)*side*side + k}
				if frame%(length/2) == 0 {
					d.Earlier = None
				}
				w.Add(d)
			}
		}
		w.Improve(true)
		if x := w.motion.processes[axisX]; w.bands.last == 0 || x.drift+x.scatter+x.swing > 0.002 {
			t.Errorf("flow %v: the bands are %+v, and the motion is %+v", flow, w.bands, x)
		}
		for i := int32(side * side); i < side*side*length; i++ {
			if got := w.Links(i)[Earlier]; got != i-side*side {
				t.Fatalf("flow %v: node %d follows %d", flow, i, got)
			}
		}
	}
}
