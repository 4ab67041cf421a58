package rfs

import "testing"

func TestBeliefsGiveThePairsProbabilities(t *testing.T) {
	var b beliefs // Reused, as from frame to frame.
	for _, c := range []struct {
		name string
		odds ratios // Of each label's taking each measurement, against its taking none.
		want []float64
	}{
		{"one label", ratios{{2, 5}}, []float64{2.0 / 8, 5.0 / 8}},
		{"one measurement", ratios{{4}, {2}}, []float64{4.0 / 7, 2.0 / 7}},
		// Exact on a tree: no pair weighs 1, the single pairs 2, 3 and 4, and the two that fit together 8.
		{"chain", ratios{{2, 3}, {0, 4}}, []float64{10.0 / 18, 3.0 / 18, 12.0 / 18}},
		// The messages are 2/3 and 3/5 in the first round, and 10/11 and ν = 11/21 in the second. A pair has 2ν / (1 + 4ν).
		{"loop", ratios{{2, 2}, {2, 2}}, []float64{22.0 / 65, 22.0 / 65, 22.0 / 65, 22.0 / 65}},
	} {
		g := gatedOf(&Predicted{}, c.odds)
		b.reset(len(g.Measurements))
		for i := range int32(len(c.odds)) {
			b.addLabel()
			b.addTrack(Within(g.outcomes, g.detections(i)), 0.5)
		}
		b.propagate()
		var got []float64
		for _, k := range b.links {
			got = append(got, k.weight*k.toLabel)
		}
		expect(t, c.name, got, c.want...)
	}
}

func TestTracksOfALabelShareItsLinks(t *testing.T) {
	var b beliefs
	b.reset(2)
	b.addLabel()
	second := []outcome{{measurement: 0, ratio: 5}, {measurement: 1, ratio: 20}}
	b.addTrack([]outcome{{measurement: 1, ratio: 10}}, 0.5)
	b.addTrack(second, 0.2)
	if len(b.links) != 2 || second[0].link != 1 || second[1].link != 0 {
		t.Fatalf("links %+v for %+v", b.links, second)
	}
	expect(t, "weights", []float64{b.links[0].weight, b.links[1].weight, b.total(b.labels[0])}, 5+4, 1, 0.3+9+1)
}
