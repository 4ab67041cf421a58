package tracker

import (
	"math/rand/v2"
	"testing"
)

// teachingScene has ten squares of 100 pixels, of which half walk left and half right at 1.5 sizes a second.
// Their centres have the given error, the camera pans by 60 pixels a second, and a third of the boxes are false.
func teachingScene(noise float64) []Frame {
	random := rand.New(rand.NewPCG(1, 2))
	frames := make([]Frame, 200)
	for i := range frames {
		frames[i].Camera = &Affine{1, 0, 0, 0, 1, 2}
		for object := range 15 {
			d := Detection{Box: Box{Left: 3000 + float64(5*i*(object%2*2-1)), Top: float64(300*object + 2*i)}, Score: 0.9}
			if object >= 10 {
				d = Detection{Box: Box{Left: 9000 * random.Float64(), Top: 9000 * random.Float64()}, Score: 0.3}
			}
			d.Box.Width, d.Box.Height = 100+noise*random.NormFloat64(), 100+noise*random.NormFloat64()
			d.Box.Left, d.Box.Top = d.Box.Left-d.Box.Width/2+noise*random.NormFloat64(), d.Box.Top-d.Box.Height/2+noise*random.NormFloat64()
			frames[i].Detections = append(frames[i].Detections, d)
		}
	}
	return frames
}

func TestLearntIsWhatTheSceneHas(t *testing.T) {
	learn := func(settings string, noise float64) Learnt {
		tracker, err := New(settingsOf(t, settings), Video{})
		if err != nil || tracker.Learnt() != (Learnt{}) {
			t.Fatalf("before any frame: %v, %+v", err, tracker.Learnt())
		}
		feed(t, tracker, teachingScene(noise))
		tracker.Finish()
		return tracker.Learnt()
	}
	within := func(got, want, share float64) bool { return got > want*(1-share) && got < want*(1+share) }
	for _, settings := range []string{"", "filter=lmb", "offline=true"} {
		for _, noise := range []float64{2, 4} {
			if l := learn(settings, noise); !within(l.Speed, 1.5, 0.15) || !within(l.Precision, 1.7*noise/100, 0.2) || !within(l.Clutter, 1.0/3, 0.1) || !within(l.Camera, 60, 0.01) {
				t.Errorf("%q with an error of %g pixels: %+v", settings, noise, l)
			}
		}
	}
	if l := learn("preset=paper", 2); l != (Learnt{}) {
		t.Errorf("the paper's models learnt %+v", l)
	}
}
