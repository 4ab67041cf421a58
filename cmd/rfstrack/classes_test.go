package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// street writes twenty frames of three walkers and three cars. The layout takes the frame, id, left edge and class.
func street(layout, walker, car string) string {
	var rows strings.Builder
	for frame := 1; frame <= 20; frame++ {
		for id, class := range []string{walker, walker, walker, car, car, car} {
			if class != "" {
				fmt.Fprintf(&rows, layout+"\n", frame, id+1, 100*id+frame, class)
			}
		}
	}
	return rows.String()
}

const truthRow, resultRow = "%d,%d,%d,10,40,80,1,%s,1", "%d,%d,%d,10,40,80,0.9,%s,-1,-1"

// streetFolder has ground truth in which cars are class 1, unlike in any benchmark.
func streetFolder(t *testing.T, more map[string]string) {
	files := map[string]string{
		"street/s/gt/gt.txt": street(truthRow, "2", "1"), "street/s/gt/labels.txt": "Car\nPedestrian\nDontCare\n",
		"own/s.txt": street(resultRow, "2", "1"), "swapped/s.txt": street(resultRow, "1", "2"), "coco/s.txt": street(resultRow, "0", "2"),
		"plain/s.txt": street(resultRow, "-1", "-1"), "cars/s.txt": street(resultRow, "", "-1"), "none/s.txt": "",
	}
	maps.Copy(files, more)
	scoringFolder(t, files)
}

// tallies gives TP/FP/FN of the combined score and of each class.
func tallies(d scoreDocument) string {
	tally := func(s map[string]float64) string { return fmt.Sprintf("%v/%v/%v", s["TP"], s["FP"], s["FN"]) }
	parts := []string{tally(d.Combined)}
	for _, name := range slices.Sorted(maps.Keys(d.Classes)) {
		parts = append(parts, name+" "+tally(d.Classes[name]))
	}
	return strings.Join(parts, ", ")
}

// wantScores runs eval. Without a warning to look for, there must be none.
func wantScores(t *testing.T, line, want, warning string) {
	t.Helper()
	stdout, stderr := command(t, 0, append([]string{"eval", "--json"}, strings.Fields(line)...)...)
	got := parseScores(t, stdout)
	_, warnings, warned := strings.Cut(stderr, "warning:")
	if tallies(got) != want || warned != (warning != "") || !strings.Contains(warnings, warning) {
		t.Errorf("%s:\n got %s\n%swant %s and the warning %q", line, tallies(got), stderr, want, warning)
	}
}

func TestScoresByClass(t *testing.T) {
	const perfect, perfectApart = "120/0/0, Car 60/0/0, Pedestrian 60/0/0", "120/0/0, car 60/0/0, pedestrian 60/0/0"
	streetFolder(t, map[string]string{"reused/s.txt": strings.ReplaceAll(street(resultRow, "1", "2"), ",4,3", ",1,3")})
	for _, c := range []struct{ line, want, warning string }{
		{"own", perfect, ""},
		{"none", "0/0/120, Car 0/0/60, Pedestrian 0/0/60", ""},
		{"plain", "120/0/0", ""},
		{"own --classes car", "60/0/0", ""},
		{"plain --classes car", "60/60/0", "has no classes, so --classes"},
		{"plain --class-map coco", "120/0/0", "--class-map has no effect"},
		{"swapped", "120/0/0, Car 0/60/60, Pedestrian 0/60/60", "--class-map 1=Pedestrian,2=Car"},
		{"swapped --class-map 1=Pedestrian,2=Car", perfect, ""},
		{"swapped --class-map 1=2,2=1", perfect, ""},
		{"swapped --class-map 1=2,2=cra", "120/0/0, Car 0/0/60, Pedestrian 60/0/0", `"cra"`},
		{"coco --class-map coco", perfect, ""},
		{"coco --class-map coco --classes car", "60/0/0", ""},
		{"coco --class-map coco --classes 0,2", perfect, ""},
		{"coco --classes pedestrian", "0/60/60", "has a class 0"},
		{"coco --classes 0,2 --truth-classes pedestrian,car", "120/0/0", ""},

		// Under KITTI's rules pedestrians are 1 and cars 2, and the combined score is the sum of the classes.
		{"swapped --rules kitti", perfectApart, ""},
		{"reused --rules kitti", perfectApart, ""},
		{"own --rules kitti", "0/120/120, car 0/60/60, pedestrian 0/60/60", "--class-map 1=car,2=pedestrian"},
		{"coco --rules kitti", "60/0/60, car 60/0/0, pedestrian 0/0/60", "--class-map 0=pedestrian,2=car"},
		{"coco --rules kitti --class-map coco", perfectApart, ""},
		{"coco --rules kitti --class-map 0=pedestrian", "60/0/60, car 0/0/60, pedestrian 60/0/0", "2=car"},
		{"coco --rules kitti --classes 0 --truth-classes pedestrian", "60/0/0, pedestrian 60/0/0", ""},
		{"cars --rules kitti --truth-classes car", "60/0/0, car 60/0/0", ""},
		{"none --rules kitti", "0/0/120, car 0/0/60, pedestrian 0/0/60", ""},
	} {
		wantScores(t, "street "+c.line, c.want, c.warning)
	}
	for rules, want := range map[string]float64{"auto": 100, "kitti": 100, "visdrone": 100, "bdd100k": 100. * 2 / 8} {
		stdout, _ := command(t, 0, "eval", "street", "coco", "--class-map", "coco", "--json", "--rules", rules)
		if got := parseScores(t, stdout); got.ClassMean["HOTA"] != want || len(got.Classes) != 2 {
			t.Errorf("--rules %s: the mean is %v of %s, want %v", rules, got.ClassMean["HOTA"], tallies(got), want)
		}
	}
	command(t, 0, "eval", "street", "reused", "--rules", "kitti", "--report", "report.html")
}

func TestWhatCannotBeScoredByClassIsRefused(t *testing.T) {
	streetFolder(t, map[string]string{"bare/s/gt/gt.txt": street(truthRow, "-1", "-1"), "street/s/det/det.txt": street(resultRow, "-1", "-1")})
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{"eval street plain --rules kitti", "--truth-classes car", exitFailed},
		{"check street --rules bdd100k", "--truth-classes car", exitFailed},
		{"eval bare own --rules kitti", "ground truth has no classes", exitFailed},
		{"eval street own --rules kitti --classes cars", "not among the labels", exitFailed},
		{"eval street coco --rules kitti --classes 0", "--class-map coco", exitFailed},
		{"eval street own --class-map car", "0=pedestrian", exitUsage},
		{"eval street own --class-map 1=car,1=bus", "twice", exitUsage},
	} {
		if stdout, stderr := command(t, c.status, strings.Fields(c.line)...); !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s printed %q and %q, want %q", c.line, stdout, stderr, c.want)
		}
	}
}

func TestClassesThatAreRegions(t *testing.T) {
	streetFolder(t, map[string]string{
		"street/s/gt/gt.txt": street(truthRow, "2", "3"),
		// VisDrone never reads the flag, and its category 0 is a region.
		"drone/s/gt/gt.txt": street("%d,%d,%d,10,40,80,0,%s,0,0", "1", "0") + "1,9,900,10,40,80,1,4,0,0\n", "flown/s.txt": street(resultRow, "1", "4"),
	})
	wantScores(t, "street swapped --rules kitti", "60/0/0, pedestrian 60/0/0", "")
	wantScores(t, "drone flown --rules visdrone", "60/0/1, car 0/0/1, pedestrian 60/0/0", "")
}

func TestTracksOfNamedDetectionsHaveTheTruthsNumbers(t *testing.T) {
	// The rows are KITTI's, in which pedestrians are class 1.
	var detections strings.Builder
	for frame := range 20 {
		for i, class := range []string{"Pedestrian", "Pedestrian", "Pedestrian", "Car", "Car", "Car"} {
			left := 100*i + frame + 1
			fmt.Fprintf(&detections, "%d -1 %s 0 0 0 %d 10 %d 90 1 1 1 1 1 1 0 0.9\n", frame, class, left, left+40)
		}
	}
	streetFolder(t, map[string]string{
		"words/s.txt": detections.String(), "german/s/gt/gt.txt": street(truthRow, "2", "1"), "german/s/gt/labels.txt": "Auto\nPerson\n",
	})
	for i, c := range []struct{ data, flags, want, warning string }{
		{"street", "", "120/0/0, Car 60/0/0, Pedestrian 60/0/0", ""},
		{"street", "--rules kitti", "120/0/0, car 60/0/0, pedestrian 60/0/0", ""},
		{"street", "--rules bdd100k --classes car", "60/0/0, car 60/0/0", ""},
		{"street", "--rules visdrone --classes 4", "60/0/0, car 60/0/0", ""},
		{"street", "--classes 2 --truth-classes car", "60/0/0", ""},
		{"german", "", "120/0/0, Auto 0/0/60, Person 60/0/0", "=Auto"},
		{"german", "--class-map car=auto", "120/0/0, Auto 60/0/0, Person 60/0/0", ""},
		{"german", "--class-map car=auto --classes car", "60/0/0", ""},
	} {
		command(t, 0, strings.Fields(fmt.Sprintf("track %s --detections words --offline --out out%d %s", c.data, i, c.flags))...)
		wantScores(t, fmt.Sprintf("%s out%d %s", c.data, i, c.flags), c.want, c.warning)
	}
}

func TestLabelledFrames(t *testing.T) {
	only := func(rows string, wanted func(frame int) bool) (kept string) {
		for i, row := range slices.Collect(strings.Lines(rows)) {
			if wanted(1 + i/6) {
				kept += row
			}
		}
		return kept
	}
	truth, early := street(truthRow, "-1", "-1"), func(frame int) bool { return frame <= 12 }
	stray := only(street(resultRow, "-1", "-1"), early)
	for frame := 13; frame <= 20; frame++ {
		stray += fmt.Sprintf(resultRow+"\n", frame, 1, 50, "-1")
	}
	streetFolder(t, map[string]string{
		"sparse/s/gt/gt.txt": only(truth, func(frame int) bool { return frame%5 == 1 }),
		"part/s/gt/gt.txt":   only(truth, early), "part/s/seqinfo.ini": "seqLength=20", "stray/s.txt": stray,
	})
	wantScores(t, "sparse plain", "24/96/0", "--labelled-frames")
	wantScores(t, "sparse plain --labelled-frames", "24/0/0", "")
	wantScores(t, "part plain", "72/48/0", "--labelled-frames")
	wantScores(t, "part plain --labelled-frames", "72/0/0", "")
	wantScores(t, "part stray", "72/8/0", "") // the street has emptied
}
