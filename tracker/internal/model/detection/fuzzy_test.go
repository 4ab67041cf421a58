package detection

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFuzzyEqualsFuzzylite(t *testing.T) {
	rules, err := ParseRules("R1")
	if err != nil {
		t.Fatal(err)
	}
	glmb, lmb := NewFuzzy(rules, 0.3, 0.2, 0.95), NewFuzzy(rules, 0.3, 0.4, 0.99)
	for _, c := range []struct{ areaRatio, ioa, glmb, lmb float64 }{
		{1, 0, 0.575, 0.695},
		{2, 0, 0.875, 0.931},
		{0.3, 0.5, 0.516, 0.648},
		{2, 0.5, 0.875, 0.931},
		{1.7, 0.2, 0.620, 0.731},
		{1, 0.85, 0.516, 0.648},
		{1, 1, 0.275, 0.459},
		{9, 0, 0.875, 0.931},
	} {
		g, l := glmb.Probability(c.areaRatio, c.ioa, 0), lmb.Probability(c.areaRatio, c.ioa, 0)
		if math.Abs(g-c.glmb) > 0.005 || math.Abs(l-c.lmb) > 0.005 {
			t.Errorf("%+v: got %.3f and %.3f", c, g, l)
		}
	}
}

func TestTableEqualsInference(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name := range paperRules {
		rules, err := ParseRules(name)
		if err != nil {
			t.Fatal(err)
		}
		surface := NewFuzzy(rules, 0.3, 0.2, 0.95)
		for range 300 {
			size, ioa := 0.02+0.96*random.Float64(), 0.02+0.96*random.Float64()
			got, want := surface.Probability(maxAreaRatio*size, ioa, 0), 0.2+0.75*surface.infer(size, ioa)
			if math.Abs(got-want) > 0.005 {
				t.Errorf("%s at %.3f, %.3f: table %.4f, inference %.4f", name, size, ioa, got, want)
			}
		}
	}
}

func TestParseRules(t *testing.T) {
	got, err := ParseRules("lmh/HHH/mll")
	if want := (Rules{{0, 1, 2}, {2, 2, 2}, {1, 0, 0}}); err != nil || got != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for _, text := range []string{"", "R6", "LLL/LLL", "LLL/LXL/LLL", "LLLL/LL/LLL"} {
		if _, err := ParseRules(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
