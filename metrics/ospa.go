package metrics

import "github.com/rfstrack/rfstrack/internal/assign"

// ospa2 returns OSPA(2) with c = 1 and p = 1, from 0 to 1.
//
// With the affinity of two tracks defined as one minus their distance, it is
// 1 − A/n, where A is the greatest total affinity of a matching and n the larger
// number of tracks. GIoU gives any two tracks that share a frame some affinity,
// so computing all of them would cost the square of the crowd. The solver is
// told only of those whose upper bound could change the matching; the result
// is still exact, and takes a fifth of the time in BenchmarkOSPA2.
func ospa2(s *scene) float64 {
	few, many := s.truth.trajectories(), s.results.trajectories()
	if len(few) > len(many) {
		few, many = many, few
	}
	if len(many) == 0 {
		return 0
	}
	search := affinitySearch{rows: few, cols: many, root: newCluster(many), known: make(map[[2]int32]float64)}
	total := 0.0
	for row, col := range search.solver.Maximize(len(few), len(many), search.offerEdges) {
		if col != assign.None {
			total += search.affinity(row, int(col))
		}
	}
	return max(0, 1-total/float64(len(many)))
}

type affinitySearch struct {
	solver     assign.Solver
	rows, cols []trajectory
	root       *cluster
	known      map[[2]int32]float64
}

func (a *affinitySearch) offerEdges(row int) {
	a.visit(row, a.root, affinityBound(&a.rows[row].extent, &a.root.extent))
}

// visit descends into the more promising half first, which lets the solver rule out more of the other.
func (a *affinitySearch) visit(row int, c *cluster, bound float64) {
	if bound <= 0 || bound <= a.solver.Floor() {
		return
	}
	if c.halves[0] == nil {
		if a.solver.Wants(c.index, bound) {
			a.solver.Offer(c.index, a.affinity(row, c.index))
		}
		return
	}
	first, second := c.halves[0], c.halves[1]
	firstBound, secondBound := affinityBound(&a.rows[row].extent, &first.extent), affinityBound(&a.rows[row].extent, &second.extent)
	if secondBound > firstBound {
		first, second, firstBound, secondBound = second, first, secondBound, firstBound
	}
	a.visit(row, first, firstBound)
	a.visit(row, second, secondBound)
}

func (a *affinitySearch) affinity(row, col int) float64 {
	key := [2]int32{int32(row), int32(col)}
	value, known := a.known[key]
	if !known {
		value = trackAffinity(a.rows[row].states, a.cols[col].states)
		a.known[key] = value
	}
	return value
}

// trackAffinity is the mean of boxAffinity over the frames that have either
// track; a frame that has only one of them counts as 0.
func trackAffinity(a, b []state) float64 {
	sum, shared := 0.0, 0
	for i, j := firstFrom(a, b[0].frame), firstFrom(b, a[0].frame); i < len(a) && j < len(b); {
		switch {
		case a[i].frame < b[j].frame:
			i++
		case a[i].frame > b[j].frame:
			j++
		default:
			sum += boxAffinity(&a[i].rect, &b[j].rect)
			shared++
			i++
			j++
		}
	}
	return sum / float64(len(a)+len(b)-shared)
}

// boxAffinity is 1 − (1 − GIoU)/2, which is (IoU + union/hull)/2.
func boxAffinity(a, b *rect) float64 {
	shared := intersection(a, b)
	union := a.area() + b.area() - shared
	if union <= 0 {
		return 0
	}
	hull := enclose(a, b)
	return (shared/union + union/hull.area()) / 2
}

func enclose(a, b *rect) rect {
	return rect{min(a.left, b.left), min(a.top, b.top), max(a.right, b.right), max(a.bottom, b.bottom)}
}
