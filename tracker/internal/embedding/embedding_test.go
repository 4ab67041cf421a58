package embedding

import (
	"math"
	"strings"
	"testing"
)

func load(t *testing.T, p *Pool, values ...float32) *Vector {
	t.Helper()
	v, err := p.Load(values)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func expect(t *testing.T, what string, v *Vector, x, y float64, samples int) {
	t.Helper()
	if v == nil || !(math.Hypot(float64(v.values[0])-x, float64(v.values[1])-y) < 1e-6) || v.Samples != samples {
		t.Errorf("%s: got %+v, want %g, %g from %d samples", what, v, x, y, samples)
	}
}

func TestLoadGivesUnitLengthAtAnyScale(t *testing.T) {
	var p Pool
	for _, scale := range []float32{1, 1e-30, 1e-21, 1e-9, 1e15, 1e30} {
		expect(t, "3, −4", load(t, &p, 3*scale, -4*scale), 0.6, -0.8, 1)
	}
	if got := Cosine(load(t, &p, 3, 4), load(t, &p, 4, 3)); math.Abs(got-0.96) > 1e-6 {
		t.Errorf("the cosine is %g, want 24/25", got)
	}
}

func TestLoadOfNothingAndOfBadValues(t *testing.T) {
	var p Pool
	if load(t, &p) != nil || !p.Unused() || load(t, &p, 0, 0) != nil || p.Unused() {
		t.Error("want no vectors, and the length fixed by the zeros only")
	}
	for _, c := range []struct {
		values  []float32
		message string
	}{
		{[]float32{1, 2, 3}, "has 3 values, and earlier ones have 2"},
		{[]float32{1, float32(math.NaN())}, "not finite"},
		{[]float32{1, float32(math.Inf(-1))}, "not finite"},
	} {
		if _, err := p.Load(c.values); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%v: got %v, want %q", c.values, err, c.message)
		}
	}
}

func TestBlend(t *testing.T) {
	var p Pool
	old, seen := load(t, &p, 1, 0), load(t, &p, 0, 1)
	old.Samples = 5
	expect(t, "4 : 3", p.Blend(old, seen, 3.0/7), 0.8, 0.6, 6)
	expect(t, "no old one", p.Blend(nil, seen, 0), 0, 1, 1)
	expect(t, "no new one", p.Blend(old, nil, 0.5), 1, 0, 5)
	expect(t, "no weight", p.Blend(old, seen, 0), 1, 0, 5)
	expect(t, "opposites", p.Blend(old, load(t, &p, -1, 0), 0.5), 1, 0, 5)
}

func TestCollectTakesBackWhatIsNotHeld(t *testing.T) {
	var p Pool
	held, dropped := load(t, &p, 1, 0), load(t, &p, 0, 1)
	copied := (*Vector)(nil).CopyOf(held).CopyOf(dropped)
	held.Hold()
	(*Vector)(nil).Hold()
	p.Collect()
	if load(t, &p, 3, 4) != dropped || load(t, &p, 4, 3) == dropped {
		t.Error("the dropped vector was not reused just once")
	}
	expect(t, "held", held, 1, 0, 1)
	expect(t, "copy", copied, 0, 1, 1)
	if p.Collect(); len(p.free) != 3 || len(p.used) != 0 {
		t.Errorf("a hold outlasts one collection: %d free and %d used", len(p.free), len(p.used))
	}
}

// A length that needs no padding is read where it lies.
func TestLoadingLeavesTheCallersValuesAlone(t *testing.T) {
	for _, scale := range []float32{1, 1e30, 1e-30} {
		var pool Pool
		values := make([]float32, 32)
		values[0], values[31] = 3*scale, 4*scale
		v, err := pool.Load(values)
		if err != nil || v == nil || math.Abs(float64(v.Values()[31])-0.8) > 1e-6 || values[31] != 4*scale {
			t.Errorf("at a scale of %g: got %v, %v, and the caller has %v", scale, v, err, values)
		}
	}
}
