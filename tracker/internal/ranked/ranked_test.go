package ranked

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomProblem(random *rand.Rand, cost func() float64) *Problem {
	var p Problem
	shared := random.IntN(6)
	p.Reset(shared)
	for range random.IntN(6) {
		for column := range int32(shared) {
			if random.Float64() < 0.7 {
				p.Add(column, 0, cost())
			}
		}
		for range 1 + random.IntN(2) {
			p.AddOwn(0, cost()+2)
		}
		p.EndRow()
	}
	return &p
}

// bruteForce returns the cost of every solution, keyed by its picks.
func bruteForce(p *Problem) map[string]float64 {
	all := map[string]float64{}
	var extend func(picks []int32, cost float64)
	extend = func(picks []int32, cost float64) {
		row := len(picks)
		if row == p.rows() {
			all[fmt.Sprint(picks)] = cost
			return
		}
		for k := p.ends[row]; k < p.ends[row+1]; k++ {
			clash := func(pick int32) bool { return p.Options[pick].Column == p.Options[k].Column }
			if !slices.ContainsFunc(picks, clash) {
				extend(append(picks, k), cost+p.Options[k].Cost)
			}
		}
	}
	extend(nil, 0)
	return all
}

func checkSolutions(t *testing.T, solutions []Solution, all map[string]float64) {
	t.Helper()
	seen := map[string]bool{}
	for _, s := range solutions {
		key := fmt.Sprint(s.Picks)
		if cost, valid := all[key]; !valid || seen[key] || math.Abs(cost-s.Cost) > 1e-9 {
			t.Fatalf("solution %v: valid %v, repeated %v, true cost %v", s, valid, seen[key], cost)
		}
		seen[key] = true
	}
}

func TestMurtyEqualsBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var murty Murty
	for trial := range 600 {
		cost := func() float64 { return 3 * random.NormFloat64() }
		if trial%3 == 0 { // Ties.
			cost = func() float64 { return float64(random.IntN(4)) }
		}
		p := randomProblem(random, cost)
		all := bruteForce(p)
		limit, ceiling, spread := 1<<30, math.Inf(1), math.Inf(1)
		if trial%2 == 0 {
			limit, ceiling, spread = 1+random.IntN(60), 8*random.NormFloat64(), 10*random.Float64()
		}

		var want []float64
		for _, c := range all {
			want = append(want, c)
		}
		slices.Sort(want)
		most := min(ceiling, want[0]+spread)
		want = slices.DeleteFunc(want, func(c float64) bool { return c > most })
		want = want[:min(limit, len(want))]

		got := murty.Solve(p, limit, ceiling, spread)
		checkSolutions(t, got, all)
		if !slices.EqualFunc(got, want, func(s Solution, c float64) bool { return math.Abs(s.Cost-c) < 1e-9 }) {
			t.Fatalf("trial %d: got %v, want costs %v", trial, got, want)
		}
	}
}

func TestGibbsFrequenciesEqualExactWeights(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 10 {
		p := randomProblem(random, random.NormFloat64)
		all := bruteForce(p)
		gibbs := NewGibbs(uint64(trial))
		checkSolutions(t, gibbs.Solve(p, 200, math.Inf(1), math.Inf(1)), all)

		const samples = 40000
		counts := map[string]float64{}
		for range samples {
			gibbs.sweep(p)
			counts[fmt.Sprint(gibbs.picks)]++
		}
		var total float64
		for _, cost := range all {
			total += math.Exp(-cost)
		}
		for key, cost := range all {
			if got, want := counts[key]/samples, math.Exp(-cost)/total; math.Abs(got-want) > 0.02 {
				t.Errorf("trial %d, picks %s: frequency %.3f, weight %.3f", trial, key, got, want)
			}
		}
	}
}
