package ranked

import (
	"container/heap"
	"math/rand/v2"
	"slices"
	"testing"
)

// libraryQueue is Murty's queue on container/heap.
type libraryQueue []candidate

func (q *libraryQueue) Len() int           { return len(*q) }
func (q *libraryQueue) Less(i, j int) bool { return (*q)[i].before((*q)[j]) }
func (q *libraryQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *libraryQueue) Push(c any)         { *q = append(*q, c.(candidate)) }
func (q *libraryQueue) push(c candidate)   { heap.Push(q, c) }
func (q *libraryQueue) pop() candidate     { return heap.Pop(q).(candidate) }

func (q *libraryQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

type candidateQueue interface {
	push(c candidate)
	pop() candidate
}

// drain passes the candidates through q, and appends them to dst as they come out.
func drain(dst []candidate, q candidateQueue, candidates []candidate) []candidate {
	for _, c := range candidates {
		q.push(c)
	}
	for range candidates {
		dst = append(dst, q.pop())
	}
	return dst
}

func randomCandidates(n int) (all []candidate) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, row := range random.Perm(n) {
		all = append(all, candidate{bound: float64(random.IntN(100)), row: int32(row)})
	}
	return all
}

func TestQueueEqualsContainerHeap(t *testing.T) {
	for _, n := range []int{1, 2, 3, 200} {
		if got, want := drain(nil, &Murty{}, randomCandidates(n)), drain(nil, &libraryQueue{}, randomCandidates(n)); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func BenchmarkHeap(b *testing.B) {
	const size = 100
	many, out := randomCandidates(100*size), make([]candidate, 0, size)
	for name, q := range map[string]candidateQueue{"own": &Murty{}, "library": &libraryQueue{}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				drain(out, q, many[i%100*size:][:size])
			}
		})
	}
}
