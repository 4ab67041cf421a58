package tracker

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func benchmarkFrames(b *testing.B, frames []Frame) {
	b.Helper()
	for _, preset := range []string{presetDefault, presetPaper} {
		for _, filter := range []string{filterGLMB, filterLMB} {
			b.Run(preset+"/"+filter, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					tracker := newTracker(b, "preset="+preset+" filter="+filter)
					for _, frame := range frames {
						if _, err := tracker.Step(frame); err != nil {
							b.Fatal(err)
						}
					}
				}
				b.ReportMetric(float64(b.N*len(frames))/b.Elapsed().Seconds(), "frames/s")
			})
		}
	}
}

func BenchmarkCrowd(b *testing.B) {
	for _, size := range []struct{ people, frames int }{{50, 300}, {500, 300}, {50, 3000}} {
		b.Run(fmt.Sprintf("%dx%d", size.people, size.frames), func(b *testing.B) { benchmarkFrames(b, crowd(size.people, size.frames)) })
	}
}

// BenchmarkPile is the worst case: 500 boxes on one spot, which no gate can separate.
func BenchmarkPile(b *testing.B) {
	for _, jitter := range []float64{0, 3} {
		random := rand.New(rand.NewPCG(1, 1))
		frames := make([]Frame, 30)
		for i := range frames {
			for range 500 {
				box := person(500 + jitter*random.NormFloat64())
				box.Top += jitter * random.NormFloat64()
				frames[i].Detections = append(frames[i].Detections, Detection{Box: box, Score: 0.9})
			}
		}
		b.Run(fmt.Sprint("jitter", jitter), func(b *testing.B) { benchmarkFrames(b, frames) })
	}
}
