package rfs

import (
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/embedding"
)

func TestLabelsFollowTheDensity(t *testing.T) {
	d := alone(at(9, 0)).withRivals('b', 0.5, 0.3)
	a, b := d.Tracks[0].Label, d.Tracks[1].Label
	d.Tracks[1].Embedding, d.Tracks[2].Existence = &embedding.Vector{}, 0.5
	var labels Labels
	if ended := labels.Update(&Context{Frame: 1}, d); len(ended) != 0 || !slices.Equal(labels.Alive, []*Label{a, b}) {
		t.Fatalf("ended %v, alive %v", ended, labels.Alive)
	}
	if b.Best != 1 || b.Last != *d.Lead(1) || b.Embedding != d.Tracks[1].Embedding {
		t.Errorf("the label does not describe its likeliest track: %+v", b)
	}
	expect(t, "weights and existence", []float64{d.Tracks[1].Weight, d.Tracks[2].Weight, b.Existence}, 0.5, 0.3, 0.5+0.3*0.5)

	d.Groups, d.Tracks[1].Existence = d.Groups[1:], 0.1
	if ended := labels.Update(&Context{Frame: 2}, d); !slices.Equal(ended, []*Label{a}) || !slices.Equal(labels.Alive, []*Label{b}) || a.Frame != 1 || b.Frame != 2 {
		t.Errorf("ended %v, alive %v", ended, labels.Alive)
	}
	expect(t, "existence and peak", []float64{b.Existence, b.Peak}, 0.2, 0.65)
}

func TestBirthIsAGroupOfItsOwn(t *testing.T) {
	var labels Labels
	d, l, m := alone(at(0, 0)), NewLabel(3, 7), &Measurement{Hash: 5, Vote: Vote{4, 1}, Quality: 0.8, Embedding: &embedding.Vector{}}
	labels.Update(&Context{Frame: 7, Time: 0.5}, d)
	labels.AddBirth(d, Track{Label: l, Existence: 0.25}, Component{Axes: at(6, 0).Axes}, m)
	if len(d.Groups) != 2 || d.Groups[1] != (Group{Span{1, 2}, Span{1, 2}}) || labels.Alive[1] != l || l.Embedding != m.Embedding || l.Class != 3 || l.Born != 7 {
		t.Fatalf("density %+v, label %+v", d, l)
	}
	first := d.Lead(l.Best)
	expect(t, "existence, weights, x and quality", []float64{l.Existence, d.Tracks[1].Weight, first.Weight, xOf(first), first.Quality}, 0.25, 1, 1, 6, 0.8)
	expect(t, "hits, time and class", []float64{float64(first.Hits), l.Time, float64(l.VotedClass())}, 1, 0.5, 4)
	labels.AddBirth(d, Track{Label: NewLabel(3, 7)}, Component{}, &Measurement{Hash: 6})
	if d.Lead(1).history == d.Lead(2).history {
		t.Error("births from two measurements have one history")
	}
}

func TestVotedClassHasTheMostWeight(t *testing.T) {
	for name, c := range map[string]struct {
		votes []Vote
		want  int
	}{
		"no votes":        {nil, 7},
		"no weight":       {[]Vote{{1, 0}}, 7},
		"one strong":      {[]Vote{{1, 0.4}, {2, 0.9}, {1, 0.4}}, 2},
		"two weak":        {[]Vote{{1, 0.5}, {2, 0.9}, {1, 0.5}}, 1},
		"two weak, later": {[]Vote{{2, 0.9}, {1, 0.5}, {1, 0.5}}, 1},
		"a tie":           {[]Vote{{2, 0.5}, {1, 0.5}}, 2},
	} {
		l := NewLabel(7, 0)
		for _, v := range c.votes {
			l.Votes.Add(v)
		}
		if l.VotedClass() != c.want {
			t.Errorf("%s: got %d", name, l.VotedClass())
		}
	}
}
