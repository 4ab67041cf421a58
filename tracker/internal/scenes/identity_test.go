package scenes

import (
	"fmt"
	"testing"

	"github.com/rfstrack/rfstrack/tracker"
)

// embed gives each object a random look. Strangers share the part common, and each detection has noise of its own.
func (s *scene) embed(common, noise float64) *scene {
	const length = 32
	looks := map[int][]float64{}
	look := func(object int) []float64 {
		for len(looks[object]) < length {
			looks[object] = append(looks[object], s.random.NormFloat64())
		}
		return looks[object]
	}
	s.embedding = func(object int) (values []float32) {
		for i, own := range look(object) {
			values = append(values, float32(common*look(0)[i]+own+noise*s.random.NormFloat64()))
		}
		return values
	}
	return s
}

func TestStrangersWhoPassOneAtATime(t *testing.T) {
	for _, common := range []float64{0, 1, 2} {
		s := newScene(1, 30, 1200).embed(common, 0.2)
		for i := range 8 {
			s.add(straight(1+150*i, 50+150*i, centred(800, 470, 60, 150), 1, 0))
		}
		s.expect(t, fmt.Sprint("common part ", common), "", 85)
	}
}

func TestLooksOverrulePositionAtACut(t *testing.T) {
	s := newScene(1, 25, 240).embed(0.7, 0.35)
	for i := range 12 {
		s.add(straight(1+40*(i/2), 40+40*(i/2), centred(600+700*float64(i%2)+s.between(-10, 10), 400, 200, 250), 0, 0))
	}
	s.expect(t, "six shots", "", 85)
}

func TestTracksVoteOnTheirClass(t *testing.T) {
	const car, truck = 2, 7
	flicker := newScene(1, 30, 100)
	flicker.add(flicker.walkers(4, 1, 100)...).change(func(d *tracker.Detection) {
		if d.Class = car; flicker.random.Float64() < 0.3 {
			d.Class = truck
		}
	})
	double := newScene(2, 30, 100)
	double.add(double.walkers(4, 1, 100)...).change(func(d *tracker.Detection) { d.Class = car })
	for i := range double.frames {
		frame := &double.frames[i]
		for _, d := range frame.Detections {
			d.Class, d.Score, d.Box.Left = truck, 0.9*d.Score, d.Box.Left+1
			frame.Detections = append(frame.Detections, d)
		}
	}
	for name, s := range map[string]*scene{"flicker": flicker, "double": double} {
		s.expect(t, name, "class.model=vote", 90)
		if _, ids := s.score(t, s.track(t, "")); ids < 2*s.objects {
			t.Errorf("%s: the default has only %d ids", name, ids)
		}
		// Online, the vote of the first frames may go either way.
		for pairs, settled := range map[string]int{"class.model=vote": 50, "class.model=vote offline=true": 1} {
			for _, track := range s.track(t, pairs) {
				if track.Frame >= settled && track.Class != car {
					t.Fatalf("%s, %s: got %+v", name, pairs, track)
				}
			}
		}
	}
}
