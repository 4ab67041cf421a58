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
		g, l := glmb.Probability(nil, c.areaRatio, c.ioa, nil), lmb.Probability(nil, c.areaRatio, c.ioa, nil)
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
			got, want := surface.Probability(nil, maxAreaRatio*size, ioa, nil), 0.2+0.75*surface.infer(size, ioa)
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

func TestFuzzyCornersAreTheCentroidsOfOneSet(t *testing.T) {
	// Where one rule fires alone, the output is its triangle's centroid: edge/3, 1/2 or 1 − edge/3.
	rules := Rules{{1, 0, 2}, {0, 2, 1}, {2, 1, 0}}
	s := NewFuzzy(rules, 0.3, 0.2, 0.7)
	for i, row := range rules {
		for j, output := range row {
			if got, want := s.Probability(nil, float64(i), float64(j)/2, nil), []float64{0.25, 0.45, 0.65}[output]; !(math.Abs(got-want) < 1e-4) {
				t.Errorf("sets %d and %d: got %g, want %g", i, j, got, want)
			}
		}
	}
}

func TestTableIsInterpolatedBilinearly(t *testing.T) {
	s := NewFuzzy(Rules{}, 0.3, 0, 1)
	s.table[10][20], s.table[10][21], s.table[11][20], s.table[11][21] = 0.1, 0.2, 0.4, 0.8
	// A quarter of the way along the area ratio, and a fifth along the occlusion.
	if got, want := s.Probability(nil, 0.205, 0.202, nil), 0.75*0.12+0.25*0.48; !(math.Abs(got-want) < 1e-12) {
		t.Errorf("got %g, want %g", got, want)
	}
}

func BenchmarkFuzzy(b *testing.B) {
	s := NewFuzzy(Rules{{1, 0, 0}, {1, 1, 0}, {2, 2, 0}}, 0.3, 0.2, 0.95)
	table := func(size, ioa float64) float64 { return s.Probability(nil, maxAreaRatio*size, ioa, nil) }
	for name, probability := range map[string]func(size, ioa float64) float64{"table": table, "inference": s.infer} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				probability(float64(i%97)/97, float64(i%89)/89)
			}
		})
	}
}
