package assign

type entry struct {
	distance float64
	col      int32
}

// queue is a binary heap by distance. It is 7 times as fast as container/heap,
// which allocates for every push, in BenchmarkQueue.
type queue []entry

func (q *queue) push(e entry) {
	heap := append(*q, e)
	i := len(heap) - 1
	for ; i > 0 && e.distance < heap[(i-1)/2].distance; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = e
	*q = heap
}

func (q *queue) pop() entry {
	heap := *q
	n := len(heap) - 1
	top, last := heap[0], heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].distance < heap[child].distance {
			child++
		}
		if last.distance <= heap[child].distance {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	*q = heap[:n]
	return top
}
