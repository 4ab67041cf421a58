package tracker

import (
	"errors"
	"fmt"
	"testing"
)

var onlineAndOffline = []string{"filter=glmb", "filter=lmb", "preset=paper hypotheses=20", "offline=true", "offline=true preset=paper hypotheses=20", "delay=1"}

func TestObjectsIsNeverExceeded(t *testing.T) {
	for i, pairs := range onlineAndOffline {
		for _, objects := range []int{1, 3} {
			video := Video{FrameRate: []float64{30, 1}[(i+objects/2)%2], Objects: 7}
			o := identify(t, fmt.Sprint(pairs, " objects=", objects), video, crowd(4, 200))
			if o.ids != objects || o.surplus == 0 {
				t.Errorf("%s: %d ids for objects=%d, and %d surplus boxes", pairs, o.ids, objects, o.surplus)
			}
		}
	}
}

func TestCertainHintsAreObeyedWithinObjects(t *testing.T) {
	for seed := range uint64(15) {
		objects := 1 + int(seed%4)
		pairs, video, frames, hints := anyCase(seed, objects)
		video.Objects = objects
		o := identify(t, pairs, video, frames, hints...)
		if o.expectObeyed(t, fmt.Sprint("seed ", seed), hints); o.ids > objects {
			t.Errorf("seed %d: %d ids for %d objects", seed, o.ids, objects)
		}
	}
}

func TestHintsThatNeedMoreThanObjectsAreAnError(t *testing.T) {
	for _, hints := range [][]Hint{
		{{Kind: Different, Detection: 0, Other: 10}},
		{{Kind: Named, Detection: 0, Name: "a"}, {Kind: Named, Detection: 10, Name: "b"}},
	} {
		var err *HintError
		if o := identify(t, "offline=true objects=1", fullHD, twoWalkers(20), hints...); !errors.As(o.err, &err) || len(err.Hints) == 0 || len(o.tracks) > 0 {
			t.Errorf("%+v: got %v and %d rows", hints, o.err, len(o.tracks))
		}
	}
}

func TestANewcomerTakesTheLikeliestAbsentID(t *testing.T) {
	// All are away for longer than the filter remembers, and come back in another order.
	walkers := []walker{{start: person(300), hidden: [2]int{20, 150}}, {start: person(900), hidden: [2]int{20, 170}}, {start: person(1500), hidden: [2]int{20, 130}}}
	for _, pairs := range onlineAndOffline {
		o := identify(t, pairs, Video{Width: 1920, Height: 1080, FrameRate: 10, Objects: 3}, withoutEmbeddings(film(190, walkers...)))
		for _, w := range walkers {
			if before, after := idOn(o.tracks, w, 15), idOn(o.tracks, w, 185); before == 0 || after != before || o.surplus > 0 {
				t.Errorf("%s: id %d comes back as %d, with %d surplus boxes", pairs, before, after, o.surplus)
			}
		}
	}
}

func TestSurplusBoxesAreLeftOutAndCounted(t *testing.T) {
	late := walker{start: person(900), hidden: [2]int{1, 41}}
	frames := film(70, walker{start: person(300)}, walker{start: person(1500)}, late)
	for _, pairs := range onlineAndOffline {
		free, o := identify(t, pairs, fullHD, frames), identify(t, pairs+" objects=2", fullHD, frames)
		if idOn(o.tracks, late, 60) != 0 || o.surplus < 25 || o.surplus > 30 || free.surplus != 0 || idOn(free.tracks, late, 60) != 3 {
			t.Errorf("%s: %d of 30 boxes are surplus, and %d without a limit", pairs, o.surplus, free.surplus)
		}
	}
}
