package ranked

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rfstrack/rfstrack/internal/assign"
)

// This file runs Murty and package assign on each other's work, to show why both exist.

// weightedGraph gives each row edges to so many different columns, with weights from 0 to 1.
func weightedGraph(size, edgesInRow int) (edges []assign.Edge) {
	random := rand.New(rand.NewPCG(1, 1))
	for row := range size {
		for _, col := range random.Perm(size)[:edgesInRow] {
			edges = append(edges, assign.Edge{Row: int32(row), Col: int32(col), Weight: random.Float64()})
		}
	}
	return edges
}

// weightsByMurty returns the weights of the best matchings, from the greatest.
func weightsByMurty(m *Murty, p *Problem, size int, edges []assign.Edge, limit int) (weights []float64) {
	p.Reset(size)
	for row := range int32(size) {
		for ; len(edges) > 0 && edges[0].Row == row; edges = edges[1:] {
			p.Add(edges[0].Col, 0, -edges[0].Weight)
		}
		p.AddOwn(0, 0)
		p.EndRow()
	}
	for _, solution := range m.Solve(p, limit, math.Inf(1), math.Inf(1)) {
		weights = append(weights, -solution.Cost)
	}
	return weights
}

// weightsByAssign is Murty's partition on a solver that must start each subproblem afresh.
// A subproblem keeps its parent's columns in the rows before the pivot, and bans some columns of the pivot.
func weightsByAssign(s *assign.Solver, size int, edges []assign.Edge, limit int) (weights []float64) {
	type subproblem struct {
		weight       float64
		pivot        int
		cols, banned []int32
	}
	const forcing = 1e3 // added to the pivot's edges, where it must not stay unmatched
	edgesOf := func(row int) []assign.Edge { return edges[row*len(edges)/size : (row+1)*len(edges)/size] }
	var open []subproblem
	solve := func(fixed, banned []int32) {
		pivot, bonus := len(fixed), 0.0
		if slices.Contains(banned, assign.None) {
			bonus = forcing
		}
		cols := slices.Concat(fixed, s.Maximize(size-pivot, size, func(row int) {
			for _, e := range edgesOf(pivot + row) {
				switch {
				case slices.Contains(fixed, e.Col):
				case row > 0:
					s.Offer(int(e.Col), e.Weight)
				case !slices.Contains(banned, e.Col):
					s.Offer(int(e.Col), e.Weight+bonus)
				}
			}
		}))
		weight := 0.0
		for _, e := range edges {
			if cols[e.Row] == e.Col {
				weight += e.Weight
			}
		}
		if !slices.Contains(banned, cols[pivot]) {
			i, _ := slices.BinarySearchFunc(open, weight, func(p subproblem, weight float64) int { return cmp.Compare(p.weight, weight) })
			open = slices.Insert(open, i, subproblem{weight, pivot, cols, banned})
		}
	}
	for solve(nil, nil); len(open) > 0; {
		best := open[len(open)-1]
		open, weights = open[:len(open)-1], append(weights, best.weight)
		if len(weights) == limit {
			break
		}
		for row, banned := best.pivot, best.banned; row < size; row, banned = row+1, nil {
			solve(best.cols[:row], append(slices.Clip(banned), best.cols[row]))
		}
	}
	return weights
}

func BenchmarkVersusAssign(b *testing.B) {
	for _, work := range []struct {
		name                    string
		size, edgesInRow, limit int
	}{
		{"tracking", 20, 3, 100},
		{"scoring-a-frame", 150, 3, 1},
		{"scoring-a-pile", 500, 500, 1},
		{"scoring-identities", 3000, 10, 1},
	} {
		edges := weightedGraph(work.size, work.edgesInRow)
		murty, problem, solver := new(Murty), new(Problem), new(assign.Solver)
		byMurty := func() []float64 { return weightsByMurty(murty, problem, work.size, edges, work.limit) }
		byAssign := func() []float64 { return weightsByAssign(solver, work.size, edges, work.limit) }
		if m, a := byMurty(), byAssign(); !slices.EqualFunc(m, a, func(x, y float64) bool { return math.Abs(x-y) < 1e-6 }) {
			b.Fatalf("%s: Murty finds the weights %v, and assign %v", work.name, m, a)
		}
		for i, solve := range []func() []float64{byMurty, byAssign} {
			b.Run(fmt.Sprint(work.name, "/", []string{"ranked", "assign"}[i]), func(b *testing.B) {
				for b.Loop() {
					solve()
				}
			})
		}
	}
}
