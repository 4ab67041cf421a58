package ranked

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Gibbs samples solutions with probability proportional to exp(−cost)
// (Vo, Vo and Hoang, An Efficient Implementation of the GLMB Filter, 2017).
type Gibbs struct {
	random *rand.Rand
	// start finds the best solution, from which the chain needs no burn-in.
	start     Murty
	picks     []int32
	taken     []bool
	weights   []float64
	solutions []Solution
	seen      map[string]struct{}
	key       []byte
}

// NewGibbs returns a sampler whose results depend only on the seed and the calls made.
func NewGibbs(seed uint64) *Gibbs {
	return &Gibbs{random: rand.New(rand.NewPCG(seed, 0)), seen: map[string]struct{}{}}
}

// Solve implements Solver. It draws limit samples and returns the distinct ones.
func (g *Gibbs) Solve(p *Problem, limit int, ceiling, spread float64) []Solution {
	best := g.start.Solve(p, 1, ceiling, spread)
	if len(best) == 0 {
		return nil
	}
	ceiling = min(ceiling, best[0].Cost+spread)
	g.begin(p, best[0].Picks)
	g.solutions = g.solutions[:0]
	clear(g.seen)
	g.record(best[0].Cost)
	for range limit - 1 {
		if cost := g.sweep(p); cost <= ceiling {
			g.record(cost)
		}
	}
	return g.solutions
}

func (g *Gibbs) begin(p *Problem, picks []int32) {
	g.picks = append(g.picks[:0], picks...)
	g.taken = buffer.Filled(g.taken, p.columns, false)
	g.weights = g.weights[:0]
	for row, pick := range picks {
		g.taken[p.Options[pick].Column] = true
		for _, option := range p.Options[p.ends[row]:p.ends[row+1]] {
			g.weights = append(g.weights, math.Exp(p.Options[pick].Cost-option.Cost))
		}
	}
}

// sweep draws each row's option given the others, and returns the new cost.
func (g *Gibbs) sweep(p *Problem) (cost float64) {
	for row, pick := range g.picks {
		g.taken[p.Options[pick].Column] = false
		var total float64
		for k := p.ends[row]; k < p.ends[row+1]; k++ {
			if !g.taken[p.Options[k].Column] {
				total += g.weights[k]
			}
		}
		remaining := g.random.Float64() * total
		for k := p.ends[row]; k < p.ends[row+1] && remaining >= 0; k++ {
			if !g.taken[p.Options[k].Column] {
				pick, remaining = k, remaining-g.weights[k]
			}
		}
		g.picks[row], g.taken[p.Options[pick].Column] = pick, true
		cost += p.Options[pick].Cost
	}
	return cost
}

func (g *Gibbs) record(cost float64) {
	g.key = g.key[:0]
	for _, pick := range g.picks {
		g.key = binary.LittleEndian.AppendUint32(g.key, uint32(pick))
	}
	if _, repeated := g.seen[string(g.key)]; !repeated {
		g.seen[string(g.key)] = struct{}{}
		g.solutions = append(g.solutions, Solution{Cost: cost, Picks: slices.Clone(g.picks)})
	}
}
