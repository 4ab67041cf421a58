package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/table"
)

func seqinfo(length int) string {
	return fmt.Sprintf("[Sequence]\nseqLength=%d\nframeRate=25\nimWidth=1280\nimHeight=720\n", length)
}

// scene has ten frames of two objects, and perfect results.
var scene = files{"seqinfo.ini": seqinfo(10), "gt/gt.txt": asText(",", walk(1, 10, 1, 1, 1)...), "results.txt": asText(",", walk(1, 10, 0.9, -1, -1, -1)...)}

func wantCounts(t *testing.T, tree files, options Options, tp, fp, fn int) scored {
	t.Helper()
	got, err := tree.score(options)
	if err != nil || got.TP != tp || got.FP != fp || got.FN != fn {
		t.Errorf("got TP %d, FP %d, FN %d, %v; want %d, %d, %d", got.TP, got.FP, got.FN, err, tp, fp, fn)
	}
	return got
}

func TestTruthWithoutClassesIsNeverEmpty(t *testing.T) {
	for _, more := range [][]float64{{}, {1}, {1, -1}, {1, -1, -1}, {1, -1, -1, -1}, {1, 4.5, 5.5, 0}, {1, 7, 3, 0}, {1, 0, 1}, {0.8, 3, 1}} {
		got := wantCounts(t, scene.with(files{"gt/gt.txt": asText(",", walk(1, 10, more...)...)}), Options{}, 20, 0, 0)
		wantRemark(t, got.Notes, "rules mot15")
	}
	got := wantCounts(t, scene.with(files{"gt/gt.txt": asText(",", walk(1, 10, 1, -1, -1, -1)...)}), Options{Rules: "mot17"}, 20, 0, 0)
	wantRemark(t, got.Notes, "rules mot15", "no classes")

	got = wantCounts(t, scene.with(files{"gt/gt.txt": asText(",", walk(1, 10, 0)...)}), Options{}, 0, 20, 0)
	wantRemark(t, got.Warnings, "every box has the flag 0")
}

// secondAs gives the second object a flag and a class.
func secondAs(flag, class float64) string {
	return asText(",", mapRows(walk(1, 10, 1, 1, 1), func(row []float64) []float64 {
		if row[table.IDColumn] == 2 {
			row[table.ScoreColumn], row[table.ClassColumn] = flag, class
		}
		return row
	})...)
}

func TestRules(t *testing.T) {
	vehicle := scene.with(files{"gt/gt.txt": secondAs(0, 6)})
	wantRemark(t, wantCounts(t, vehicle, Options{}, 10, 0, 0).Notes, "rules mot20", "MOT20's classes")
	wantRemark(t, wantCounts(t, vehicle, Options{Rules: "mot17"}, 10, 10, 0).Notes, "rules mot17", "--rules")
	street := vehicle.with(files{"gt/gt.txt": secondAs(0, 6) + "1,9,900,900,50,50,0,3,1\n", "seqinfo.ini": "name=MOT20-03"})
	wantRemark(t, wantCounts(t, street, Options{}, 10, 10, 0).Notes, "rules mot17")
	wantRemark(t, wantCounts(t, street, Options{Rules: "mot20"}, 10, 0, 0).Notes, "rules mot20", "--rules")
}

func TestOwnClasses(t *testing.T) {
	unlabelled := scene.with(files{"gt/gt.txt": secondAs(1, 2)})
	wantRemark(t, wantCounts(t, unlabelled, Options{}, 10, 0, 0).Warnings, "10 boxes of class 2", "--classes")
	wantCounts(t, unlabelled, Options{Classes: []string{"1", "2"}}, 20, 0, 0)
	wantCounts(t, unlabelled, Options{Classes: []string{"1"}}, 10, 10, 0)
	wantCounts(t, unlabelled, Options{Classes: []string{"1"}, Rules: "mot17"}, 10, 0, 0)
	wantRemark(t, wantCounts(t, unlabelled, Options{Classes: []string{"0"}}, 0, 20, 0).Warnings, "none of the chosen classes", "--truth-classes")
	_, err := unlabelled.score(Options{Classes: []string{"car"}})
	wantBadInput(t, err, `"car"`, "labels.txt")

	cvat := unlabelled.with(files{"gt/labels.txt": "\ufeffperson\r\nDelivery van\r\n"})
	wantRemark(t, wantCounts(t, cvat, Options{}, 20, 0, 0).Notes, "1 (person), 2 (Delivery van)")
	wantCounts(t, cvat, Options{Classes: []string{"delivery van"}}, 10, 10, 0)
	_, err = cvat.score(Options{Classes: []string{"car"}})
	wantBadInput(t, err, `"car"`, "person, Delivery van")

	classified := cvat.with(files{"results.txt": strings.ReplaceAll(secondAs(1, 2), "\n", ",-1\n")})
	wantRemark(t, wantCounts(t, classified, Options{Classes: []string{"2"}}, 10, 0, 0).Notes, "leaves out 10 results")
	coco := cvat.with(files{"results.txt": strings.ReplaceAll(secondAs(1, 7), "\n", ",-1\n")})
	wantCounts(t, coco, Options{Classes: []string{"7"}, TruthClasses: []string{"Delivery van"}}, 10, 0, 0)
}

func TestChosenClassesKeepTheirNumbers(t *testing.T) {
	riders := scene.with(files{"gt/gt.txt": secondAs(1, 2)}) // class 2 is a distractor unless it is chosen
	for _, rules := range []string{auto, "mot15", "mot17", "mot20"} {
		for _, row := range wantCounts(t, riders, Options{Classes: []string{"2"}, Rules: rules}, 10, 10, 0).truth {
			if row.Class != 2 {
				t.Fatalf("--rules %s: a true box has the class %d, want 2", rules, row.Class)
			}
		}
	}
}

func TestFramesFromZero(t *testing.T) {
	fromZero, fromOne := asText(",", walk(0, 9, 1)...), asText(",", walk(1, 10, 1)...)
	for _, c := range []struct {
		truth, other string
		offset       int
	}{{fromOne, fromZero, 1}, {fromZero, fromOne, -1}, {fromOne, asText(",", walk(2, 11, 1)...), -1}} {
		tree := scene.with(files{"gt/gt.txt": c.truth, "results.txt": c.other, "det/det.txt": c.other})
		cure := fmt.Sprint("--frame-offset ", c.offset)
		_, err := tree.score(Options{})
		wantBadInput(t, err, "results.txt", cure)
		wantCounts(t, tree, Options{FrameOffset: &c.offset}, 20, 0, 0)

		sequence := must(Find(Search{Dataset: tree.at(".")})).Sequences[0]
		err = Stream(tree.fs(), sequence, Options{}, func(r *Reader) error { _, err := r.ReadTruth(); return err })
		wantBadInput(t, err, "det.txt", cure)
		if got := must(tree.stream(Options{FrameOffset: &c.offset})); len(got.frames) != 10 || got.boxes() != 20 || got.frames[0].Detections[0].Box.Left != 100.5 {
			t.Errorf("%s gives %+v", cure, got.frames)
		}
	}

	both := scene.with(files{"gt/gt.txt": fromZero, "results.txt": fromZero, "det/det.txt": fromZero})
	wantRemark(t, wantCounts(t, both, Options{}, 20, 0, 0).Notes, "counts frames from 0")
	if got := must(both.stream(Options{})); len(got.frames) != 10 || len(got.frames[0].Detections) != 2 {
		t.Errorf("both from 0 gives %+v", got.frames)
	}
	wantCounts(t, both.with(files{"results.txt": asText(",", walk(0, 9, 1)[2:]...)}), Options{FrameOffset: new(0)}, 18, 0, 2)
	wantRemark(t, must(both.with(files{"seqinfo.ini": ""}).score(Options{FrameOffset: new(1)})).Warnings, "moves them apart")
}

func TestFrameBeyondTheLength(t *testing.T) {
	late := asText(",", walk(1, 10, 1)...) + "15,1,1,1,9,9,1\n"
	for _, file := range []string{"gt/gt.txt", "results.txt"} {
		_, err := scene.with(files{file: late}).score(Options{})
		wantBadInput(t, err, file, "line 21", "frame 15", "seqLength is 10")
	}
	_, err := scene.with(files{"det/det.txt": late}).stream(Options{})
	wantBadInput(t, err, "det.txt", "line 21", "frame 15", "seqLength is 10")
}

func TestIDs(t *testing.T) {
	for _, file := range []string{"gt/gt.txt", "results.txt"} {
		_, err := scene.with(files{file: asText(",", walk(1, 10, 1)...) + "2,1,5,5,9,9,1\n"}).score(Options{})
		wantBadInput(t, err, file, "line 21", "on line 3", "frame 2 has the id 1 twice")
		_, err = scene.with(files{file: "1,-1,5,5,9,9,1\n1,-1,50,5,9,9,1\n"}).score(Options{})
		wantBadInput(t, err, file, "these are detections")
	}

	some := scene.with(files{"results.txt": scene["results.txt"] + strings.Repeat("4,-1,5,5,9,9,1,-1,-1,-1\n", 3)})
	wantRemark(t, wantCounts(t, some, Options{}, 20, 0, 0).Warnings, "dropped 3 rows", "line 21")

	odd := strings.NewReplacer(",1,1", ",0,1", ",2,", ",9000000000,", "120,1", "120,0", "90.5,1", "90.5,-1").Replace(asText(",", walk(1, 10, 1)...))
	got := wantCounts(t, scene.with(files{"results.txt": odd}), Options{}, 20, 0, 0)
	if got.results[0].ID != 0 || got.results[1].ID != 9_000_000_000 || got.IDF1 != 100 || got.Warnings != nil {
		t.Errorf("got %+v", got)
	}
}

func TestEmptyAndTinyResults(t *testing.T) {
	for _, content := range []string{"", "\n", "\ufeff", motHeader, "# nothing\n"} {
		wantCounts(t, scene.with(files{"results.txt": content}), Options{}, 0, 0, 20)
	}
	wantCounts(t, scene.with(files{"results.txt": asText(",", walk(1, 1, 1)[0])}), Options{}, 1, 0, 19)
	wantRemark(t, wantCounts(t, scene.with(files{"gt/gt.txt": ""}), Options{}, 0, 20, 0).Warnings, "no box to score")
	flat := scene.with(files{"results.txt": scene["results.txt"] + "1,5,1,1,0,9,1,-1,-1,-1\n"})
	wantRemark(t, wantCounts(t, flat, Options{}, 20, 1, 0).Warnings, "1 box of zero or negative size")
}

func TestSuspiciousResultsAreScoredWithTheLikelyCause(t *testing.T) {
	boxes := func(change func(box []float64)) [][]float64 {
		return mapRows(walk(1, 10, 1), func(row []float64) []float64 { change(row[table.LeftColumn:table.ScoreColumn]); return row })
	}
	scale := func(x, y float64) [][]float64 {
		return boxes(func(b []float64) { b[0], b[1], b[2], b[3] = x*b[0], y*b[1], x*b[2], y*b[3] })
	}
	for cause, rows := range map[string][][]float64{
		"frames 1 to 5":   walk(1, 10, 1)[:10],
		"frames 6 to 10":  walk(1, 10, 1)[10:],
		"skipped frames":  slices.DeleteFunc(walk(1, 10, 1), func(row []float64) bool { return int(row[0])%2 == 0 }),
		"about 0.5 times": scale(0.5, 0.5),
		"0.75 times":      scale(0.75, 1.1),
		"another scale":   scale(1.0/1280, 1.0/720),
		"x1,y1,x2,y2":     boxes(func(b []float64) { b[2], b[3] = b[0]+b[2], b[1]+b[3] }),
		"centres":         boxes(func(b []float64) { b[0], b[1] = b[0]+b[2]/2, b[1]+b[3]/2 }),
		"hardly overlap":  boxes(func(b []float64) { b[0] = 1000 - b[0] + 2*(b[1]-255) }),
	} {
		wantRemark(t, must(scene.with(files{"results.txt": asText(",", rows...)}).score(Options{})).Warnings, "results.txt", cause)
	}
	half := scene.with(files{"seqinfo.ini": "", "gt/gt.txt": asText(",", walk(1, 5, 1)...)})
	wantRemark(t, wantCounts(t, half, Options{}, 10, 10, 0).Warnings, "half of the video")
	if got := wantCounts(t, scene, Options{}, 20, 0, 0); got.Warnings != nil {
		t.Errorf("good results get %q", got.Warnings)
	}
}
