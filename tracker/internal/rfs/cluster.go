package rfs

import "github.com/rfstrack/rfstrack/internal/buffer"

// cluster is a set of groups that compete for measurements in this frame.
type cluster struct {
	groups, tracks []int32
	// measurements counts its measurements, and pairs its outcomes that have one.
	measurements, pairs int
}

// Clustered divides a gated density into assignment problems that are independent of each other.
type Clustered struct {
	Gated
	clusters  []cluster
	clusterOf []int32 // By track.
	column    []int32 // By measurement, its number within its cluster.
}

// Clusterer is the clustering stage.
type Clusterer struct {
	Settings
	clustered  Clustered
	sets       disjointSets
	firstGroup []int32 // By measurement, the first group that gates it.
	ofRoot     []int32 // By group, the cluster that it is the root of.
}

// Cluster merges the groups that share a gated measurement.
func (c *Clusterer) Cluster(in *Gated) *Clustered {
	c.joinGroups(in)
	out := &c.clustered
	*out = Clustered{*in, out.clusters[:0], buffer.Resized(out.clusterOf, len(in.Tracks)), buffer.Filled(out.column, len(in.Measurements), absent)}
	c.ofRoot = buffer.Resized(c.ofRoot, len(in.Groups))
	for index, g := range in.Groups {
		root := c.sets.find(int32(index))
		if root == int32(index) {
			c.ofRoot[root] = out.open()
		}
		own := &out.clusters[c.ofRoot[root]]
		own.groups = append(own.groups, int32(index))
		for i := g.Tracks.Start; i < g.Tracks.End; i++ {
			out.clusterOf[i], own.tracks = c.ofRoot[root], append(own.tracks, i)
			for _, o := range Within(in.outcomes, in.detections(i)) {
				own.pairs++
				if out.column[o.measurement] == absent {
					out.column[o.measurement] = int32(own.measurements)
					own.measurements++
				}
			}
		}
	}
	return out
}

func (c *Clusterer) joinGroups(in *Gated) {
	c.sets.reset(len(in.Groups))
	c.firstGroup = buffer.Filled(c.firstGroup, len(in.Measurements), absent)
	for index, g := range in.Groups {
		if c.Tolerance == 0 {
			c.sets.join(0, int32(index))
		}
		for i := g.Tracks.Start; i < g.Tracks.End; i++ {
			for _, o := range Within(in.outcomes, in.detections(i)) {
				if c.firstGroup[o.measurement] == absent {
					c.firstGroup[o.measurement] = int32(index)
				} else {
					c.sets.join(c.firstGroup[o.measurement], int32(index))
				}
			}
		}
	}
}

// open starts a cluster in the memory of an earlier frame's.
func (c *Clustered) open() int32 {
	n := len(c.clusters)
	if n == cap(c.clusters) {
		c.clusters = append(c.clusters, cluster{})
	}
	c.clusters = c.clusters[:n+1]
	c.clusters[n] = cluster{groups: c.clusters[n].groups[:0], tracks: c.clusters[n].tracks[:0]}
	return int32(n)
}

// disjointSets is a union-find structure in which a set's root is its least member.
type disjointSets []int32

func (s *disjointSets) reset(n int) {
	*s = (*s)[:0]
	for i := range int32(n) {
		*s = append(*s, i)
	}
}

func (s disjointSets) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

func (s disjointSets) join(a, b int32) {
	a, b = s.find(a), s.find(b)
	s[max(a, b)] = min(a, b)
}
