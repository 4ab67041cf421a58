package relink

import (
	"math"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/branchless"
	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// crossing has two objects that pass each other in frame 100.
func crossing() *scene {
	return newScene(200).walk(1, 0, 200, 700, 2, 500).walk(2, 0, 200, 1100, -2, 500)
}

func slowCrossing() *scene {
	return newScene(200).walk(1, 0, 200, 860, 0.4, 500).walk(2, 0, 200, 940, -0.4, 500)
}

func TestASwapAtACrossingIsUndone(t *testing.T) {
	crossing().expectEnds(t, "right as it came", [2]int{1, 1}, [2]int{2, 2})
	crossing().swap().expectEnds(t, "swapped", [2]int{1, 1}, [2]int{2, 2})
	crossing().swap().change(func(_ int, d *sighting) { d.Kind = int32(d.label) }).expectEnds(t, "of two kinds", [2]int{1, 2}, [2]int{2, 1})

	panned := crossing().swap().change(func(frame int, d *sighting) { d.Box.Left += 400 * float64(branchless.OneIf(frame >= 100)) })
	panned.camera = map[int]rfs.Affine{100: {1, 0, 400, 0, 1, 0}}
	panned.expectEnds(t, "under a camera that jumps", [2]int{1, 1}, [2]int{2, 2})
}

func TestAGapIsJoinedAndCostsMoreInPlainView(t *testing.T) {
	unseen := func(steps int) *scene {
		return newScene(400).walk(1, 0, 100, 800, 0.8, 500).walk(2, 100+steps, 400, 800, 0.8, 500)
	}
	unseen(60).expectEnds(t, "for three seconds", [2]int{1, 2})
	unseen(121).expectEnds(t, "for over six", [2]int{1, 1}, [2]int{2, 2})

	w, _ := unseen(60).window()
	w.learn()
	for i := range int32(100) {
		w.extend(i, Earlier)
	}
	exposed := w.gain(99, 100, never)
	w.nodes[99].exposure, w.nodes[100].exposure = 0, 0
	hidden := w.gain(99, 100, never)
	w.nodes[100].given = 99
	expect(t, "what cover and the filter's link add", []float64{hidden - exposed, w.gain(99, 100, never) - hidden}, 3*2, 0.75)
}

func TestAFarLeapIsCutOnlyAcrossAShortGap(t *testing.T) {
	leap := func(gap int) *scene {
		s := newScene(200+gap).walk(1, 0, 100, 300, 1, 300).walk(2, 100+gap, 200+gap, 1500, -1, 900)
		return s.change(func(_ int, d *sighting) { d.label = 1 })
	}
	leap(10).expectEnds(t, "across a gap", [2]int{1, 1}, [2]int{2, 2})
	leap(130).expectEnds(t, "across a gap that only the settings allow", [2]int{1, 2})
	leap(2).expectEnds(t, "across two missed frames", [2]int{1, 1}, [2]int{2, 2})
	leap(1).expectEnds(t, "across one missed frame", [2]int{1, 2})
}

func TestLinksOutOfTheWindowStay(t *testing.T) {
	split := func(earlier int32) *scene {
		return newScene(200).walk(1, 0, 100, 800, 1, 500).walk(2, 102, 200, 800, 1, 500).change(func(frame int, d *sighting) {
			d.Earlier = [2]int32{None, earlier}[branchless.OneIf(frame == 102)]
		})
	}
	split(None).expectEnds(t, "free", [2]int{1, 2})
	split(Outside).expectEnds(t, "with a past outside", [2]int{1, 1}, [2]int{2, 2})
}

func TestABriefReturnIsKeptIfItContinues(t *testing.T) {
	back := func(continues bool) *scene {
		return newScene(131).walk(1, 0, 100, 800, 1, 500).walk(2, 130, 131, 800, 1, 500).change(func(frame int, d *sighting) {
			if d.label = 1; frame == 130 {
				d.Box.Left, d.Continues = d.Box.Left+48, continues
			}
		})
	}
	back(false).expectEnds(t, "it may be false", [2]int{1, 1}, [2]int{2, 2})
	back(true).expectEnds(t, "it is still tracked", [2]int{1, 2})
}

// tangle has 30 objects close together, with new random labels in every frame.
func tangle() *scene {
	s := newScene(120)
	for object := range 30 {
		first := s.random.IntN(100)
		s.walk(object, first, min(120, first+5+s.random.IntN(60)), 800+200*s.random.Float64(), s.random.NormFloat64(), 500+40*s.random.Float64())
	}
	for _, frame := range s.frames {
		for i, label := range s.random.Perm(40)[:len(frame)] {
			frame[i].label = label
		}
	}
	return s
}

func TestEachOfThreeSweepsMendsMore(t *testing.T) {
	wrong := func(w *Window, all []sighting) (count int) {
		for i, d := range all {
			before := w.nodes[i].links[Earlier]
			count += branchless.OneIf(before < 0 || all[before].object != d.object)
		}
		return count
	}
	w, all := tangle().window()
	w.learn()
	var after []int
	for _, behind := range []int{Earlier, Later, Earlier} {
		s := sweep{Window: w, behind: behind, ahead: 1 - behind, least: leastGain}
		s.run(func(step int32) { s.improve(step) })
		after = append(after, wrong(w, all))
	}
	w, all = tangle().window()
	if w.Improve(true); after[0] <= after[1] || wrong(w, all) >= after[1] {
		t.Errorf("%d links are wrong, and %v after one, two and three sweeps", wrong(w, all), after)
	}
}

func TestAUsedWindowGivesWhatANewOneDoes(t *testing.T) {
	outcome := func(s *scene, w *Window) (links [][2]int32, contests []Contest) {
		s.fill(w)
		w.Improve(true)
		for i := range int32(len(w.nodes)) {
			links = append(links, w.Links(i))
		}
		return links, contestsOf(w)
	}
	var used Window
	for k, s := range []*scene{tangle().dress(), tangle(), slowCrossing().swap().dress(), slowCrossing().swap()} {
		links, contests := outcome(s, &used)
		if wantLinks, wantContests := outcome(s, &Window{}); !slices.Equal(links, wantLinks) || !slices.Equal(contests, wantContests) {
			t.Errorf("scene %d has a trace of the one before", k)
		}
	}
	if crossing().swap().fill(&used); !slices.ContainsFunc(contestsOf(&used), func(c Contest) bool { return c.Margin < 0 }) {
		t.Error("the swap is not contested")
	}
}

func TestAnEndIsPairedOnlyWithLinksThatItCouldBeat(t *testing.T) {
	// The first ends in frame 50. The second passes there a second later, where the third begins.
	w, all := newScene(100).walk(1, 0, 50, 800, 0, 500).walk(2, 0, 100, 660, 2, 500).walk(3, 70, 100, 800, 0, 505).window()
	w.learn()
	var got []int
	s := sweep{Window: w, behind: Earlier, ahead: Later}
	s.run(func(step int32) {
		for _, p := range s.pairs {
			if step == 70 && all[p.past].object == 1 {
				got = append(got, all[p.node].object)
			}
		}
	})
	if !slices.Equal(got, []int{3}) {
		t.Errorf("got %v", got)
	}
}

func TestNoLinkGainsMoreThanItsCeiling(t *testing.T) {
	for _, scene := range []*scene{crossing(), crossing().dress()} {
		w, _ := scene.window()
		w.learn()
		for i := range int32(100) {
			w.extend(i, Earlier)
		}
		for j := int32(102); j < 400; j++ {
			a, b := &w.nodes[99], &w.nodes[j]
			seconds := secondsBetween(a, b)
			if gain, most := w.gain(99, j, never), w.ceiling(a, stepsBetween(a, b), seconds, w.motion.over(seconds))+w.prior.endCost(b); gain > most {
				t.Fatalf("the link to node %d gains %.1f of at most %.1f", j, gain, most)
			}
		}
	}
}

func contestsOf(w *Window) []Contest {
	contests, _ := w.Contests()
	return contests
}

func TestContestsAreOfTheImprovedLinks(t *testing.T) {
	w, _ := tangle().window()
	w.Improve(true)
	for _, c := range contestsOf(w) {
		if w.Links(c.Links[0].To)[Earlier] == c.Links[0].From {
			t.Fatalf("%+v has been made", c)
		}
	}
	w, _ = slowCrossing().swap().window()
	w.learn()
	w.findContests(true)
	if !slices.ContainsFunc(contestsOf(w), func(c Contest) bool { return w.isGiven(c.Links[0].From, c.Links[0].To) }) {
		t.Error("the link that the last sweep made is not contested by the one that it replaced")
	}
}

func TestAnyTangleEndsAsTrajectories(t *testing.T) {
	w, _ := tangle().change(func(_ int, d *sighting) { d.Kind = int32(d.label % 2) }).window()
	w.Improve(true)
	changed := 0
	for i, n := range w.nodes {
		for side, j := range n.links {
			if j >= 0 && (w.nodes[j].links[1-side] != int32(i) || w.nodes[j].kind != n.kind || (w.nodes[j].step > n.step) != (side == Later) || w.nodes[j].step == n.step) {
				t.Fatalf("node %d of step %d has the links %v, and its neighbour of step %d %v", i, n.step, n.links, w.nodes[j].step, w.nodes[j].links)
			}
		}
		changed += branchless.OneIf(n.links[Earlier] != n.given)
	}
	if changed < len(w.nodes)/2 {
		t.Errorf("only %d of %d random links have changed", changed, len(w.nodes))
	}
}

func TestContestsAreWhereTrajectoriesMeet(t *testing.T) {
	narrowest := func(s *scene, improve bool) float32 {
		w, all := s.walk(3, 0, 200, 300, 1, 900).window()
		if improve {
			w.Improve(true)
		}
		least := float32(math.Inf(1))
		for _, c := range contestsOf(w) {
			object, step := all[c.Links[0].To].object, w.nodes[c.Links[0].To].step
			if object == 3 || step < 40 || step > 160 || c.Links[1].From == None || w.Describe(c.Links[0].To).Exposure > 0.5 {
				t.Errorf("object %d in step %d: %+v", object, step, c)
			}
			least = min(least, c.Margin)
		}
		return least
	}
	slow := newScene(200).walk(1, 0, 200, 880, 0.2, 500).walk(2, 0, 200, 920, -0.2, 500)
	narrow, wide, lost := narrowest(slow, true), narrowest(slowCrossing(), true), narrowest(crossing().swap(), false)
	if !(lost < 0 && 0 <= narrow && narrow < wide) {
		t.Errorf("the margins are %.1f for a slow crossing, %.1f for a quick one, and %.1f for a swap", narrow, wide, lost)
	}
}

func TestALinkIsDescribedByItsGain(t *testing.T) {
	w, _ := newScene(200).walk(1, 0, 100, 300, 1, 300).walk(1, 110, 200, 1500, -1, 900).window()
	if contests := contestsOf(w); len(contests) > 0 || w.Describe(100).Gain >= 0 || w.Describe(50).Gain < 10 || w.Describe(0).Gain != 0 {
		t.Errorf("got %+v, %+v for the leap, and %+v for a step", contests, w.Describe(100), w.Describe(50))
	}
}

func TestAPastIsPairedWithTheNearestToItsPrediction(t *testing.T) {
	// The first moves by 30 a frame, and is due at 1100 when seven others appear around there.
	s := newScene(22).walk(0, 0, 20, 470, 30, 500)
	for k, x := range []float64{1072, 1080, 1087, 1096, 1103, 1110, 1125} {
		s.walk(k+1, 21, 22, x, 0, 500)
	}
	w, all := s.window()
	w.learn()
	var got []int
	forwards := sweep{Window: w, behind: Earlier, ahead: Later}
	forwards.run(func(int32) {
		got = got[:0]
		for _, p := range forwards.pairs {
			got = append(got, all[p.node].object)
		}
	})
	if slices.Sort(got); !slices.Equal(got, []int{2, 3, 4, 5, 6}) {
		t.Errorf("got %v", got)
	}
}

func TestATakeoverContestsTheLinkThatItWouldBreak(t *testing.T) {
	// A second trajectory begins in the gap of the first, just where that is due.
	w, all := newScene(200).walk(1, 0, 100, 800, 1, 500).walk(1, 104, 200, 800, 1, 504).walk(2, 102, 200, 800, 1, 496).window()
	if !slices.ContainsFunc(contestsOf(w), func(c Contest) bool {
		return c.Links[0].From == 99 && all[c.Links[0].To].object == 2 && c.Margin < 5
	}) {
		t.Error("the link across the gap is not contested by the second")
	}
}
