package metrics

import (
	"fmt"
	"slices"

	"github.com/rfstrack/rfstrack/internal/assign"
)

// Rules name a benchmark's choice of what is judged.
type Rules string

const (
	// MOT15 has no classes: it only drops the true boxes marked Ignore.
	MOT15 Rules = "mot15"
	// MOT17 judges class 1, and forgives results that cover the classes 2, 7, 8
	// and 12. MOT16, DanceTrack and SportsMOT use the same rules.
	MOT17 Rules = "mot17"
	// MOT20 is MOT17 that also forgives results on class 6.
	MOT20 Rules = "mot20"
)

// The MOTChallenge classes that the rules name.
const (
	pedestrian      = 1
	personOnVehicle = 2
	otherVehicle    = 6
	staticPerson    = 7
	distractor      = 8
	reflection      = 12
)

// Filter returns the rows that the rules judge, in their given order; a side that
// loses none is returned without copying. Results are matched to all true boxes
// at an IoU of 0.5, and those matched to a forgiven class are removed. Filter
// fails on unknown rules, and as [Evaluate] does.
func (r Rules) Filter(truth, results []Row) (keptTruth, keptResults []Row, err error) {
	if r != MOT15 && r != MOT17 && r != MOT20 {
		return nil, nil, fmt.Errorf("unknown rules %q: use %s, %s or %s", string(r), MOT15, MOT17, MOT20)
	}
	s, err := newScene(truth, results)
	if err != nil {
		return nil, nil, err
	}
	forgiven := forgivenResults(s, func(b box) bool { return r.forgives(truth[b.row].Class) })
	keptTruth = keep(truth, func(i int) bool { return !truth[i].Ignore && (r == MOT15 || truth[i].Class == pedestrian) })
	return keptTruth, keep(results, func(i int) bool { return !forgiven[i] }), nil
}

func (r Rules) forgives(class int) bool {
	switch class {
	case personOnVehicle, staticPerson, distractor, reflection:
		return r != MOT15
	case otherVehicle:
		return r == MOT20
	}
	return false
}

// forgivenResults marks the results that are matched to a true box that excuses them.
func forgivenResults(s *scene, excuses func(box) bool) []bool {
	forgiven := make([]bool, len(s.results.boxes))
	var matcher assign.Matcher
	var edges []assign.Edge
	var excusing []box
	for i := range s.frames {
		f := &s.frames[i]
		excusing = excusing[:0]
		for _, b := range f.truth {
			if excuses(b) {
				excusing = append(excusing, b)
			}
		}
		// Most frames have no result on such a box, and need no matching.
		if len(excusing) == 0 || !slices.ContainsFunc(s.overlaps(&frame{truth: excusing, results: f.results}), overlap.matchable) {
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
			forgiven[f.results[e.Col].row] = excuses(f.truth[e.Row])
		}
	}
	return forgiven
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
