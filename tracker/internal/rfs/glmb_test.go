package rfs

import (
	"fmt"
	"testing"
)

// hypothesesIn names a group's hypotheses by the label and the x of each track.
func hypothesesIn(d *Density, g Group) weights {
	all := weights{}
	for _, h := range Within(d.Hypotheses, g.Hypotheses) {
		var name string
		for _, i := range Within(d.Members, h.Members) {
			name += fmt.Sprintf("%c%g", d.Tracks[i].Label.ID, xOf(d.Lead(i)))
		}
		all[name] += h.Weight
	}
	return all
}

func TestGLMBPosterior(t *testing.T) {
	// A track that takes the measurement at 4 goes half of the way there.
	pair := func() *Density { return alone(at(0, 0), at(10, 0)) }
	rivals := func() *Density { return alone().withRivals('a', 0.75, 0.25) }
	hidden := func(x float64, firstMisses, secondMisses int) *Density {
		d := alone().withRivals('a', 0.25, 0.75)
		d.Components[1].Axes[0].Value, d.Components[0].Misses, d.Components[1].Misses = x, firstMisses, secondMisses
		return d
	}
	for name, c := range map[string]struct {
		prior  *Density
		table  ratios
		change func(*Settings)
		tracks int
		want   []weights
	}{
		// The odds are those of twoRivals. Both leave the best row together with 2/7, so the covariance is 2/7 − 3/7·2/7 = 0.163.
		"dependent":       {pair(), ratios{{6}, {3}}, func(s *Settings) { s.Tolerance = 0.16 }, 4, []weights{{"a2b10": 4, "a0b7": 2, "a0b10": 1}}},
		"split":           {pair(), ratios{{6}, {3}}, func(s *Settings) { s.Tolerance = 0.17 }, 4, []weights{{"a2": 4, "a0": 3}, {"b10": 5, "b7": 2}}},
		"apart":           {pair(), ratios{{6}, {0}}, func(*Settings) {}, 3, []weights{{"a2": 4, "a0": 1}, {"b10": 1}}},
		"truncated":       {pair(), ratios{{6}, {3}}, func(s *Settings) { s.Hypotheses = 1 }, 2, []weights{{"a2": 1}, {"b10": 1}}},
		"ended if missed": {pair(), ratios{{6}, {3}}, func(s *Settings) { s.MinExistence = 0.9 }, 2, []weights{{"a2": 4, "b7": 2, "": 1}}},
		// Detected 0.4·6, missed 0.4, ended 0.2.
		"reweighted":  {alone(at(0, 0)), ratios{{6}}, func(s *Settings) { s.Reweight = true }, 2, []weights{{"a2": 12, "a0": 2, "": 1}}},
		"long memory": {rivals(), ratios{{3}, {12}}, func(*Settings) {}, 4, []weights{{"a2": 3 * 2, "a2.5": 8, "a0": 3, "a1": 1}}},
		// The two that took the measurement merge into the likelier.
		"short memory": {rivals(), ratios{{3}, {12}}, func(s *Settings) { s.History = 1 }, 3, []weights{{"a2.5": 14, "a0": 3, "a1": 1}}},
		// Misses merge into the likelier if both tracks were hidden already, and lie close.
		"long hidden":  {hidden(1, 1, 1), ratios{{0}, {0}}, func(*Settings) {}, 1, []weights{{"a1": 1}}},
		"just hidden":  {hidden(1, 0, 1), ratios{{0}, {0}}, func(*Settings) {}, 2, []weights{{"a0": 1, "a1": 3}}},
		"hidden apart": {hidden(2, 1, 1), ratios{{0}, {0}}, func(*Settings) {}, 2, []weights{{"a0": 1, "a2": 3}}},
		"found again":  {hidden(1, 1, 1), ratios{{3}, {0}}, func(*Settings) {}, 2, []weights{{"a2": 2, "a1": 4}}},
		// One child leaves nothing to depend on.
		"certain":            {pair(), ratios{{6}, {3}}, func(s *Settings) { s.Hypotheses, s.MinExistence = 1, 0.9 }, 1, []weights{{"a2": 1}}},
		"certain, one group": {pair(), ratios{{6}, {3}}, func(s *Settings) { s.Hypotheses, s.Tolerance = 1, 0 }, 2, []weights{{"a2b10": 1}}},
		"first likelier":     {rivals(), ratios{{3}, {3}}, func(s *Settings) { s.History = 1 }, 3, []weights{{"a2": 8, "a0": 3, "a1": 1}}},
	} {
		s := loose()
		c.change(&s)
		d := update(NewGLMB, s, predictedOf(c.prior, 0.8, 0.5), c.table)
		if len(d.Groups) != len(c.want) || len(d.Tracks) != c.tracks {
			t.Errorf("%s: %d groups and %d tracks", name, len(d.Groups), len(d.Tracks))
			continue
		}
		for i, g := range d.Groups {
			expectWeights(t, name, hypothesesIn(d, g), c.want[i])
		}
	}
}

func TestGLMBDropsWhatWouldGetNoChildren(t *testing.T) {
	// The miss weighs 1/20 of the detection: under (0.5/2)², but over (0.5/3)².
	for hypotheses, want := range map[int]weights{2: {"a2": 1}, 3: {"a2": 20, "a0": 1}} {
		s := loose()
		s.Hypotheses = hypotheses
		d := update(NewGLMB, s, predictedOf(alone(at(0, 0)), 1, 0.5), ratios{{20}})
		expectWeights(t, "hypotheses", hypothesesIn(d, d.Groups[0]), want)
		if len(d.Tracks) != len(want) {
			t.Errorf("%d tracks for %v", len(d.Tracks), want)
		}
	}
}

func TestGLMBEndsAMissedTrackWhoseLabelIsUnlikely(t *testing.T) {
	for existence, tracks := range map[float64]int{0.011: 2, 0.009: 1} {
		s, p := loose(), predictedOf(alone(at(0, 0)), 0.8, 0.5)
		s.MinExistence, p.Tracks[0].Label.Existence = 0.01, existence
		if d := update(NewGLMB, s, p, ratios{{6}}); len(d.Tracks) != tracks {
			t.Errorf("a label of existence %g keeps %d tracks, want %d", existence, len(d.Tracks), tracks)
		}
	}
}
