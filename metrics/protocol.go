package metrics

import (
	"slices"

	"github.com/rfstrack/rfstrack/internal/assign"
)

// Protocol is a benchmark's choice of what is scored. The zero value scores every
// true box that is not marked Ignore. Later releases may add fields.
type Protocol struct {
	// Classes are the classes of the true boxes to score, all as one.
	// An empty list stands for every class but the distractors.
	Classes []int
	// Distractors are classes that a tracker is neither asked to find nor blamed
	// for finding, such as reflections. A class that Classes lists is no distractor.
	Distractors []int
}

// role is what a protocol makes of a true box.
type role uint8

const (
	// roleUnscored is a box that is dropped, so that a result on it is a false positive.
	roleUnscored role = iota
	// roleScored is a box that the tracker must find.
	roleScored
	// roleDistractor is a box that is dropped together with the result matched to it.
	roleDistractor
)

// roleOf is the only place that reads a true box's class and attributes.
func (p *Protocol) roleOf(row *Row) role {
	listed := slices.Contains(p.Classes, row.Class)
	switch {
	case !listed && slices.Contains(p.Distractors, row.Class):
		return roleDistractor
	case !row.Ignore && (listed || len(p.Classes) == 0):
		return roleScored
	}
	return roleUnscored
}

// Keeps reports whether [Protocol.Filter] keeps a true box.
func (p Protocol) Keeps(truth Row) bool { return p.roleOf(&truth) == roleScored }

// Filter returns the rows to pass to [Evaluate], in their given order; a side that
// loses none is returned without copying. Results are matched to all true boxes
// at an IoU of 0.5, and those matched to a distractor are removed. The classes
// of the results are not read. Filter fails as Evaluate does.
func (p Protocol) Filter(truth, results []Row) (keptTruth, keptResults []Row, err error) {
	s, err := newScene(truth, results)
	if err != nil {
		return nil, nil, err
	}
	roles := make([]role, len(truth))
	for i := range truth {
		roles[i] = p.roleOf(&truth[i])
	}
	removed := matchedToDistractors(s, roles)
	return keep(truth, func(i int) bool { return roles[i] == roleScored }), keep(results, func(i int) bool { return !removed[i] }), nil
}

// matchedToDistractors reports for each result whether it is matched to a distractor.
func matchedToDistractors(s *scene, roles []role) []bool {
	matched := make([]bool, len(s.results.rows))
	var matcher assign.Matcher
	var edges []assign.Edge
	var distractors []box
	for i := range s.frames {
		f := &s.frames[i]
		distractors = distractors[:0]
		for _, b := range f.truth {
			if roles[b.row] == roleDistractor {
				distractors = append(distractors, b)
			}
		}
		// Most frames have no result on a distractor, and need no matching.
		if len(distractors) == 0 || !slices.ContainsFunc(s.overlaps(&frame{truth: distractors, results: f.results}), overlap.matchable) {
			continue
		}
		edges = edges[:0]
		for _, o := range s.overlaps(f) {
			if o.matchable() {
				edges = append(edges, o.edge(o.iou))
			}
		}
		for _, chosen := range matcher.MatchLikeSciPy(len(f.truth), len(f.results), edges) {
			e := edges[chosen]
			matched[f.results[e.Col].row] = roles[f.truth[e.Row].row] == roleDistractor
		}
	}
	return matched
}

func keep(rows []Row, wanted func(i int) bool) []Row {
	n := 0
	for i := range rows {
		if wanted(i) {
			n++
		}
	}
	if n == len(rows) {
		return slices.Clip(rows)
	}
	kept := make([]Row, 0, n)
	for i := range rows {
		if wanted(i) {
			kept = append(kept, rows[i])
		}
	}
	return kept
}
