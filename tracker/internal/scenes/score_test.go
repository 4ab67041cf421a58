package scenes

import (
	"fmt"
	"math"
	"testing"

	"github.com/rfstrack/rfstrack/tracker"
)

func TestAnyRangeOfScores(t *testing.T) {
	for seed := range uint64(60) {
		s := newScene(seed, 30, 120)
		s.add(s.walkers(4, 1, 120)...).clutter()
		factor, offset := s.anyScale(0.15, 1), 0.0
		switch seed % 4 {
		case 1:
			factor = s.anyScale(3, 1e6)
		case 2:
			factor = s.anyScale(10, 100)
			offset = -s.between(0.3, 0.6) * factor
		case 3:
			factor = s.anyScale(1, 100)
			offset = -s.between(1, 2) * factor
		}
		s.change(func(d *tracker.Detection) { d.Score = offset + factor*d.Score })
		s.expect(t, fmt.Sprintf("seed %d: %.2f + %.2f·score", seed, offset, factor), "", 78)
	}
}

func TestADetectorWithoutScores(t *testing.T) {
	for _, score := range []float64{-1, 0, 0.5, 1, 100} {
		s := newScene(1, 30, 100)
		s.add(s.walkers(4, 1, 100)...).add(straight(1, 100, centred(300, 540, 500, 300), 1, 0))
		s.change(func(d *tracker.Detection) { d.Score = score }).expect(t, fmt.Sprint("all ", score), "", 85)
	}
}

func TestOneStrayScoreChangesNoOtherTrack(t *testing.T) {
	for _, stray := range []float64{-0.0001, -50, 1.0001, 37, 1e300} {
		for _, frame := range []int{0, 1, 40} {
			s := newScene(1, 30, 80)
			s.add(s.walkers(2, 1, 80)...)
			for i := range s.frames {
				for j := range 15 {
					junk := tracker.Detection{Box: centred(100+110*float64(j), 1000, 50, 90), Score: s.between(0.01, 0.09)}
					s.frames[i].Detections = append(s.frames[i].Detections, junk)
				}
			}
			s.frames[frame].Detections[10].Score = stray
			if hota, ids := s.score(t, s.track(t, "")); hota < 92 || ids > 3 {
				t.Errorf("%g in frame %d: HOTA %.1f with %d ids", stray, frame+1, hota, ids)
			}
		}
	}
}

func TestWeakObjectsAmongSureOnes(t *testing.T) {
	s := newScene(1, 30, 200)
	s.add(s.walkers(6, 1, 200)...).change(func(d *tracker.Detection) {
		if d.Box.Top < 400 {
			d.Score *= 0.55
		}
	})
	s.clutter().expect(t, "scores near 0.48", "", 85)
}

func TestClutterAloneIsNotTracked(t *testing.T) {
	for seed := range uint64(10) {
		if tracks := newScene(seed, 30, 600).clutter().track(t, ""); len(tracks) > 0 {
			t.Errorf("seed %d: %d rows, the first %+v", seed, len(tracks), tracks[0])
		}
	}
}

func TestNoStretchOfBadInputSilencesWhatFollows(t *testing.T) {
	many := func(n int, one func(s *scene) tracker.Detection) func(*scene, int) []tracker.Detection {
		return func(s *scene, _ int) (all []tracker.Detection) {
			for range n {
				all = append(all, one(s))
			}
			return all
		}
	}
	scored := func(low, high float64) func(*scene, int) []tracker.Detection {
		return many(8, func(s *scene) tracker.Detection {
			return tracker.Detection{Box: s.anyBox(), Score: s.between(low, high)}
		})
	}
	for name, bad := range map[string]func(s *scene, frame int) []tracker.Detection{
		"nothing":          func(*scene, int) []tracker.Detection { return nil },
		"sure random":      scored(0.6, 0.95),
		"weak random":      scored(0.01, 0.3),
		"percentages":      scored(50, 100),
		"negative":         scored(-9, -1),
		"all zero":         scored(0, 0),
		"all one":          scored(1, 1),
		"one that is lost": many(1, func(s *scene) tracker.Detection { return tracker.Detection{Box: s.anyBox(), Score: 0.9} }),
		"any size": many(5, func(s *scene) tracker.Detection {
			return tracker.Detection{Box: centred(960, 540, s.anyScale(1e-3, 1e6), s.anyScale(1e-3, 1e6)), Score: s.between(0.8, 0.9)}
		}),
		"a shaking pile": many(20, func(s *scene) tracker.Detection {
			return tracker.Detection{Box: centred(s.between(900, 1000), s.between(500, 600), 60, 150), Score: s.between(0.8, 0.9)}
		}),
		"wild motion": func(s *scene, frame int) []tracker.Detection {
			return []tracker.Detection{{Box: centred(960+800*math.Sin(float64(frame)), 540+400*math.Cos(0.7*float64(frame)), 100, 100), Score: s.between(0.8, 0.9)}}
		},
	} {
		for seed, factor := range []float64{1, 0.75} {
			s := newScene(uint64(seed), 30, 450)
			s.add(s.walkers(3, 301, 450)...).change(func(d *tracker.Detection) { d.Score *= factor })
			for i := range 300 {
				s.frames[i].Detections = bad(s, i)
			}
			if hota, _ := s.score(t, s.track(t, "")); hota < 75 {
				t.Errorf("after %s, scores times %g: HOTA %.1f", name, factor, hota)
			}
		}
	}
}
