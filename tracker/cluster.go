package tracker

import "math"

// cluster is a set of groups that compete for measurements in this frame.
type cluster struct {
	groups, tracks []int32
	// measurements and pairs count its measurements and its outcomes that have one.
	measurements, pairs int
}

type clusterBuffers struct {
	sets     disjointSets
	claimant []int32 // By measurement, the first group that gates it.
	column   []int32 // By measurement, its number within its cluster.
	slot     []int32 // By group, the cluster that it is the root of.
	clusters []cluster
}

// cluster merges the groups that share a gated measurement.
func (f *filter) cluster() []cluster {
	b := &f.clustering
	f.joinGroups()
	b.clusters, b.slot = b.clusters[:0], resized(b.slot, len(f.prior.groups))
	b.column = resized(b.column, len(f.measurements))
	for index, g := range f.prior.groups {
		root := b.sets.find(int32(index))
		if root == int32(index) {
			b.slot[root] = b.open()
		}
		c := &b.clusters[b.slot[root]]
		c.groups = append(c.groups, int32(index))
		for i := g.tracks.start; i < g.tracks.end; i++ {
			p := &f.predictions[i]
			p.cluster, c.tracks = b.slot[root], append(c.tracks, i)
			for k := p.outcomes.start + 1; k < p.outcomes.end; k++ {
				o := &f.outcomes[k]
				o.cost = -math.Log(o.ratio)
				c.pairs++
				if b.claimant[o.measurement] != absent {
					b.claimant[o.measurement], b.column[o.measurement] = absent, int32(c.measurements)
					c.measurements++
				}
			}
		}
	}
	return b.clusters
}

func (f *filter) joinGroups() {
	b := &f.clustering
	b.sets.reset(len(f.prior.groups))
	b.claimant = resized(b.claimant, len(f.measurements))
	for j := range b.claimant {
		b.claimant[j] = absent
	}
	for index, g := range f.prior.groups {
		if f.config.tolerance == 0 {
			b.sets.join(0, int32(index))
		}
		for i := g.tracks.start; i < g.tracks.end; i++ {
			for _, o := range within(f.outcomes, f.predictions[i].outcomes)[1:] {
				if b.claimant[o.measurement] == absent {
					b.claimant[o.measurement] = int32(index)
				} else {
					b.sets.join(b.claimant[o.measurement], int32(index))
				}
			}
		}
	}
}

// open starts a cluster in the memory of an earlier frame's.
func (b *clusterBuffers) open() int32 {
	n := len(b.clusters)
	if n == cap(b.clusters) {
		b.clusters = append(b.clusters, cluster{})
	}
	b.clusters = b.clusters[:n+1]
	b.clusters[n] = cluster{groups: b.clusters[n].groups[:0], tracks: b.clusters[n].tracks[:0]}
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
