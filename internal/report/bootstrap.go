package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rfstrack/rfstrack/metrics"
)

const (
	confidence = 0.95
	// Large datasets get fewer resamples, down to minResamples, to keep within drawBudget draws.
	maxResamples = 10_000
	minResamples = 1_000
	drawBudget   = 2_000_000
	// fewestForVerdict is the number of sequences below which chance too often
	// moves all of them the same way, so that no resample can differ in sign.
	fewestForVerdict = 6
)

// tooFew is the verdict below fewestForVerdict.
const tooFew = "too few sequences"

// difference is how one combined score differs from the baseline's.
type difference struct {
	Change float64 `json:"difference"`
	// Low and High bound the interval; a single sequence gives none.
	Low     *float64 `json:"low"`
	High    *float64 `json:"high"`
	Verdict string   `json:"verdict"`
}

func resamplesFor(sequences int) int {
	return min(max(drawBudget/max(sequences, 1), minResamples), maxResamples)
}

// differences compares two trackers' counts on the same sequences, for each
// of the headline scores, by a paired bootstrap: both get the same draws.
// If this is the best of several comparisons, the intervals are widened to hold for all of them (Bonferroni).
func differences(baseline, other []metrics.Counts, comparisons int) []difference {
	n := len(baseline)
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	list := make([]difference, len(headlineScores))
	for i, change := range changes(baseline, other, all) {
		list[i] = difference{Change: round(change, storedDecimals), Verdict: tooFew}
	}
	if n < 2 {
		return list
	}
	tail := expandedTail(n, comparisons)
	for i, sample := range resample(baseline, other) {
		slices.Sort(sample)
		low := round(stat.Quantile(tail, stat.Empirical, sample, nil), storedDecimals)
		high := round(stat.Quantile(1-tail, stat.Empirical, sample, nil), storedDecimals)
		list[i].Low, list[i].High = &low, &high
		if n >= fewestForVerdict {
			list[i].Verdict = verdict(headlineScores[i], low, high)
		}
	}
	return list
}

// resample returns, for each headline score, its change in every resample.
func resample(baseline, other []metrics.Counts) [][]float64 {
	random := rand.New(rand.NewPCG(1, 2)) // fixed, so that a comparison can be repeated
	samples, drawn := make([][]float64, len(headlineScores)), make([]int, len(baseline))
	for range resamplesFor(len(baseline)) {
		for i := range drawn {
			drawn[i] = random.IntN(len(baseline))
		}
		for i, change := range changes(baseline, other, drawn) {
			samples[i] = append(samples[i], change)
		}
	}
	return samples
}

// changes returns the headline scores of other less those of baseline, over the drawn sequences.
func changes(baseline, other []metrics.Counts, drawn []int) []float64 {
	var before, after metrics.Counts
	for _, i := range drawn {
		before, after = before.Add(baseline[i]), after.Add(other[i])
	}
	values := valuesOf(headlineScores, &after)
	for i, value := range valuesOf(headlineScores, &before) {
		values[i] -= value
	}
	return values
}

// expandedTail returns the share of resamples to cut at each end. The plain 2.5%
// gives too narrow an interval on few sequences, so it is widened as Student's
// t widens a normal one (the expanded percentile interval).
func expandedTail(sequences, comparisons int) float64 {
	n := float64(sequences)
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 - confidence) / 2 / float64(comparisons))
	return distuv.UnitNormal.CDF(t * math.Sqrt(n/(n-1)))
}

func verdict(s score, low, high float64) string {
	switch {
	case low == 0 && high == 0:
		return "equal"
	case low <= 0 && high >= 0:
		return "within noise"
	case low*float64(s.Better) > 0:
		return "better"
	}
	return "worse"
}
