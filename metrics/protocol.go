package metrics

import (
	"fmt"
	"slices"

	"github.com/rfstrack/rfstrack/internal/assign"
)

// Protocol is a benchmark's choice of what is scored. The zero value scores every
// true box that is not marked Ignore. Later releases may add fields.
type Protocol struct {
	// Classes are scored, all as one. An empty list stands for every class but the distractors.
	Classes []int
	// Distractors are classes that a tracker is neither asked to find nor blamed
	// for finding, such as reflections. A class that Classes lists is no distractor.
	Distractors []int
}

// Keeps reports whether [Protocol.Filter] keeps a true box.
func (p Protocol) Keeps(truth Row) bool {
	return !truth.Ignore && (slices.Contains(p.Classes, truth.Class) || len(p.Classes) == 0 && !p.distracts(&truth))
}

func (p Protocol) distracts(row *Row) bool {
	return !slices.Contains(p.Classes, row.Class) && slices.Contains(p.Distractors, row.Class)
}

// Filter returns the rows to pass to [Evaluate], in their given order; a side that
// loses none is returned without copying. Results are matched to all true boxes
// at an IoU of 0.5, and those matched to a distractor are removed. The classes
// of the results are not read. Filter fails as Evaluate does.
func (p Protocol) Filter(truth, results []Row) (keptTruth, keptResults []Row, err error) {
	s, err := newScene(truth, results)
	if err != nil {
		return nil, nil, err
	}
	unscored := make([]bool, len(truth))
	for i := range truth {
		unscored[i] = !p.Keeps(truth[i])
	}
	return without(truth, unscored), without(results, p.matchedToDistractors(s)), nil
}

// matchedToDistractors reports for each result whether it is matched to a distractor.
func (p Protocol) matchedToDistractors(s *scene) []bool {
	matched := make([]bool, len(s.results.rows))
	var matcher assign.Matcher
	var edges []assign.Edge
	var distractors []box
	for i := range s.frames {
		f := &s.frames[i]
		distractors = distractors[:0]
		for _, b := range f.truth {
			if p.distracts(&s.truth.rows[b.row]) {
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
			matched[f.results[e.Col].row] = p.distracts(&s.truth.rows[f.truth[e.Row].row])
		}
	}
	return matched
}

func without(rows []Row, dropped []bool) []Row {
	n := 0
	for _, drop := range dropped {
		if !drop {
			n++
		}
	}
	if n == len(rows) {
		return slices.Clip(rows)
	}
	kept := make([]Row, 0, n)
	for i := range rows {
		if !dropped[i] {
			kept = append(kept, rows[i])
		}
	}
	return kept
}

// Rules name a benchmark's [Protocol].
type Rules string

const (
	// MOT15 has no classes: it only drops the true boxes marked Ignore.
	MOT15 Rules = "mot15"
	// MOT17 scores class 1, and has the distractors 2, 7, 8 and 12. MOT16,
	// DanceTrack and SportsMOT use the same rules.
	MOT17 Rules = "mot17"
	// MOT20 is MOT17 with class 6 as a further distractor.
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

// Protocol returns the protocol of that name, which the caller may change. It fails on unknown rules.
func (r Rules) Protocol() (Protocol, error) {
	switch r {
	case MOT15:
		return Protocol{}, nil
	case MOT17:
		return Protocol{Classes: []int{pedestrian}, Distractors: []int{personOnVehicle, staticPerson, distractor, reflection}}, nil
	case MOT20:
		return Protocol{Classes: []int{pedestrian}, Distractors: []int{personOnVehicle, otherVehicle, staticPerson, distractor, reflection}}, nil
	}
	return Protocol{}, fmt.Errorf("unknown rules %q: use %s, %s or %s", string(r), MOT15, MOT17, MOT20)
}

// Filter is [Protocol.Filter] with the protocol of that name, which also scores
// the classes of the true boxes marked Chosen. It fails on unknown rules too.
func (r Rules) Filter(truth, results []Row) (keptTruth, keptResults []Row, err error) {
	p, err := r.Protocol()
	if err != nil {
		return nil, nil, err
	}
	for i := range truth {
		if row := &truth[i]; row.Chosen && len(p.Classes) > 0 && !slices.Contains(p.Classes, row.Class) {
			p.Classes = append(p.Classes, row.Class)
		}
	}
	return p.Filter(truth, results)
}
