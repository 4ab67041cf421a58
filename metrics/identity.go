package metrics

import (
	"cmp"
	"slices"

	"github.com/rfstrack/rfstrack/internal/assign"
)

// identityMatches returns IDTP: the most boxes that can match when each true
// object is given to one result track for the whole sequence.
func identityMatches(s *scene, l *links) int {
	var edges []assign.Edge
	for _, link := range l.all {
		if link.matchable > 0 {
			edges = append(edges, assign.Edge{Row: link.truth, Col: link.result, Weight: float64(link.matchable)})
		}
	}
	slices.SortFunc(edges, func(a, b assign.Edge) int { return cmp.Compare(a.Row, b.Row) })
	var matcher assign.Matcher
	matches := 0
	for _, chosen := range matcher.Match(len(s.truth.lengths), len(s.results.lengths), edges) {
		matches += int(edges[chosen].Weight)
	}
	return matches
}
