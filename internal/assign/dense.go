package assign

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/buffer"
)

// dense is the rectangular Jonker-Volgenant method on a full matrix. Its order
// of scanning and of arithmetic decides ties, and is chosen to agree with SciPy.
// It is used only for ties, as Solver is 20 times as fast in BenchmarkFrame.
type dense struct {
	cols             int
	cost             []float64
	rowDual, colDual []float64
	distance         []float64
	colOf, rowOf     []int32
	via              []int32
	order            []int32 // the open columns, then the settled ones
}

// maximize returns each row's column; a pair without an edge weighs nothing.
func (d *dense) maximize(rows, cols int, edges []Edge) []int32 {
	d.cost = buffer.Zeroed(d.cost, rows*cols)
	if rows <= cols {
		for _, e := range edges {
			d.cost[int(e.Row)*cols+int(e.Col)] = -e.Weight
		}
		d.solve(rows, cols)
		return d.colOf
	}
	for _, e := range edges {
		d.cost[int(e.Col)*rows+int(e.Row)] = -e.Weight
	}
	d.solve(cols, rows)
	return d.rowOf
}

// solve assigns each of few rows to one of many columns at least cost.
func (d *dense) solve(few, many int) {
	d.cols = many
	d.rowDual, d.colDual = buffer.Zeroed(d.rowDual, few), buffer.Zeroed(d.colDual, many)
	d.colOf, d.rowOf = buffer.Filled(d.colOf, few, None), buffer.Filled(d.rowOf, many, None)
	d.via, d.order = buffer.Filled(d.via, many, None), buffer.Zeroed(d.order, many)
	for start := range int32(few) {
		settled := d.search(start)
		end := settled[0]
		length := d.distance[end]
		d.rowDual[start] += length
		for _, col := range settled[1:] {
			d.rowDual[d.rowOf[col]] += length - d.distance[col]
			d.colDual[col] -= length - d.distance[col]
		}
		for col := end; col != None; {
			row := d.via[col]
			d.rowOf[col] = row
			col, d.colOf[row] = d.colOf[row], col
		}
	}
}

// search settles columns until it finds a free one, and returns them, latest first.
func (d *dense) search(row int32) []int32 {
	d.distance = buffer.Filled(d.distance, d.cols, math.Inf(1))
	for i := range d.order {
		d.order[i] = int32(d.cols - 1 - i)
	}
	length := 0.0
	for open := d.cols; ; {
		costs := d.cost[int(row)*d.cols:][:d.cols]
		nearest, least := 0, math.Inf(1)
		for i, col := range d.order[:open] {
			if through := length + costs[col] - d.rowDual[row] - d.colDual[col]; through < d.distance[col] {
				d.distance[col], d.via[col] = through, row
			}
			if distance := d.distance[col]; distance < least || distance == least && d.rowOf[col] == None {
				nearest, least = i, distance
			}
		}
		open--
		d.order[nearest], d.order[open] = d.order[open], d.order[nearest]
		length, row = least, d.rowOf[d.order[open]]
		if row == None {
			return d.order[open:]
		}
	}
}
