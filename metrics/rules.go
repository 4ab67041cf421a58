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
	// KITTI scores cars and pedestrians apart. Vans, sitting people, and truncated or
	// hidden objects are distractors, and small unmatched results are not counted.
	KITTI Rules = "kitti"
	// BDD100K scores eight classes apart. Mark crowds, other people, trailers and other vehicles as regions.
	BDD100K Rules = "bdd100k"
	// VisDrone scores five classes apart, and drops every box that lies on its regions.
	// Mark its categories 0 and 11 as regions.
	VisDrone Rules = "visdrone"
	// UAVDT scores all vehicles as one class.
	UAVDT Rules = "uavdt"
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

// ClassNames returns the names of the classes 1, 2, 3, … of the rules that score classes apart, and otherwise nil.
// The numbers are VisDrone's own, TrackEval's for BDD100K, and for KITTI's first three those of AB3DMOT's detections.
func (r Rules) ClassNames() []string {
	switch r {
	case KITTI:
		return []string{"pedestrian", "car", "cyclist", "van", "truck", "person_sitting", "tram", "misc"}
	case BDD100K:
		return []string{"pedestrian", "rider", "other person", "car", "bus", "truck", "train", "trailer", "other vehicle", "motorcycle", "bicycle"}
	case VisDrone:
		return []string{"pedestrian", "people", "bicycle", "car", "van", "truck", "tricycle", "awning-tricycle", "bus", "motor", "others"}
	}
	return nil
}

// Protocol returns the protocol of that name, which the caller may change. It fails on unknown rules.
func (r Rules) Protocol() (Protocol, error) {
	switch r {
	case MOT15, UAVDT:
		return Protocol{}, nil
	case MOT17:
		return Protocol{Classes: []int{pedestrian}, Distractors: []int{personOnVehicle, staticPerson, distractor, reflection}}, nil
	case MOT20:
		return Protocol{Classes: []int{pedestrian}, Distractors: []int{personOnVehicle, otherVehicle, staticPerson, distractor, reflection}}, nil
	case KITTI:
		return Protocol{
			Apart: true, Classes: r.classes("car", "pedestrian"),
			DistractorsOf:   map[int][]int{r.class("car"): r.classes("van"), r.class("pedestrian"): r.classes("person_sitting")},
			TruncationLimit: 1, OcclusionLimit: 3, SmallHeight: 25,
		}, nil
	case BDD100K:
		return Protocol{Apart: true, Classes: r.classes("pedestrian", "rider", "car", "bus", "truck", "train", "motorcycle", "bicycle")}, nil
	case VisDrone:
		return Protocol{Apart: true, Classes: r.classes("pedestrian", "car", "van", "truck", "bus"), Mask: true, NeedsTruth: true}, nil
	}
	return Protocol{}, fmt.Errorf("unknown rules %q: use %s, %s, %s, %s, %s, %s or %s", string(r), MOT15, MOT17, MOT20, KITTI, BDD100K, VisDrone, UAVDT)
}

func (r Rules) class(name string) int { return 1 + slices.Index(r.ClassNames(), name) }

func (r Rules) classes(names ...string) (classes []int) {
	for _, name := range names {
		classes = append(classes, r.class(name))
	}
	return classes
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
