package metrics_test

import (
	"fmt"
	"log"

	"github.com/rfstrack/rfstrack/metrics"
)

var box = metrics.Box{Left: 100, Top: 50, Width: 40, Height: 90}

// A tracker follows one person perfectly, but changes its id halfway.
func Example() {
	truth := []metrics.Row{{Frame: 1, ID: 1, Box: box}, {Frame: 2, ID: 1, Box: box}}
	results := []metrics.Row{{Frame: 1, ID: 7, Box: box}, {Frame: 2, ID: 8, Box: box}}

	counts, err := metrics.Evaluate(truth, results)
	if err != nil {
		log.Fatal(err)
	}
	s := counts.Scores()
	fmt.Printf("HOTA %.1f, MOTA %.1f, IDF1 %.1f, switches %d\n", s.HOTA, s.MOTA, s.IDF1, s.IDSW)
	// Output: HOTA 70.7, MOTA 50.0, IDF1 50.0, switches 1
}

// Sequences are combined by their counts, so a long one weighs more than a short one.
func ExampleCounts_Add() {
	long := []metrics.Row{{Frame: 1, Box: box}, {Frame: 2, Box: box}, {Frame: 3, Box: box}}
	short := long[:1]

	var total metrics.Counts
	for _, sequence := range []struct{ truth, results []metrics.Row }{{long, long}, {short, nil}} {
		counts, err := metrics.Evaluate(sequence.truth, sequence.results)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("MOTA", counts.Scores().MOTA)
		total = total.Add(counts)
	}
	fmt.Println("combined", total.Scores().MOTA)
	// Output:
	// MOTA 100
	// MOTA 0
	// combined 75
}

// Under MOT17's rules, tracking a reflection (class 12) is neither right nor wrong.
func ExampleRules_Filter() {
	mirrored := metrics.Box{Left: 300, Top: 50, Width: 40, Height: 90}
	truth := []metrics.Row{{Frame: 1, ID: 1, Box: box, Class: 1}, {Frame: 1, ID: 2, Box: mirrored, Class: 12}}
	results := []metrics.Row{{Frame: 1, ID: 7, Box: box}, {Frame: 1, ID: 8, Box: mirrored}}

	truth, results, err := metrics.MOT17.Filter(truth, results)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(truth), "true box and", len(results), "result are left to score")
	// Output: 1 true box and 1 result are left to score
}

// Match tells where the identity switches are.
func ExampleMatch() {
	truth := []metrics.Row{{Frame: 1, ID: 1, Box: box}, {Frame: 2, ID: 1, Box: box}}
	results := []metrics.Row{{Frame: 1, ID: 7, Box: box}, {Frame: 2, ID: 8, Box: box}}

	pairs, err := metrics.Match(truth, results)
	if err != nil {
		log.Fatal(err)
	}
	for _, pair := range pairs {
		if object := truth[pair.Truth]; pair.Switch {
			fmt.Printf("frame %d: object %d goes to track %d\n", object.Frame, object.ID, results[pair.Result].ID)
		}
	}
	// Output: frame 2: object 1 goes to track 8
}

// KITTI scores cars and pedestrians apart, and does not count a car that is reported in a DontCare region.
func ExampleEvaluateClasses() {
	const pedestrian, car = 1, 2 // as metrics.KITTI.ClassNames lists them
	far := metrics.Box{Left: 600, Top: 50, Width: 80, Height: 40}
	truth := []metrics.Row{{Frame: 1, ID: 1, Box: box, Class: pedestrian}, {Frame: 1, Box: far, Region: true}}
	results := []metrics.Row{{Frame: 1, ID: 7, Box: box, Class: pedestrian}, {Frame: 1, ID: 8, Box: far, Class: car}}

	truth, results, err := metrics.KITTI.Filter(truth, results)
	if err != nil {
		log.Fatal(err)
	}
	classes, err := metrics.EvaluateClasses(truth, results)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("pedestrians: HOTA", classes[pedestrian].Scores().HOTA)
	fmt.Println("cars: false positives", classes[car].Scores().FP)
	// Output:
	// pedestrians: HOTA 100
	// cars: false positives 0
}
