package metrics

import (
	"fmt"
	"slices"
)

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
