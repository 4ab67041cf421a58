package assign

import (
	"container/heap"
	"math/rand/v2"
	"testing"
)

type libraryQueue []entry

func (q libraryQueue) Len() int           { return len(q) }
func (q libraryQueue) Less(i, j int) bool { return q[i].distance < q[j].distance }
func (q libraryQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *libraryQueue) Push(e any)        { *q = append(*q, e.(entry)) }
func (q *libraryQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func BenchmarkQueue(b *testing.B) {
	distances := rand.New(rand.NewPCG(1, 1)).Perm(100)
	b.Run("ours", func(b *testing.B) {
		var q queue
		for b.Loop() {
			for _, distance := range distances {
				q.push(entry{distance: float64(distance)})
			}
			for len(q) > 0 {
				q.pop()
			}
		}
	})
	b.Run("container-heap", func(b *testing.B) {
		var q libraryQueue
		for b.Loop() {
			for _, distance := range distances {
				heap.Push(&q, entry{distance: float64(distance)})
			}
			for len(q) > 0 {
				heap.Pop(&q)
			}
		}
	})
}

// BenchmarkFrame matches a crowded frame, in which each box overlaps three others.
func BenchmarkFrame(b *testing.B) {
	const boxes = 150
	random := rand.New(rand.NewPCG(1, 1))
	var edges []Edge
	for row := range int32(boxes) {
		for col := row; col < min(row+3, boxes); col++ {
			edges = append(edges, Edge{row, col, random.Float64()})
		}
	}
	var m Matcher
	b.Run("sparse", func(b *testing.B) {
		for b.Loop() {
			m.Match(boxes, boxes, edges)
		}
	})
	b.Run("dense", func(b *testing.B) {
		for b.Loop() {
			m.dense.maximize(boxes, boxes, edges)
		}
	})
}
