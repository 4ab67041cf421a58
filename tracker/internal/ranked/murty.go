package ranked

import (
	"math"
	"slices"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

// Murty ranks solutions from the cheapest. The zero value is ready, and reuses its memory.
//
// A subproblem waits in the queue under a lower bound. It is solved only when
// that bound comes up, by one augmenting path from its parent's prices.
type Murty struct {
	finder    pathFinder
	nodes     []node
	queue     []candidate
	solutions []Solution
	integers  []int32
	floats    []float64
}

// node is the best solution in which the rows before pivot keep their
// parent's options and the pivot takes none of the banned ones.
type node struct {
	matching
	pivot  int32
	banned []int32
}

// candidate is a solved node if row is none, and else the node's unsolved subproblem at row.
type candidate struct {
	bound     float64
	node, row int32
}

// Solve implements Solver. The solutions come in order of cost.
func (m *Murty) Solve(p *Problem, limit int, ceiling, spread float64) []Solution {
	m.nodes, m.queue, m.solutions = m.nodes[:0], m.queue[:0], m.solutions[:0]
	m.integers, m.floats = m.integers[:0], m.floats[:0]
	m.finder.reset(p)
	best := m.solveRoot(p)
	if best > ceiling {
		return nil
	}
	ceiling = min(ceiling, best+spread)
	m.push(candidate{bound: best, node: 0, row: none})
	for len(m.queue) > 0 && len(m.solutions) < limit {
		next := m.pop()
		if next.row != none {
			m.solveSubproblem(p, next, ceiling)
			continue
		}
		solved := &m.nodes[next.node]
		m.solutions = append(m.solutions, Solution{Cost: solved.cost, Picks: solved.picks})
		if len(m.solutions) < limit {
			m.partition(p, next.node, ceiling)
		}
	}
	return m.solutions
}

func (m *Murty) solveRoot(p *Problem) float64 {
	m.integers, m.floats = buffer.Filled(m.integers, p.rows(), none), buffer.Filled(m.floats, p.columns, 0)
	m.nodes = append(m.nodes, node{matching: matching{picks: m.integers, prices: m.floats}})
	root := &m.nodes[0].matching
	for row := range int32(p.rows()) {
		// Most rows find their cheapest column free, and need no search.
		cheapest := p.ends[row]
		for k := cheapest + 1; k < p.ends[row+1]; k++ {
			if p.Options[k].Cost < p.Options[cheapest].Cost {
				cheapest = k
			}
		}
		if option := p.Options[cheapest]; m.finder.owner[option.Column] == none {
			root.picks[row], m.finder.owner[option.Column] = cheapest, row
			root.cost += option.Cost
			continue
		}
		m.finder.augment(root, row, none, 0, math.Inf(1), nil)
	}
	return root.cost
}

// partition queues the subproblems that together hold the node's other solutions.
func (m *Murty) partition(p *Problem, index int32, ceiling float64) {
	parent := &m.nodes[index]
	m.setOwners(p, parent.picks, parent.pivot)
	banned := parent.banned
	for row := parent.pivot; row < int32(p.rows()); row++ {
		pick, least := parent.picks[row], math.Inf(1)
		for k := p.ends[row]; k < p.ends[row+1]; k++ {
			option := &p.Options[k]
			reduced := option.Cost - parent.prices[option.Column]
			if reduced < least && k != pick && m.finder.owner[option.Column] != locked && !slices.Contains(banned, k) {
				least = reduced
			}
		}
		bound := parent.cost + least - m.finder.rowPrice(&parent.matching, row)
		if bound <= ceiling && !math.IsInf(least, 1) {
			m.push(candidate{bound: bound, node: index, row: row})
		}
		m.finder.owner[p.Options[pick].Column], banned = locked, nil
	}
}

func (m *Murty) solveSubproblem(p *Problem, c candidate, ceiling float64) {
	parent := &m.nodes[c.node]
	integers, floats := len(m.integers), len(m.floats)
	m.floats = append(m.floats, parent.prices...)
	m.integers = append(m.integers, parent.picks...)
	if c.row == parent.pivot {
		m.integers = append(m.integers, parent.banned...)
	}
	m.integers = append(m.integers, parent.picks[c.row])
	child := node{
		matching: matching{cost: parent.cost, picks: m.integers[integers:][:p.rows()], prices: m.floats[floats:]},
		pivot:    c.row,
		banned:   m.integers[integers+p.rows():],
	}

	m.setOwners(p, child.picks, c.row)
	vacated := p.Options[child.picks[c.row]].Column
	m.finder.owner[vacated] = none
	base := m.finder.rowPrice(&child.matching, c.row)
	if !m.finder.augment(&child.matching, c.row, vacated, base, ceiling-child.cost, child.banned) {
		m.integers, m.floats = m.integers[:integers], m.floats[:floats]
		return
	}
	m.nodes = append(m.nodes, child)
	m.push(candidate{bound: child.cost, node: int32(len(m.nodes) - 1), row: none})
}

func (m *Murty) setOwners(p *Problem, picks []int32, pivot int32) {
	owner := m.finder.owner
	for column := range owner {
		owner[column] = none
	}
	for row, pick := range picks {
		if int32(row) < pivot {
			row = locked
		}
		owner[p.Options[pick].Column] = int32(row)
	}
}

// push and pop keep a binary heap. container/heap would allocate for every candidate.
func (m *Murty) push(c candidate) {
	m.queue = append(m.queue, c)
	i := len(m.queue) - 1
	for ; i > 0 && c.before(m.queue[(i-1)/2]); i = (i - 1) / 2 {
		m.queue[i] = m.queue[(i-1)/2]
	}
	m.queue[i] = c
}

func (m *Murty) pop() candidate {
	top, size := m.queue[0], len(m.queue)-1
	last, i := m.queue[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && m.queue[child+1].before(m.queue[child]) {
			child++
		}
		if !m.queue[child].before(last) {
			break
		}
		m.queue[i], i = m.queue[child], child
	}
	m.queue[i] = last
	m.queue = m.queue[:size]
	return top
}

// before puts solved nodes first among equals, so that ties do not solve every subproblem.
func (c candidate) before(other candidate) bool {
	return c.bound < other.bound || (c.bound == other.bound && c.row < other.row)
}
