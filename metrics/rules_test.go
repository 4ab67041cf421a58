package metrics

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Each scene lists the IDs that the rules keep on each side, worked out from the benchmark's definition.
func TestVehicleBenchmarks(t *testing.T) {
	type object struct {
		id    int64
		class string
		box   Box
		mark  Row // the frame and the attributes
	}
	at := func(left, width float64) Box { return Box{Left: left, Top: 100, Width: width, Height: 100} }
	high := func(height float64) Box { return Box{Left: 100, Top: 100, Width: 100, Height: height} }
	here, there, far := at(100, 100), at(500, 100), at(900, 100)
	region := func(box Box) object { return object{box: box, mark: Row{Region: true}} }
	is := func(id int64, class string, box Box) object { return object{id: id, class: class, box: box} }
	type objects = []object
	type ids = []int64

	for _, scene := range []struct {
		rules                  Rules
		name                   string
		truth, results         objects
		keptTruth, keptResults ids
	}{
		{KITTI, "a van excuses a car", objects{is(1, "van", here)}, objects{is(7, "car", here)}, nil, nil},
		{KITTI, "a van excuses one car only", objects{is(1, "van", here)}, objects{is(7, "car", at(110, 100)), is(8, "car", here)}, nil, ids{7}},
		{KITTI, "a van excuses no pedestrian", objects{is(1, "van", here)}, objects{is(7, "pedestrian", here)}, nil, ids{7}},
		{KITTI, "a sitting person excuses a pedestrian", objects{is(1, "person_sitting", here)}, objects{is(7, "pedestrian", here)}, nil, nil},
		{KITTI, "a truck takes no match from a van", objects{is(1, "truck", here), is(2, "van", at(110, 100))}, objects{is(7, "car", here)}, nil, nil},
		{KITTI, "cyclists are not scored", objects{is(1, "cyclist", here)}, objects{is(7, "cyclist", there)}, nil, nil},
		{KITTI, "truncated", objects{{1, "car", here, Row{Truncation: 1}}}, objects{is(7, "car", here)}, nil, nil},
		{KITTI, "occlusion 2 counts and 3 does not", objects{{1, "car", here, Row{Occlusion: 2}}, {2, "car", there, Row{Occlusion: 3}}},
			objects{is(7, "car", here), is(8, "car", there)}, ids{1}, ids{7}},
		{KITTI, "25 pixels are small", nil, objects{is(7, "car", high(25)), is(8, "car", high(25.1))}, nil, ids{8}},
		{KITTI, "a small match counts", objects{is(1, "car", high(20))}, objects{is(7, "car", high(20))}, ids{1}, ids{7}},
		{KITTI, "over half in a region", objects{region(at(150, 500))}, objects{is(7, "car", here), is(8, "car", at(101, 100))}, nil, ids{7}},
		{KITTI, "two regions do not add up", objects{region(at(100, 40)), region(at(160, 40))}, objects{is(7, "car", here)}, nil, ids{7}},
		{KITTI, "a region holds for its frame", objects{region(here)}, objects{{7, "car", here, Row{Frame: 1}}}, nil, ids{7}},
		{KITTI, "an id in two classes", nil, objects{is(7, "car", here), is(7, "pedestrian", there)}, nil, ids{7, 7}},

		{BDD100K, "a match in a region counts", objects{is(1, "car", here), region(here)}, objects{is(7, "car", here)}, ids{1}, ids{7}},
		{BDD100K, "another class is no match", objects{is(1, "bus", here), region(here)}, objects{is(7, "car", here)}, ids{1}, nil},
		{BDD100K, "small and hidden count", objects{{1, "rider", there, Row{Occlusion: 3}}}, objects{is(7, "car", high(9))}, ids{1}, ids{7}},

		{VisDrone, "a match on the mask is dropped", objects{is(1, "car", here), is(2, "car", far), region(here)}, objects{is(7, "car", here)}, ids{2}, nil},
		{VisDrone, "regions add up", objects{is(1, "car", far), region(at(100, 30)), region(at(170, 30))}, objects{is(7, "car", here)}, ids{1}, nil},
		{VisDrone, "an overlap counts once", objects{is(1, "car", far), region(at(100, 30)), region(at(105, 30))}, objects{is(7, "car", here)}, ids{1}, ids{7}},
		// The region has the columns from 151. The boxes have 101 to 200 and 100 to 199, of which 50 and 49 are on it.
		{VisDrone, "half of the pixels", objects{is(1, "car", far), region(at(151, 200))}, objects{is(7, "car", at(99.6, 100)), is(8, "car", at(99.4, 100))}, ids{1}, ids{8}},
		{VisDrone, "a class without truth", objects{is(1, "car", here)}, objects{is(7, "bus", there), is(8, "car", there)}, ids{1}, ids{8}},
		{VisDrone, "after the last true box of any class", objects{is(1, "car", here), {2, "motor", here, Row{Frame: 1}}},
			objects{{7, "car", here, Row{Frame: 1}}, {8, "car", here, Row{Frame: 2}}}, ids{1}, ids{7}},

		{UAVDT, "unmatched in a region", objects{is(1, "", here), region(at(0, 700))}, objects{is(7, "", here), is(8, "", there), is(9, "", far)}, ids{1}, ids{7, 9}},
	} {
		t.Run(string(scene.rules)+"/"+scene.name, func(t *testing.T) {
			rowsOf := func(all objects) (rows []Row) {
				for _, o := range all {
					o.mark.ID, o.mark.Class, o.mark.Box = o.id, scene.rules.class(o.class), o.box
					rows = append(rows, o.mark)
				}
				return rows
			}
			same := func(row Row, id int64) bool { return row.ID == id }
			truth, results, err := scene.rules.Filter(rowsOf(scene.truth), rowsOf(scene.results))
			if err != nil || !slices.EqualFunc(truth, scene.keptTruth, same) || !slices.EqualFunc(results, scene.keptResults, same) {
				t.Errorf("kept %v and %v, error %v", truth, results, err)
			}
		})
	}
}

func TestTheWrongClassIsAMissAndAFalsePositive(t *testing.T) {
	b := Box{Width: 9, Height: 9}
	classes, err := EvaluateClasses(
		[]Row{{Frame: 1, Box: b, Class: 1}, {Frame: 2, Box: b, Class: 1}},
		[]Row{{Frame: 1, Box: b, Class: 1}, {Frame: 2, Box: b, Class: 2}})
	one, two := classes[1].Scores(), classes[2].Scores()
	if err != nil || len(classes) != 2 || one.TP != 1 || one.FN != 1 || one.FP != 0 || two.FP != 1 {
		t.Errorf("got %+v and %+v, error %v", one, two, err)
	}
}

func TestUnionAreaEqualsPaintedPixels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var parts []rect
		painted := map[[2]int]bool{}
		for range 1 + random.IntN(6) {
			x, y, w, h := random.IntN(9), random.IntN(9), 1+random.IntN(9), 1+random.IntN(9)
			parts = append(parts, rect{float64(x), float64(y), float64(x + w), float64(y + h)})
			for i := range w * h {
				painted[[2]int{x + i%w, y + i/w}] = true
			}
		}
		if got := unionArea(parts); got != float64(len(painted)) {
			t.Fatalf("%v cover %d pixels, not %v", parts, len(painted), got)
		}
	}
}
