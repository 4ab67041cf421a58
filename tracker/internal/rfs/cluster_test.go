package rfs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

func TestGroupsThatShareAMeasurementFormACluster(t *testing.T) {
	var clusterer Clusterer // Reused, as from frame to frame.
	for _, c := range []struct {
		name      string
		tolerance float64
		table     ratios
		// Each cluster's groups, tracks, measurements and pairs; then each track's cluster, and each measurement's column.
		want string
	}{
		{"apart", 0.1, ratios{{0, 1, 0}, {1, 0, 0}, {0, 0, 0}, {0, 0, 0}}, "[{[0] [0] 1 1} {[1] [1] 1 1} {[2] [2 3] 0 0}] [0 1 2 2] [0 0 -1]"},
		{"outer two", 0.1, ratios{{0, 0, 1}, {0, 1, 0}, {1, 0, 0}, {0, 0, 1}}, "[{[0 2] [0 2 3] 2 3} {[1] [1] 1 1}] [0 1 0 0] [1 0 0]"},
		{"last two", 0.1, ratios{{0}, {1}, {1}, {0}}, "[{[0] [0] 0 0} {[1 2] [1 2 3] 1 2}] [0 1 1 1] [0]"},
		{"chain", 0.1, ratios{{1, 0}, {0, 1}, {0, 1}, {1, 0}}, "[{[0 1 2] [0 1 2 3] 2 4}] [0 0 0 0] [0 1]"},
		{"no tolerance", 0, ratios{{0}, {0}, {0}, {0}}, "[{[0 1 2] [0 1 2 3] 0 0}] [0 0 0 0] [-1]"},
	} {
		clusterer.Tolerance = c.tolerance
		out := clusterer.Cluster(gatedOf(predictedOf(alone(at(0, 0), at(0, 0)).withRivals('c', 0.5, 0.5), 1, 0.5), c.table))
		if got := fmt.Sprint(out.clusters, out.clusterOf, out.column); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func randomEdges(n int) (edges [][2]int32) {
	random := rand.New(rand.NewPCG(1, 1))
	for range n / 2 {
		if a, b := random.Int32N(int32(n)), random.Int32N(int32(n)); a != b {
			edges = append(edges, [2]int32{a, b})
		}
	}
	return edges
}

// roots sets each node's entry of dst to the least node that it is connected to.
func (s *disjointSets) roots(dst []int32, edges [][2]int32) {
	s.reset(len(dst))
	for _, e := range edges {
		s.join(e[0], e[1])
	}
	for i := range dst {
		dst[i] = s.find(int32(i))
	}
}

func rootsByGonum(dst []int32, edges [][2]int32) {
	g := simple.NewUndirectedGraph()
	for i := range dst {
		g.AddNode(simple.Node(i))
	}
	for _, e := range edges {
		g.SetEdge(simple.Edge{F: simple.Node(e[0]), T: simple.Node(e[1])})
	}
	for _, component := range topo.ConnectedComponents(g) {
		least := component[0].ID()
		for _, node := range component {
			least = min(least, node.ID())
		}
		for _, node := range component {
			dst[node.ID()] = int32(least)
		}
	}
}

func TestDisjointSetsEqualConnectedComponents(t *testing.T) {
	var sets disjointSets
	for _, n := range []int{200, 1, 10} {
		got, want := make([]int32, n), make([]int32, n)
		sets.roots(got, randomEdges(n))
		if rootsByGonum(want, randomEdges(n)); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func BenchmarkDisjointSets(b *testing.B) {
	dst, edges := make([]int32, 200), randomEdges(200)
	for name, roots := range map[string]func([]int32, [][2]int32){"own": new(disjointSets).roots, "library": rootsByGonum} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				roots(dst, edges)
			}
		})
	}
}
