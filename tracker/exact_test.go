package tracker

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

// untruncated switches off every shortcut that the oracle lacks.
const untruncated = `preset=paper hypotheses=1000000 truncation.prune=1e-100 truncation.existence=1e-100 truncation.history=64
	mixture.size=10000 mixture.prune=0 motion.gate=1e9 recall.frames=0 birth.duplicate_iou=1 `

// smallScene has two people who overlap and look alike, so that many hypotheses have weight.
// One of them is missed in a frame, a third appears late, and a frame may be empty.
func smallScene(seed uint64, apart float64) []Frame {
	random := rand.New(rand.NewPCG(seed, 1))
	frames := make([]Frame, 4)
	for i := range frames {
		for person := range 3 {
			if (person == 2 && i != 2) || (person == int(seed%2) && i == 1+int(seed%3)) || (seed == 5 && i == 1) {
				continue
			}
			h := 100 + 10*float64(person) + 3*random.NormFloat64()
			frames[i].Detections = append(frames[i].Detections, Detection{
				Box:       Box{Left: 500 + apart*float64(person) + random.Float64()*apart/2, Top: 300 + 4*random.NormFloat64(), Width: 45, Height: h},
				Score:     0.9,
				Embedding: noisy(random, []float32{1, 1, 1, 1, 1, 1}, 0.8),
			})
		}
	}
	return frames
}

// moments are a label's existence probability, and its mean and covariance entries weighted by that.
type moments [1 + 4*5]float64

func (m *moments) add(weight float64, entry func(axis int) [5]float64) {
	m[0] += weight
	for axis := range 4 {
		values := entry(axis)
		floats.AddScaled(m[1+5*axis:][:5], weight, values[:])
	}
}

func (o *oracle) moments() []moments {
	all := make([]moments, o.labels)
	for i, t := range o.marginals() {
		for _, g := range t.mixture {
			all[i].add(t.prior*g.weight, func(axis int) [5]float64 {
				v, r := 2*axis, 2*axis+1
				return [5]float64{g.mean.AtVec(v), g.mean.AtVec(r), g.cov.At(v, v), g.cov.At(v, r), g.cov.At(r, r)}
			})
		}
	}
	return all
}

// moments adds new labels to labels in order of birth, as the oracle numbers them.
func (f *filter) moments(labels *[]*rfs.Label) []moments {
	for _, l := range f.labels.Alive {
		if !slices.Contains(*labels, l) {
			*labels = append(*labels, l)
		}
	}
	all := make([]moments, len(*labels))
	for _, t := range f.density.Tracks {
		for _, c := range rfs.Within(f.density.Components, t.Mixture) {
			all[slices.Index(*labels, t.Label)].add(t.Weight*t.Existence*c.Weight, func(axis int) [5]float64 {
				a := c.Axes[axis]
				return [5]float64{a.Value, a.Rate, a.Var.Value, a.Var.Cross, a.Var.Rate}
			})
		}
	}
	return all
}

func compareWithOracle(t *testing.T, settings string, scene []Frame, also func(*filter, *oracle)) {
	t.Helper()
	tracker := newTracker(t, untruncated+settings)
	f := tracker.filter
	exact := &oracle{lmb: tracker.config.filter == filterLMB, fuzzy: tracker.config.detection.model == "fuzzy"}
	var labels []*rfs.Label
	for _, frame := range scene {
		exact.step(frame.Detections, f.now.Areas.Mean)
		if _, err := tracker.Step(frame); err != nil {
			t.Fatal(err)
		}
		got, want := f.moments(&labels), exact.moments()
		if len(got) != len(want) {
			t.Fatalf("frame %d: %d labels, want %d", f.now.Frame, len(got), len(want))
		}
		for i := range want {
			// Embeddings are float32, and their distance is raised to the 15th power.
			if math.Abs(got[i][0]-want[i][0]) > 2e-5 || floats.Distance(got[i][:], want[i][:], math.Inf(1)) > 0.02 {
				t.Fatalf("frame %d, label %d:\n got %.6f\nwant %.6f", f.now.Frame, i+1, got[i], want[i])
			}
		}
		if also != nil {
			also(f, exact)
		}
	}
}

func TestFiltersEqualTheExactRecursion(t *testing.T) {
	t.Parallel()
	forBothFilters(t, func(t *testing.T, filter string) {
		for seed := range uint64(6) {
			compareWithOracle(t, filter+"truncation.tolerance=0", smallScene(seed, 14), nil)
		}
	})
}

// Occluders of other groups enter through estimates, so groups are exact only without the fuzzy model.
func TestIndependentGroupsEqualTheExactRecursion(t *testing.T) {
	t.Parallel()
	forBothFilters(t, func(t *testing.T, name string) {
		for seed := range uint64(3) {
			for _, reweight := range []string{"true", "false"} {
				settings := name + "truncation.tolerance=1e-16 detection.model=constant detection.reweight=" + reweight
				compareWithOracle(t, settings, smallScene(seed, 14+float64(seed)*25), nil)
			}
		}
	})
}

func TestHypothesisWeightsEqualTheExactOnes(t *testing.T) {
	t.Parallel()
	// Hypotheses that differ only in tracks that have ended are one hypothesis to the filter.
	exactWeights := func(o *oracle) (weights []float64) {
		sums := map[[2]float64]float64{}
		for _, h := range o.hypotheses {
			var states [2]float64
			for _, track := range h.tracks {
				states[0] += track.lead().mean.AtVec(0) * float64(track.label)
				states[1] += track.lead().cov.At(0, 0) * float64(track.label)
			}
			sums[states] += h.weight
		}
		for _, weight := range sums {
			weights = append(weights, weight)
		}
		slices.Sort(weights)
		slices.Reverse(weights)
		return weights
	}
	for seed := range uint64(3) {
		compareWithOracle(t, "truncation.tolerance=0", smallScene(seed, 14), func(f *filter, o *oracle) {
			want := exactWeights(o)
			for rank, h := range rfs.Within(f.density.Hypotheses, f.density.Groups[0].Hypotheses) {
				// A first birth meets its own embedding, where float32's rounding counts most. Parents
				// under 2.5e-13 still get no children, which shows in weights near 1e-7.
				if math.Abs(h.Weight-want[rank]) > 0.01*want[rank]+1e-7 {
					t.Fatalf("seed %d, frame %d: hypothesis %d weighs %g, want %g", seed, f.now.Frame, rank, h.Weight, want[rank])
				}
			}
		})
	}
}
